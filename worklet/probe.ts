import { simdAvailable } from '../src/kernels/simd/module.js';
import type { Commands } from '../src/nodes/link/protocol.js';
import { Processor } from './processor.js';

type ProbeCommands = Commands['probe'];

/** Tells the planner what can run on this thread. */
export class ProbeProcessor extends Processor implements ProbeCommands {
  hasSimd(): boolean {
    return simdAvailable();
  }

  protected render(): void {}

  protected release(): void {}
}
