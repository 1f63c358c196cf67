/**
 * Double-precision FFTs for designing filters and computing their spectra. They use a WebAssembly memory of their own,
 * not the allocator in `heap.ts`. A bundler can therefore leave the allocator and the single-precision module out of a
 * program that only designs filters. The memory is held weakly, and the garbage collector may free it between two
 * tasks.
 */
import { roundUp } from '../../shared/arithmetic.js';
import { runSteps } from '../../shared/steps.js';
import type { Fft } from '../kernels.js';
import { chooseRadices } from '../radices.js';
import { instantiateDouble, type KernelExports, noteShortage } from './module.js';
import { SimdFft } from './simd-fft.js';

/**
 * The lowest address to allocate, in 8-byte samples. It skips the first kilobyte, because the build tells the
 * WebAssembly optimizer that those addresses are unused.
 */
const FIRST_ADDRESS = 128;
/**
 * The limit on the memory of the cached FFTs, in samples. Above it, the cache is emptied before an FFT of a new size is
 * added.
 */
const MAX_KEPT_SAMPLES = 2 ** 22;
/** The number of spare samples after an FFT's input and after its phasors. Each needs one more complex number. */
const SPARE = 8;

/** One FFT and its memory. The views are valid only until the next call of {@link preciseFft}. */
export interface PreciseFft {
  readonly lanes: number;
  /** The input of `forward`: the real parts, followed by the imaginary parts. */
  readonly frames: Float64Array;
  /** Transforms `frames`, and returns the spectrum. `kernels.ts` defines its layout and the frequencies of its bins. */
  forward(): Float64Array;
  /** A `RealFft` whose size is twice the number of points. That number must be a power of two. */
  forwardReal(samples: ArrayLike<number>): Float64Array;
}

interface CachedFft {
  readonly fft: Fft;
  /** The address of the input. The spectrum and the table of phasors follow it. */
  readonly frames: number;
  hasPhasors: boolean;
}

class Workspace {
  readonly lanes = 2;
  samples = new Float64Array(0);
  private end = FIRST_ADDRESS;
  private readonly ffts = new Map<number, CachedFft>();

  constructor(private readonly exports: KernelExports) {}

  allocateShared(count: number): number {
    const { memory } = this.exports;
    const address = this.end;
    this.end += roundUp(count, 8);
    const missingBytes = 8 * this.end - memory.buffer.byteLength;
    // The memory grows by at least a megabyte, because growing it is slow.
    if (missingBytes > 0) memory.grow(roundUp(missingBytes / 2 ** 16, 16));
    this.samples = new Float64Array(memory.buffer);
    return address;
  }

  allocateIntegers(values: readonly number[]): number {
    const address = this.allocateShared(values.length);
    new Int32Array(this.samples.buffer).set(values, 2 * address);
    return address;
  }

  fftOf(points: number, radices: readonly number[]): PreciseFft {
    if (!this.ffts.has(points)) this.add(points, radices);
    const { exports, samples } = this;
    const cached = this.ffts.get(points) as CachedFft;
    const { fft, frames } = cached;
    const spectrum = frames + 2 * points + SPARE;
    const phasors = spectrum + 2 * points;
    const forward = (): Float64Array => {
      fft.forward(frames, frames + points, spectrum, 0, fft.steps);
      return samples.subarray(spectrum, phasors);
    };
    const forwardReal = (signal: ArrayLike<number>): Float64Array => {
      const pairs = (signal.length + 1) >> 1;
      if (!cached.hasPhasors) exports.fillPhasors(phasors, points);
      cached.hasPhasors = true;
      // The signal waits in the spectrum's memory until it is packed.
      samples.set(signal, spectrum);
      samples.fill(0, spectrum + signal.length, spectrum + 2 * pairs);
      samples.fill(0, frames + pairs, frames + points).fill(0, frames + points + pairs, spectrum);
      exports.packReal(frames, spectrum, pairs, phasors, points);
      forward();
      exports.unpackReal(frames, spectrum, phasors, points);
      return samples.subarray(frames, frames + 2 * points + 2);
    };
    return { lanes: this.lanes, frames: samples.subarray(frames, frames + 2 * points), forward, forwardReal };
  }

  private add(points: number, radices: readonly number[]): void {
    if (this.end > MAX_KEPT_SAMPLES) {
      this.ffts.clear();
      this.end = FIRST_ADDRESS;
    }
    const frames = this.allocateShared(6 * points + 2 * SPARE);
    const fft = new SimdFft(this, this.exports, points, radices);
    runSteps(fft.prepare());
    this.ffts.set(points, { fft, frames, hasPhasors: false });
  }
}

let kept: WeakRef<Workspace> | undefined;

/**
 * Returns a complex FFT of `points` points. Returns `undefined` if the SIMD FFT does not support that size, if
 * WebAssembly cannot run, or if `WeakRef` is missing.
 */
export function preciseFft(points: number): PreciseFft | undefined {
  const radices = chooseRadices(points, 2);
  if (!radices || typeof WeakRef !== 'function') return undefined;
  try {
    let workspace = kept?.deref();
    if (!workspace) {
      const exports = instantiateDouble();
      if (!exports) return undefined;
      workspace = new Workspace(exports);
      kept = new WeakRef(workspace);
    }
    return workspace.fftOf(points, radices);
  } catch (error) {
    // WebAssembly throws a `RangeError` when it is denied memory. Firefox throws other errors, but never a `TypeError`.
    if (error instanceof TypeError) throw error;
    noteShortage();
    kept = undefined;
    return undefined;
  }
}
