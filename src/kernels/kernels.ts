/**
 * The interface of the kernels: the arithmetic operations that engines are built from. Kernels work in one array,
 * `samples`, and an address is an index into that array.
 *
 * All spectra are offset by a quarter of a bin: bin `k` of a `points`-point FFT lies at `(k - 1/4) / points` cycles per
 * frame. The offset makes real FFTs cheap. If the first half of a real signal is passed as the real part and the second
 * half as the imaginary part, the result is the spectrum of the whole signal. That spectrum has bins half as wide, so
 * in its terms the offset is half a bin. The extra pass of a usual real FFT is not needed.
 *
 * Multiplying the spectra of two such real signals gives a circular convolution in which the wrapped samples change
 * their sign. Overlap-save and overlap-add never use the wrapped samples. A further benefit is that decimation and
 * upsampling never have to mirror a bin.
 */
import type { Steps } from '../shared/steps.js';

/** The implementation of the arithmetic: `'simd'` is WebAssembly SIMD, and `'fft.js'` is portable JavaScript. */
export type Backend = 'simd' | 'fft.js';
/** The floating-point precision of the arithmetic. Input and output samples are 32-bit floats in both cases. */
export type Precision = 'single' | 'double';

/** Selects the kernels that a plan runs on. */
export interface Platform {
  readonly backend: Backend;
  readonly precision: Precision;
}

/** The number of bins that `Kernels.fold` processes must be a multiple of this value. */
export const BIN_GROUP = 16;

/**
 * The number of bytes that one step of `Kernels.prepare` clears. It is limited because the first write to each memory
 * page takes microseconds.
 */
export const STEP_BYTES = 2 ** 17;

/** The floor of `Kernels.toDecibels`, which is −300 dB. Any smaller power is replaced by this value. */
export const LEAST_POWER = 1e-30;

/** `Kernels.dot` computes this many outputs at once. */
export const BRANCH_GROUP = 4;

/**
 * Returns the number of lanes, which is the number of samples in one SIMD vector. Complex values are stored in groups:
 * that many real parts, followed by the same number of imaginary parts.
 */
export function laneCount(platform: Platform): number {
  if (platform.backend === 'fft.js') return 1;
  return platform.precision === 'single' ? 4 : 2;
}

/** Returns the offset of a bin's real part within its spectrum. The imaginary part is `lanes` samples later. */
export function binOffset(bin: number, lanes: number): number {
  return 2 * bin - (bin & (lanes - 1));
}

/**
 * An unscaled FFT between complex values and their spectrum. It does not modify its source. One transform consists of
 * `steps` steps, and each call runs those from `firstStep` up to but excluding `endStep`. An engine can therefore
 * spread a large transform over several calls.
 */
export interface Fft {
  readonly steps: number;
  /** Fills the FFT's tables. `Kernels.prepare` calls this method. */
  prepare(): Steps<void>;
  forward(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void;
  inverse(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void;
}

export interface Int16Kernels {
  /** Converts little-endian 16-bit samples to floats at `target`. */
  decode(target: number, bytes: Uint8Array): void;
  /**
   * Rounds and clips `count` samples at `source` to 16 bits, and returns them in a new array. Overwrites the source.
   */
  encode(source: number, count: number): Int16Array<ArrayBuffer>;
  /**
   * Like `encode`, but returns one byte per sample. The byte is `table[value]`, for the 16-bit value read as unsigned.
   */
  encodeByTable(source: number, count: number, table: Uint8Array): Uint8Array<ArrayBuffer>;
}

/** The memory of one engine, and the operations on that memory. */
export interface Kernels {
  readonly lanes: number;
  /** The array that addresses refer to. It is replaced when the memory grows, so callers must not keep a reference. */
  readonly samples: Float32Array | Float64Array;
  /** Reserves `count` samples plus a few spare ones, and returns their address. `prepare` sets them to zero. */
  allocate(count: number): number;
  /**
   * Like `allocate`, but engines with the same cache key may get the same memory. Use it for coefficients, which never
   * change, and for scratch memory that holds nothing between calls. Engines with the same key must make these calls in
   * the same order.
   */
  allocateShared(count: number): number;
  /**
   * Whether an earlier engine has already filled the shared memory. If not, this engine fills the memory and then calls
   * `share`, which makes it available to later engines.
   */
  readonly isShared: boolean;
  share(): void;
  /** Stores a list of integers, such as the `offsets` of `dot`, and returns its address. */
  allocateIntegers(values: readonly number[]): number;
  /**
   * Clears the memory and fills the FFT tables. Call it after the last allocation, and before any operation below. It
   * writes to every memory page. Otherwise a long filter would cause thousands of page faults when audio starts.
   */
  prepare(): Steps<void>;
  release(): void;
  /**
   * Arranges for the memory to be released when this object is garbage-collected. Streams need that, because users may
   * drop a stream without calling `dispose`.
   */
  releaseWhenCollected?(): void;

  /** Converts one channel to and from 16-bit samples. Only the SIMD back end has these kernels. */
  readonly int16?: Int16Kernels;

  createFft(points: number): Fft;

  /**
   * Multiplies slices of spectra bin by bin, and sums the products into one slice at `target`. A slice has `sliceBins`
   * bins, of which the first `bins` are used. The sum can run over the partitions of a long filter, over the parts of a
   * spectrum that decimation aliases together, or over both.
   *
   * The input is `slices` consecutive slices of the ring buffer at `ring`, starting at `firstSlice`. The factors are
   * the same number of consecutive slices at `filter`. With `accumulate`, the sum is added to the target.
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
   * Polyphase FIR filtering. A branch is the set of `width` taps that computes one output. Output `i` is the dot
   * product of branch `firstBranch + i` with the `width` samples that start at `source` plus that branch's entry in
   * `offsets`. After the last branch, the first one follows again, and the source advances by `offsets[branches]`.
   *
   * `table` holds the branches in groups of four, interleaved one vector at a time. A whole group is always computed.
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
   * A Farrow filter, which interpolates at fractional positions. Output `i` is taken at position `cursor[0] + i *
   * cursor[1]` from `source`.
   *
   * `table` divides the interval between two frames into `phases` equal parts. For each part and each tap it holds the
   * three coefficients of a quadratic polynomial, interleaved one vector at a time.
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

  /**
   * Multiplies `count` complex values by as many complex factors. At `factors` and at `target`, `count` real parts are
   * followed by `count` imaginary parts. `count` must be a multiple of `lanes`.
   */
  modulate(target: number, real: number, imaginary: number, factors: number, count: number): void;
  /** Adds each bin's squared magnitude to a sample at `target`. `bins` is rounded up to a multiple of `lanes`. */
  addPowers(target: number, spectrum: number, bins: number): void;
  /** Converts powers to dB, in place. `count` is rounded up to a multiple of `lanes`. */
  toDecibels(address: number, count: number): void;

  /** Copies `count` samples. The two ranges may overlap if `target` is below `source`. */
  copy(target: number, source: number, count: number): void;
  /** Adds `count` samples at `source` to those at `target`. */
  accumulate(target: number, source: number, count: number): void;
  /** Copies `count` samples, with a separate stride for the target and the source. */
  gather(target: number, targetStep: number, source: number, sourceStep: number, count: number): void;

  /**
   * Copies `count` samples. NaN, infinities and samples so small that their products would be denormal become zero. The
   * count may be rounded up to a multiple of four.
   */
  copySanitized(target: number, source: number, count: number): void;
}
