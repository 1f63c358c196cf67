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
/**
 * The number of spare samples after an FFT's input. `fastRealFft` writes its result over the input, and needs room for
 * one more bin.
 */
const SPARE = 8;

/** One FFT and its memory. The views are valid only until the next call of {@link preciseFft}. */
export interface PreciseFft {
  readonly lanes: number;
  /** The input: the real parts, followed by the imaginary parts. A few unused samples follow it in its buffer. */
  readonly frames: Float64Array;
  /** Transforms `frames`, and returns the spectrum. `kernels.ts` defines its layout and the frequencies of its bins. */
  forward(): Float64Array;
}

class Workspace {
  readonly lanes = 2;
  samples = new Float64Array(0);
  private end = FIRST_ADDRESS;
  private readonly ffts = new Map<number, { fft: Fft; frames: number }>();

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
    const { fft, frames } = this.ffts.get(points) as { fft: Fft; frames: number };
    const spectrum = frames + 2 * points + SPARE;
    return {
      lanes: this.lanes,
      frames: this.samples.subarray(frames, frames + 2 * points),
      forward: () => {
        fft.forward(frames, frames + points, spectrum, 0, fft.steps);
        return this.samples.subarray(spectrum, spectrum + 2 * points);
      },
    };
  }

  private add(points: number, radices: readonly number[]): void {
    if (this.end > MAX_KEPT_SAMPLES) {
      this.ffts.clear();
      this.end = FIRST_ADDRESS;
    }
    const frames = this.allocateShared(4 * points + SPARE);
    const fft = new SimdFft(this, this.exports, points, radices);
    runSteps(fft.prepare());
    this.ffts.set(points, { fft, frames });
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
