/** A function that rendering must wait for. Its promise resolves or rejects when one node is ready for rendering. */
type Barrier = () => Promise<unknown>;

const holds = new WeakMap<BaseAudioContext, { barriers: Set<Barrier>; restorers: (() => void)[] }>();

/**
 * Makes `context[method]` wait for all barriers. Returns a function that restores the original method, unless other
 * code has replaced the method in the meantime.
 */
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
 * Makes the context's `startRendering` and `resume` wait for `barrier`, and returns a function that removes the
 * barrier.
 *
 * Without the wait, an offline render could finish before messages to the processor arrive. Suspending the render is
 * not an alternative, because Firefox has no `OfflineAudioContext.suspend`.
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
