import type { ProcessorName } from '../src/nodes/rpc/protocol.js';

/** The version and a hash of this bundle, from the build. */
declare const BUILD: string;

/** Imported anywhere but in a worklet, such as on a server, it does nothing. */
export function register(kind: ProcessorName, processor: AudioWorkletProcessorConstructor): void {
  const name = `binfold-${kind}-${BUILD}`;
  // Two copies of the package may load into one context. Equal builds share processors; others do not meet.
  if (typeof registerProcessor !== 'function' || Symbol.for(name) in globalThis) return;
  Object.assign(globalThis, { [Symbol.for(name)]: true });
  registerProcessor(name, processor);
}
