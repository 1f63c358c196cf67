/** What nodes need to know about their context. */
import { BinfoldError } from '../../shared/errors.js';

/** Milliseconds between checks of a context's state while a promise is pending. */
const POLL_INTERVAL = 250;
/** Milliseconds to allow between a call of `close()` and the change of the context's state. */
const CLOSING_TIME = 500;

export function isOffline(context: BaseAudioContext): context is OfflineAudioContext {
  return 'startRendering' in context;
}

/**
 * Returns the browser's own context. standardized-audio-context, which Tone.js uses, wraps that context and hides the
 * properties that it does not know.
 */
export function nativeOf(context: BaseAudioContext): BaseAudioContext {
  return (context as { _nativeContext?: BaseAudioContext })._nativeContext ?? context;
}

/** Returns the render quantum size in frames. With `renderSizeHint: 'hardware'`, it is 0 until the context has run. */
export function quantumOf(context: BaseAudioContext): number {
  return (nativeOf(context) as { renderQuantumSize?: number }).renderQuantumSize ?? 128;
}

export function closedError(): BinfoldError {
  return new BinfoldError('context-closed', 'The AudioContext is closed. Create a new context, and new nodes in it.');
}

/** Returns true if `context` was created by the window `view`, or by a same-origin iframe at any depth inside it. */
function belongsTo(context: BaseAudioContext, view: Window): boolean {
  try {
    if (context instanceof (view as typeof window).BaseAudioContext) return true;
  } catch {
    // The window has another origin, but it may still contain iframes of this origin.
  }
  for (let index = 0; index < view.length; index++) if (belongsTo(context, view[index])) return true;
  return false;
}

/** The contexts that have been found in the page or in one of its iframes. */
const seenInPage = new WeakSet<BaseAudioContext>();

/**
 * Returns true if the iframe that created the context has been removed or has navigated. This is detected only if an
 * earlier call found that iframe in the page. Firefox stops such a context, but does not change its state.
 *
 * The check looks only at the page's iframes. Do not ask the context for `getOutputTimestamp()` instead: in Firefox,
 * that call can block forever while the context is closing.
 */
function hasLostItsFrame(context: BaseAudioContext): boolean {
  const isInPage = [globalThis.window, globalThis.window?.top].some((view) => view && belongsTo(context, view));
  if (isInPage) seenInPage.add(context);
  return !isInPage && seenInPage.has(context);
}

export function isClosed(context: BaseAudioContext): boolean {
  return context.state === 'closed' || hasLostItsFrame(nativeOf(context));
}

/**
 * Calls `look` at intervals, and returns a function that stops the calls. Polling is needed because a context closes
 * without any event when its iframe is removed.
 */
export function startPolling(look: () => void): () => void {
  const timer = setInterval(look, POLL_INTERVAL);
  // In Node.js, an active timer would keep the process from exiting.
  (timer as { unref?(): void }).unref?.();
  return () => clearInterval(timer);
}

/**
 * Returns a promise with the same outcome as `promise`, except that it rejects if the context closes first. Without
 * this, a promise from a closed context could stay pending forever.
 */
export function unlessClosed<Result>(context: BaseAudioContext, promise: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const look = (): void => {
      if (!isClosed(context)) return;
      stop();
      reject(closedError());
    };
    const stopPolling = startPolling(look);
    const stop = (): void => {
      stopPolling();
      context.removeEventListener('statechange', look);
    };
    context.addEventListener('statechange', look);
    promise.finally(stop).then(resolve, reject);
    look();
  });
}

/**
 * Waits briefly, and rejects with `context-closed` if the context closes meanwhile. A context's `state` changes only
 * some time after `close()`, and calls fail with misleading errors until then. So call this before reporting such an
 * error.
 */
export function ruleOutClosing(context: BaseAudioContext): Promise<void> {
  // An offline context has no `close()`.
  const waited = isOffline(context) ? Promise.resolve() : new Promise<void>((end) => setTimeout(end, CLOSING_TIME));
  return unlessClosed(context, waited);
}
