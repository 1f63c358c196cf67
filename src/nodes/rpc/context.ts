/** What nodes need to know about their context. */
import { BinfoldError } from '../../shared/errors.js';

/** Milliseconds between looks at a context that something waits for. */
const POLL_INTERVAL = 250;
/** Milliseconds that a context may take to say that it has been closed. */
const CLOSING_TIME = 500;

export function isOffline(context: BaseAudioContext): context is OfflineAudioContext {
  return 'startRendering' in context;
}

/** standardized-audio-context, and so Tone, wraps the browser's context, and hides what it does not know of. */
export function nativeOf(context: BaseAudioContext): BaseAudioContext {
  return (context as { _nativeContext?: BaseAudioContext })._nativeContext ?? context;
}

/** 0 while a context that lets the hardware choose has not run. */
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

/** A context whose frame is removed closes without an event, so it has to be looked at. Returns what stops that. */
export function poll(context: BaseAudioContext, look: () => void): () => void {
  let time = context.currentTime;
  const timer = setInterval(() => {
    if (context.currentTime === time && hasLostItsPage(context)) abandoned.add(context);
    time = context.currentTime;
    look();
  }, POLL_INTERVAL);
  // In Node, a timer would keep the program from ending.
  (timer as { unref?(): void }).unref?.();
  return () => clearInterval(timer);
}

/** A closed context may never settle a promise. */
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

/** Between `close()` and the change of state, a context fails in ways that look like other faults. This rejects if that was the cause. */
export function ruleOutClosing(context: BaseAudioContext): Promise<void> {
  // An offline context has no `close()`.
  const waited = isOffline(context) ? Promise.resolve() : new Promise<void>((end) => setTimeout(end, CLOSING_TIME));
  return unlessClosed(context, waited);
}
