/**
 * One large FFT of a whole signal, on the kernels. It serves jobs that need the spectrum itself, such as deconvolution.
 */

import { PooledFft } from '../engine/fft-pool.js';
import { binOffset, type Kernels, laneCount, type Platform } from '../kernels/kernels.js';
import { chooseRadices } from '../kernels/radices.js';
import { type Constraints, withFallback } from '../planner/options.js';
import { nextPowerOfTwo, roundUp } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';

const LEAST_SIZE = 1024;

/**
 * Returns an FFT size of at least `frames`. SIMD sizes are multiples of 1/256 of the next power of two. That keeps the
 * size close to `frames`, and gives it the factors of two that the SIMD FFT needs.
 */
function sizeFor(frames: number, platform: Platform): number {
  const power = nextPowerOfTwo(Math.max(LEAST_SIZE, frames));
  if (platform.backend === 'fft.js') return power;
  const step = Math.max(LEAST_SIZE, power / 256);
  let size = roundUp(frames, step);
  while (!chooseRadices(size / 2, laneCount(platform))) size += step;
  return size;
}

/** A real FFT of `size` frames, with memory for two spectra. `kernels.ts` defines the frequencies of the bins. */
export class SignalFft {
  readonly kernels: Kernels;
  /** The addresses of the spectra, each of `size / 2` bins. */
  readonly spectra: readonly [number, number];
  readonly size: number;

  private constructor(private readonly pooled: PooledFft) {
    this.kernels = pooled.kernels;
    this.spectra = pooled.spectra;
    this.size = 2 * pooled.points;
  }

  /** Calls `work` with an FFT of at least `frames` frames. The FFT must not be used after `work` has finished. */
  static *use<Result>(
    frames: number,
    constraints: Constraints,
    work: (transform: SignalFft) => Steps<Result>,
  ): Steps<Result> {
    const pooled = withFallback(constraints, (platform) => PooledFft.take(sizeFor(frames, platform) / 2, platform));
    try {
      yield* pooled.prepare();
      return yield* work(new SignalFft(pooled));
    } finally {
      pooled.giveBack();
    }
  }

  /**
   * Transforms `samples`, padded with zeros, into the spectrum at the address `spectrum`. NaN and infinities count as
   * 0.
   */
  *forward(samples: ArrayLike<number>, spectrum: number): Steps<void> {
    const { fft, frames, points } = this.pooled;
    this.view(frames).fill(0, samples.length).set(samples);
    this.kernels.copySanitized(frames, frames, samples.length);
    for (let step = 0; step < fft.steps; step++) {
      fft.forward(frames, frames + points, spectrum, step, step + 1);
      yield;
    }
  }

  /**
   * Multiplies the two spectra and returns a view of the inverse FFT, which is the convolution scaled by `size / 2`.
   * Samples at negative times wrap to the end of the view, with their sign inverted. The first spectrum is overwritten.
   */
  inverseOfProduct(): Float32Array | Float64Array {
    const { fft, frames, kernels } = this.pooled;
    const [[first, second], bins] = [this.spectra, this.size / 2];
    kernels.fold(frames, bins, bins, first, 1, 0, second, 1, false);
    fft.inverse(first, first + bins, frames, 0, fft.steps);
    return this.view(first);
  }

  /** Returns a spectrum's magnitude at `(index + 1/2) / size` cycles per frame. `index` must be below `size / 2`. */
  magnitude(spectrum: number, index: number): number {
    const { samples, lanes } = this.kernels;
    // The stored bins cover all frequencies up to the sample rate. Mirrored at the Nyquist frequency, the upper half of
    // them falls between the bins of the lower half.
    const bin = index % 2 === 1 || index === 0 ? (index + 1) >> 1 : (this.size - index) >> 1;
    const at = spectrum + binOffset(bin, lanes);
    return Math.sqrt(samples[at] ** 2 + samples[at + lanes] ** 2);
  }

  /**
   * Returns a view of the `size` samples at `address`. Do not keep the view across a `yield`, because it becomes
   * invalid when the WebAssembly memory grows.
   */
  view(address: number): Float32Array | Float64Array {
    return this.pooled.view(address);
  }
}
