type Barrier = () => Promise<unknown>;

const holds = new WeakMap<BaseAudioContext, { barriers: Set<Barrier>; restorers: (() => void)[] }>();

/** Returns what puts the method back, unless something else has wrapped it since. */
function wrap(context: OfflineAudioContext, method: 'startRendering' | 'resume', barriers: Set<Barrier>): () => void {
  const own = Object.getOwnPropertyDescriptor(context, method);
  const original: (...inputs: unknown[]) => Promise<unknown> = context[method];
  const value = (...inputs: unknown[]): Promise<unknown> =>
    Promise.allSettled([...barriers].map((barrier) => barrier())).then(() => original.apply(context, inputs));
  Object.defineProperty(context, method, { value, configurable: true, writable: true });
  return () => {
    if (context[method] !== value) return;
    if (own) Object.defineProperty(context, method, own);
    else Reflect.deleteProperty(context, method);
  };
}

/**
 * An offline render outruns messages that are still on their way, and Firefox cannot suspend one. So this
 * context's `startRendering` and `resume` are made to wait for `barrier`. Returns what undoes that.
 */
export function holdRendering(context: OfflineAudioContext, barrier: Barrier): () => void {
  const { barriers, restorers } = holds.get(context) ?? { barriers: new Set<Barrier>(), restorers: [] };
  holds.set(context, { barriers, restorers });
  if (barriers.size === 0)
    for (const method of ['startRendering', 'resume'] as const)
      if (method in context) restorers.push(wrap(context, method, barriers));
  barriers.add(barrier);
  return () => {
    barriers.delete(barrier);
    if (barriers.size === 0) for (const restore of restorers.splice(0)) restore();
  };
}
