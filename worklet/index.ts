import type { Kind } from '../src/nodes/link/protocol.js';
import { BankProcessor } from './bank.js';
import { CaptureProcessor } from './capture.js';
import { FilterProcessor } from './filter.js';
import { PlayerProcessor } from './player.js';

/** The version and a hash of this bundle, from the build. */
declare const BUILD: string;

const PROCESSORS: Record<Kind, AudioWorkletProcessorConstructor> = {
  filter: FilterProcessor,
  capture: CaptureProcessor,
  player: PlayerProcessor,
  bank: BankProcessor,
};

// Two copies of the package may load into one context. Equal builds share processors; others do not meet.
const loaded = Symbol.for(`binfold-${BUILD}`);
// Imported anywhere but in a worklet, such as on a server, it does nothing.
if (typeof registerProcessor === 'function' && !(loaded in globalThis)) {
  Object.assign(globalThis, { [loaded]: true });
  for (const [kind, processor] of Object.entries(PROCESSORS)) registerProcessor(`binfold-${kind}-${BUILD}`, processor);
}
