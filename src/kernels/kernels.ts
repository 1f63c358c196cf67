/**
 * The arithmetic that engines are built from. An address is an index into `samples`.
 *
 * Spectra are sampled a quarter of a bin low: bin `k` of `points` lies at `(k - 1/4) / points` cycles
 * per frame. A complex FFT of that kind, given the halves of a real signal as its two parts,
 * is the real signal's FFT of twice the length, half of one of its bins low, with no pass to untangle it.
 * Products of such spectra are convolutions that wrap with a change of sign, which overlap methods
 * discard anyway; and decimation and upsampling never have to mirror a bin.
 */
import type { Steps } from '../shared/steps.js';

/** WebAssembly SIMD, or the portable JavaScript path. */
export type Backend = 'simd' | 'fft.js';
/** That of the arithmetic. Audio is 32-bit either way. */
export type Precision = 'single' | 'double';

/** What kernels a plan runs on. */
export interface Platform {
  readonly backend: Backend;
  readonly precision: Precision;
}

/** Spectra are folded in slices of a whole number of this many bins. */
export const BIN_GROUP = 16;

/** Memory that one step of `prepare` clears, in bytes. The first use of a page takes microseconds. */
export const STEP_BYTES = 2 ** 17;

/** `dot` works on this many outputs at once. */
export const BRANCH_GROUP = 4;

/** Spectra and tables are stored in runs of this many real parts, then as many imaginary ones. */
export function laneCount(platform: Platform): number {
  if (platform.backend === 'fft.js') return 1;
  return platform.precision === 'single' ? 4 : 2;
}

/** Where a bin's real part lies in its spectrum. The imaginary part is `lanes` further on. */
export function binOffset(bin: number, lanes: number): number {
  return 2 * bin - (bin & (lanes - 1));
}

/**
 * An unscaled FFT between `points` complex values and their spectrum, which leaves its source
 * as it was. It takes `steps` steps, which may be spread over several calls.
 */
export interface Fft {
  readonly steps: number;
  /** Fills its tables. `Kernels.prepare` sees to that. */
  prepare(): Steps<void>;
  forward(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void;
  inverse(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void;
}

export interface Int16Kernels {
  decode(target: number, bytes: Uint8Array): void;
  /** Rounds and clips into a new array, and spoils the source. */
  encode(source: number, count: number): Int16Array<ArrayBuffer>;
  /** The same, but each level, as unsigned, picks a byte from a table. */
  encodeByTable(source: number, count: number, table: Uint8Array): Uint8Array<ArrayBuffer>;
}

/** One engine's memory, and the operations on it. */
export interface Kernels {
  readonly lanes: number;
  /** Replaced when memory grows, so it is never kept. */
  readonly samples: Float32Array | Float64Array;
  /** Zeroed memory, with a few spare samples after it. */
  allocate(count: number): number;
  /**
   * Memory that engines with one cache key may share: coefficients, which never change, or scratch that holds
   * nothing from call to call. Such engines must ask for it in the same order.
   */
  allocateShared(count: number): number;
  /** Whether the shared memory came filled. If not, `share` offers it to later engines once it is. */
  readonly isShared: boolean;
  share(): void;
  /** Stores whole numbers, for `dot`. */
  allocateIntegers(values: readonly number[]): number;
  /**
   * Ends the allocations, clears the memory and fills the tables. The rest may be used from then on.
   * Every page is written here, or a long filter would fault in thousands in its first quanta.
   */
  prepare(): Steps<void>;
  release(): void;
  /** For a stream, which users may drop without disposing of it. */
  releaseWhenCollected?(): void;

  /** SIMD encoding and decoding for one channel of 16-bit samples, where the back end has them. */
  readonly int16?: Int16Kernels;

  createFft(points: number): Fft;

  /**
   * Multiplies `slices` slices of a ring, from `firstSlice` on, by as many that follow each other at
   * `filter`, and sums the products into one slice. The slices are the partitions of a long filter,
   * the aliases of a decimation, or both. Only the first `bins` of each take part.
   */
  fold(
    target: number,
    bins: number,
    sliceBins: number,
    ring: number,
    ringSlices: number,
    firstSlice: number,
    filter: number,
    slices: number,
    accumulate: boolean,
  ): void;

  /**
   * Output `i` is the dot product of polyphase branch `firstBranch + i` with the `width` samples at `source`
   * plus that branch's offset. Branches repeat; `offsets[branches]` is how far the source moves when they do.
   * The table has them in groups of four, interleaved by lanes, and whole groups are computed.
   */
  dot(
    target: number,
    count: number,
    source: number,
    table: number,
    width: number,
    offsets: number,
    firstBranch: number,
    branches: number,
  ): void;

  /**
   * A Farrow filter. Output `i` filters the samples at position `cursor[0] + i * cursor[1]`.
   * Each of the table's `phases` covers an equal share of a frame with a quadratic per tap, interleaved by lanes.
   */
  interpolate(
    target: number,
    count: number,
    source: number,
    table: number,
    width: number,
    phases: number,
    cursor: Float64Array,
  ): void;

  /** The ranges may overlap if the target is the lower. */
  copy(target: number, source: number, count: number): void;
  accumulate(target: number, source: number, count: number): void;
  gather(target: number, targetStep: number, source: number, sourceStep: number, count: number): void;

  /**
   * Zeroes NaN, infinities, and samples so small that their products would be denormal.
   * It may go on up to the next multiple of four.
   */
  copySanitized(target: number, source: number, count: number): void;
}
