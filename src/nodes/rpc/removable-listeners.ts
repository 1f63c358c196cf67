/**
 * Returns a function that removes all of a node's `on…` handlers, and all listeners that are added from now on.
 *
 * Chromium never garbage-collects an `AudioWorkletNode` whose context stopped before the processor ended. Such a node
 * would keep its listeners alive, with everything that they refer to, such as a whole recording.
 */
export function makeListenersRemovable(node: AudioWorkletNode): () => void {
  const removal = new AbortController();
  const add = node.addEventListener.bind(node);
  // Node.js does not have the leak, and prints a warning if many listeners share one signal.
  if ('document' in globalThis) {
    node.addEventListener = (type: string, listener: EventListener, given?: boolean | AddEventListenerOptions) => {
      const { capture, once, passive, signal } = typeof given === 'boolean' ? { capture: given } : (given ?? {});
      const either = signal ? (AbortSignal.any?.([signal, removal.signal]) ?? signal) : removal.signal;
      add(type, listener, { capture, once, passive, signal: either });
    };
  }
  return () => {
    removal.abort(null);
    for (const name of Object.keys(node)) if (name.startsWith('on')) Reflect.set(node, name, null);
  };
}
