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

const abandoned = new WeakSet<BaseAudioContext>();

export function isClosed(context: BaseAudioContext): boolean {
  return context.state === 'closed' || abandoned.has(context);
}

/**
 * Firefox leaves the state of a removed frame's context as it was. Its clock stops, and has no page time to go with it.
 * In Chromium, the same signs mean only that the device is slow to start.
 */
function hasLostItsPage(context: BaseAudioContext): boolean {
  if (!/Gecko\//.test(globalThis.navigator?.userAgent)) return false;
  try {
    const { contextTime = 0, performanceTime } = (context as AudioContext).getOutputTimestamp();
    return contextTime > 0 && performanceTime === 0;
  } catch {
    // Offline contexts and those of libraries have no timestamp.
    return false;
  }
}

/**
 * Calls `look` at intervals, and returns a function that stops the calls. Polling is needed because a context closes
 * without any event when its iframe is removed.
 */
export function poll(context: BaseAudioContext, look: () => void): () => void {
  let time = context.currentTime;
  const timer = setInterval(() => {
    if (context.currentTime === time && hasLostItsPage(context)) abandoned.add(context);
    time = context.currentTime;
    look();
  }, POLL_INTERVAL);
  // In Node.js, an active timer would keep the process from exiting.
  (timer as { unref?(): void }).unref?.();
  return () => clearInterval(timer);
}

/**
 * Settles as `promise` does, but rejects if the context closes first. A closed context may never settle its promises.
 */
export function unlessClosed<Result>(context: BaseAudioContext, promise: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const look = (): void => {
      if (!isClosed(context)) return;
      stop();
      reject(closedError());
    };
    const stopPolling = poll(context, look);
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
 * Waits briefly, and rejects with `context-closed` if the context closes meanwhile. Call it before reporting another
 * error: between `close()` and the change of state, a context fails in ways that look like other faults.
 */
export function ruleOutClosing(context: BaseAudioContext): Promise<void> {
  // An offline context has no `close()`.
  const waited = isOffline(context) ? Promise.resolve() : new Promise<void>((end) => setTimeout(end, CLOSING_TIME));
  return unlessClosed(context, waited);
}
