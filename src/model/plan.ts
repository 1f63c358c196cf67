import type { Backend, Precision } from '../kernels/kernels.js';

export const METHODS = ['direct', 'overlap-save', 'overlap-add', 'polyphase-fft'] as const;

/** A way to compute a filter. `docs/how-it-works.md` says when each wins. */
export type Method = (typeof METHODS)[number];

/**
 * One filter of a plan. A resampler's stages run one after the other. The stages of a long filter,
 * which each take a share of the taps, run side by side; so do a bank's, one for each band.
 */
export interface PlanStage {
  readonly method: Method;
  /** The rate changes by `up / down`, in lowest terms. */
  readonly up: number;
  readonly down: number;
  /** Taps at `up` times the input rate; with `phases`, taps for each output frame. */
  readonly tapCount: number;
  /** Where this stage's share of a long filter begins. */
  readonly firstTap: number;
  /** Input frames in a block; 1 for `'direct'`. */
  readonly blockSize: number;
  /** Length of the forward FFT; 0 for `'direct'`. */
  readonly fftSize: number;
  readonly partitions: number;
  /** Input frames of the response that each partition covers. */
  readonly partitionSize: number;
  /** One inverse FFT for all partitions, or one for each. */
  readonly inverseFfts: 'one' | 'each';
  /** Bins that take part in the fold, where negligible ones are left out; otherwise 0. */
  readonly keptBins: number;
  /** Stored phases, where a `'direct'` stage interpolates between them; otherwise 0. */
  readonly phases: number;
  /** Filter delay taken out of the output, at `up` times the input rate. */
  readonly advance: number;
}

/** How audio will be computed, and what that costs. Plain JSON: the same options give the same plan. */
export interface Plan {
  readonly backend: Backend;
  readonly precision: Precision;
  /** All the delay that binfold adds, in seconds: `blockDelay + filterDelay`. */
  readonly latency: number;
  /** The longest wait for a block to fill, in seconds, when calls are one quantum long. */
  readonly blockDelay: number;
  /** The delay of filters that binfold designed, in seconds. */
  readonly filterDelay: number;
  /** Real multiplications for each input frame, all channels together. */
  readonly multipliesPerFrame: number;
  /** The planner's measure: estimated nanoseconds for each input frame on its reference machine. */
  readonly cost: number;
  /** A bound on any sample's difference from exact convolution, for any full-scale tone, in dB. */
  readonly errorDb: number;
  readonly stages: readonly PlanStage[];
}
