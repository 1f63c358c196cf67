import { defineMembers } from './node.js';

/** Tells whether a node has listeners for one type of event, which the DOM keeps to itself. In doubt, it says that it has. */
export function watchListeners(
  node: AudioWorkletNode,
  type: string,
  onAdded: () => void,
): { readonly hasListeners: boolean } {
  const { addEventListener, removeEventListener } = node;
  type Options = boolean | AddEventListenerOptions | undefined;
  /** Those that bubble, and those that capture. */
  const sets = [new Set<unknown>(), new Set<unknown>()];
  const setFor = (options: Options): Set<unknown> =>
    sets[Number(Boolean(typeof options === 'object' ? options?.capture : options))];
  let handler: ((event: Event) => void) | null = null;
  node.addEventListener(type, (event) => handler?.call(node, event));
  defineMembers(node, [], {
    get [`on${type}`]() {
      return handler;
    },
    set [`on${type}`](next: typeof handler) {
      handler = next;
      if (next) onAdded();
    },
    addEventListener(name: string, listener: EventListener, options?: Options) {
      const { once, signal }: AddEventListenerOptions = Object(options);
      if (name === type && !signal?.aborted && !setFor(options).has(listener)) {
        const forget = (): boolean => setFor(options).delete(listener);
        setFor(options).add(listener);
        if (once) addEventListener.call(node, type, forget, options);
        signal?.addEventListener('abort', forget, { once: true });
        onAdded();
      }
      addEventListener.call(node, name, listener, options);
    },
    removeEventListener(name: string, listener: EventListener, options?: Options) {
      if (name === type) setFor(options).delete(listener);
      removeEventListener.call(node, name, listener, options);
    },
  });
  return {
    get hasListeners() {
      return Boolean(handler) || sets.some(({ size }) => size > 0);
    },
  };
}
