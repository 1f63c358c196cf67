import type { BandOutputs, Mixer } from './mixer.js';

/** A bank's method. Each band's taps are moved to its centre, and its mixer moves the result back. */
export interface BankRunner {
  readonly coefficients: readonly number[];
  readonly mixers: readonly Mixer[];
  completesBlock(frames: number): boolean;
  runBlocks(inputs: readonly number[], frames: number, outputs: BandOutputs): void;
  reset(): void;
}
