import type { ProcessorName } from '../src/nodes/rpc/protocol.js';

/** The version and a hash of the scripts, from the build. */
declare const BUILD: string;

/** Imported anywhere but in a worklet, such as on a server, it does nothing. */
export function register(name: ProcessorName, processor: AudioWorkletProcessorConstructor): void {
  if (typeof registerProcessor === 'function') registerProcessor(`binfold-${name}-${BUILD}`, processor);
}
