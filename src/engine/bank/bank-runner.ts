import type { Channels } from '../../model/channels.js';
import type { Mixer } from './mixer.js';

/** A bank's method. Each band's taps are moved to its centre, and its mixer moves the result back. */
export interface BankRunner {
  readonly coefficients: readonly number[];
  readonly mixers: readonly Mixer[];
  run(inputs: readonly number[], frames: number, outputs: readonly Channels[], outputStarts: Int32Array): void;
  reset(): void;
}
