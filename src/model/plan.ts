import type { Backend, Precision } from '../kernels/kernels.js';

export const METHODS = ['direct', 'overlap-save', 'overlap-add', 'polyphase-fft'] as const;

/** An algorithm that computes a filter. `docs/how-it-works.md` explains when each one is fastest. */
export type Method = (typeof METHODS)[number];

/**
 * One filter of a plan. A resampler's stages run in series. The stages of a long filter run in parallel, and each
 * handles one section of the taps. A filter bank has one stage for each band, and they also run in parallel.
 */
export interface PlanStage {
  /** The algorithm that computes this stage. */
  readonly method: Method;
  /** The upsampling factor. The stage multiplies the sample rate by `up / down`, which is in lowest terms. */
  readonly up: number;
  /** The downsampling factor. */
  readonly down: number;
  /**
   * The length of the filter, counted at `up` times the input rate. A stage that interpolates its taps (`phases > 0`)
   * gives the number of taps per output frame instead.
   */
  readonly tapCount: number;
  /** The index of the first tap that this stage handles, if it is one section of a long filter. Otherwise 0. */
  readonly firstTap: number;
  /** The number of input frames in a block. It is 1 for `'direct'`. */
  readonly blockSize: number;
  /** The length of the forward FFT. It is 0 for `'direct'`. */
  readonly fftSize: number;
  /** The number of equal parts that the taps are split into. Each part has its own spectrum. */
  readonly partitions: number;
  /** The length of each partition, measured in input frames. */
  readonly partitionSize: number;
  /** Whether all partitions share one inverse FFT, or each has its own. */
  readonly inverseFfts: 'one' | 'each';
  /** The number of frequency bins that are multiplied, if the stage skips negligible bins. Otherwise 0. */
  readonly keptBins: number;
  /**
   * Some `'direct'` stages store the taps for a fixed number of fractional delays (polyphase branches), and interpolate
   * between them. This is that number, or 0 for any other stage.
   */
  readonly phases: number;
  /**
   * The number of samples that are dropped from the start of the output to compensate for the filter's delay. They are
   * counted at `up` times the input rate.
   */
  readonly advance: number;
}

/**
 * Describes how audio will be computed, and at what cost. A plan is plain JSON. The same options always give the same
 * plan.
 */
export interface Plan {
  /** The implementation that runs the plan: WebAssembly SIMD, or JavaScript with fft.js. */
  readonly backend: Backend;
  /** The floating-point precision of the computation. */
  readonly precision: Precision;
  /** The total delay that binfold adds, in seconds: `blockDelay + filterDelay`. */
  readonly latency: number;
  /** The longest wait for a block to fill, in seconds. It assumes that each call has the planned length (`quantum`). */
  readonly blockDelay: number;
  /** The delay of the filters that binfold designed, in seconds. The delay of your own taps is not included. */
  readonly filterDelay: number;
  /** The number of real multiplications per input frame, summed over all channels. */
  readonly multipliesPerFrame: number;
  /** The estimated time per input frame, in nanoseconds on a reference machine. The planner minimizes this value. */
  readonly cost: number;
  /**
   * An upper bound on the error of any output sample, in dB relative to full scale. The error is the difference from
   * exact convolution, when the input is a full-scale sine of any frequency.
   */
  readonly errorDb: number;
  /** The filters that make up the plan. */
  readonly stages: readonly PlanStage[];
}
