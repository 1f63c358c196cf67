/**
 * FFTs for work outside a stream, such as designing a filter or computing its spectrum. Filling an FFT's tables takes
 * longer than several transforms, so idle FFTs are kept for reuse. They are held weakly, and the garbage collector may
 * free them at any time.
 */

import type { Backend, Fft, Kernels, Platform } from '../kernels/kernels.js';
import { BinfoldError } from '../shared/errors.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { createKernels } from './create-kernels.js';

/** The most idle FFTs, and the most points in all of them together. The most recent one is kept at any size. */
const MAX_IDLE = 12;
const MAX_IDLE_POINTS = 2 ** 19;

/** The idle FFTs, from the least to the most recently used. */
let idle: WeakRef<PooledFft[]> | undefined;

/** A complex FFT with memory for its input and its spectrum. `kernels.ts` defines the frequencies of the bins. */
export class PooledFft {
  readonly kernels: Kernels;
  readonly fft: Fft;
  /** The address of the input: `points` real parts, followed by `points` imaginary parts. */
  readonly frames: number;
  /** The addresses of two spectra. */
  readonly spectra: readonly [number, number];
  private isPrepared = false;

  private constructor(
    readonly points: number,
    private readonly platform: Platform,
  ) {
    const kernels = createKernels(platform, 6 * points);
    this.kernels = kernels;
    this.fft = kernels.createFft(points);
    this.frames = kernels.allocate(2 * points);
    this.spectra = [kernels.allocate(2 * points), kernels.allocate(2 * points)];
  }

  /** Returns an idle FFT or a new one. The caller must run `prepare` first, and call `giveBack` at the end. */
  static take(points: number, { backend, precision }: Platform): PooledFft {
    const list = idle?.deref() ?? [];
    const index = list.findIndex(
      (each) => each.points === points && each.platform.backend === backend && each.platform.precision === precision,
    );
    if (index >= 0) return list.splice(index, 1)[0];
    trim(list, points);
    return new PooledFft(points, { backend, precision });
  }

  *prepare(): Steps<void> {
    if (this.isPrepared) return;
    this.kernels.releaseWhenCollected?.();
    yield* this.kernels.prepare();
    this.isPrepared = true;
  }

  giveBack(): void {
    if (typeof WeakRef !== 'function' || !this.isPrepared) {
      this.kernels.release();
      return;
    }
    if (!idle?.deref()) idle = new WeakRef([]);
    const list = idle.deref() as PooledFft[];
    trim(list, this.points);
    list.push(this);
  }

  /**
   * Returns a view of the `2 * points` samples at `address`. Do not keep the view across a `yield`, because it becomes
   * invalid when the WebAssembly memory grows.
   */
  view(address: number): Float32Array | Float64Array {
    return this.kernels.samples.subarray(address, address + 2 * this.points);
  }

  /** Transforms the input into the first spectrum, and returns a view of that spectrum. */
  forward(): Float32Array | Float64Array {
    const { fft, frames } = this;
    fft.forward(frames, frames + this.points, this.spectra[0], 0, fft.steps);
    return this.view(this.spectra[0]);
  }
}

/** Releases the least recently used FFTs until there is room for one more of `points` points. */
function trim(list: PooledFft[], points: number): void {
  const total = (): number => list.reduce((sum, each) => sum + each.points, points);
  while (list.length >= MAX_IDLE || (list.length > 0 && total() > MAX_IDLE_POINTS)) list.shift()?.kernels.release();
}

/**
 * Calls `work` with a double-precision FFT, and returns its result. If `backend` is `'simd'` but WebAssembly cannot run
 * on this thread, the FFT uses fft.js.
 */
export function withPreciseFft<Result>(points: number, backend: Backend, work: (fft: PooledFft) => Result): Result {
  let fft: PooledFft;
  try {
    fft = PooledFft.take(points, { backend, precision: 'double' });
  } catch (error) {
    if (!(error instanceof BinfoldError && error.code === 'backend-unavailable')) throw error;
    return withPreciseFft(points, 'fft.js', work);
  }
  try {
    runSteps(fft.prepare());
    return work(fft);
  } finally {
    fft.giveBack();
  }
}
