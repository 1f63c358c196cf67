import type { ProcessorName } from '../src/nodes/rpc/protocol.js';

/** The package version and a hash of the worklet's scripts. The build defines this constant. */
declare const BUILD: string;

/** Registers a processor under a name that ends with `BUILD`. Does nothing outside a worklet, such as on a server. */
export function register(name: ProcessorName, processor: AudioWorkletProcessorConstructor): void {
  if (typeof registerProcessor === 'function') registerProcessor(`binfold-${name}-${BUILD}`, processor);
}
