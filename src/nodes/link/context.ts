/** What nodes need to know about their context. */
import { show } from '../../checks.js';
import { BinfoldError } from '../../errors.js';

function kindOf(context: unknown): string {
  return Object.prototype.toString.call(context).slice(8, -1);
}

export function isOffline(context: BaseAudioContext): context is OfflineAudioContext {
  return kindOf(context) === 'OfflineAudioContext';
}

export function quantumOf(context: BaseAudioContext): number {
  return (context as { renderQuantumSize?: number }).renderQuantumSize ?? 128;
}

export function closedError(): BinfoldError {
  return new BinfoldError('context-closed', 'The AudioContext is closed. Create a new context, and new nodes in it.');
}

export function checkContext(context: BaseAudioContext): void {
  if (!/^(Offline)?AudioContext$/.test(kindOf(context))) {
    const isWrapper = typeof (context as Partial<BaseAudioContext> | undefined)?.createGain === 'function';
    const cure = isWrapper
      ? 'This one is a wrapper. For Tone.js, call Tone.setContext(new AudioContext()) first, and pass that context'
      : 'Pass the context first and the options second';
    throw new BinfoldError(
      'invalid-option',
      `context is ${show(context)}, but it must be a native AudioContext or OfflineAudioContext. ${cure}.`,
    );
  }
  if (context.state === 'closed') throw closedError();
  if (!context.audioWorklet) {
    throw new BinfoldError(
      'worklet-unavailable',
      "This page has no AudioWorklet. Serve it over https or from localhost, or use the streams in 'binfold/dsp'.",
    );
  }
}

/** A closed context may never answer. */
export async function unlessClosed<Result>(context: BaseAudioContext, promise: Promise<Result>): Promise<Result> {
  const listening = new AbortController();
  const closed = new Promise<never>((_, reject) => {
    context.addEventListener('statechange', () => context.state === 'closed' && reject(closedError()), {
      signal: listening.signal,
    });
  });
  return Promise.race([promise, closed]).finally(() => listening.abort());
}

const barriers = new WeakMap<BaseAudioContext, Set<() => Promise<unknown>>>();

/**
 * An offline render outruns messages that are still on their way, and Firefox cannot suspend one. So this
 * context's `startRendering` and `resume` are made to wait for `barrier`. Returns what undoes that.
 */
export function holdRendering(context: OfflineAudioContext, barrier: () => Promise<unknown>): () => void {
  const waiting = barriers.get(context) ?? new Set();
  if (!barriers.has(context)) {
    barriers.set(context, waiting);
    for (const method of ['startRendering', 'resume'] as const) {
      const original: (() => Promise<unknown>) | undefined = context[method];
      const held = (): Promise<unknown> =>
        Promise.allSettled([...waiting].map((each) => each())).then(() => original?.call(context));
      if (original !== undefined)
        Object.defineProperty(context, method, { value: held, configurable: true, writable: true });
    }
  }
  waiting.add(barrier);
  return () => waiting.delete(barrier);
}
