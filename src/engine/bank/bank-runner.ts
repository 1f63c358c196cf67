import type { BandOutputs, Mixer } from './mixer.js';

/**
 * A method of computing a filter bank. Each band's low-pass taps are shifted in frequency to the band's centre, which
 * makes a band-pass filter. The band's mixer then shifts the filtered signal to its output frequency, usually 0 Hz.
 */
export interface BankRunner {
  /** The address of each band's coefficients in the kernels' memory. */
  readonly coefficients: readonly number[];
  readonly mixers: readonly Mixer[];
  /** Whether `frames` more input frames complete a block, and so may produce output. */
  completesBlock(frames: number): boolean;
  runBlocks(inputs: readonly number[], frames: number, outputs: BandOutputs): void;
  reset(): void;
}
