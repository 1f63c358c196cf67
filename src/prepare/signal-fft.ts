/**
 * One large FFT of a whole signal, on the kernels. It serves jobs that need the spectrum itself, such as deconvolution.
 */

import { createKernels } from '../engine/create-kernels.js';
import { binOffset, type Fft, type Kernels, laneCount, type Platform } from '../kernels/kernels.js';
import { chooseRadices } from '../kernels/radices.js';
import { type Constraints, withFallback } from '../planner/options.js';
import { nextPowerOfTwo, roundUp } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';

const LEAST_SIZE = 1024;

/**
 * The most recently used `SignalFft`, held weakly. It is reused because filling its tables takes longer than several
 * transforms.
 */
let idle: WeakRef<{ transform?: SignalFft }> | undefined;

/**
 * Returns an FFT size of at least `frames`. With SIMD, the size is a multiple of the next power of two divided by 256:
 * of 512, for example, if `frames` is 100,000. Such a size is close to `frames`, and has the factors of two that the
 * SIMD FFT needs.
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
  private readonly frames: number;
  private readonly fft: Fft;
  private isPrepared = false;

  private constructor(
    readonly size: number,
    private readonly platform: Platform,
  ) {
    const kernels = createKernels(platform, 3 * size);
    this.kernels = kernels;
    this.fft = kernels.createFft(size / 2);
    this.frames = kernels.allocate(size);
    this.spectra = [kernels.allocate(size), kernels.allocate(size)];
  }

  /** Calls `work` with an FFT of at least `frames` frames. The FFT must not be used after `work` has finished. */
  static *use<Result>(
    frames: number,
    constraints: Constraints,
    work: (transform: SignalFft) => Steps<Result>,
  ): Steps<Result> {
    const transform = withFallback(constraints, (platform) => SignalFft.take(sizeFor(frames, platform), platform));
    try {
      if (!transform.isPrepared) {
        transform.kernels.releaseWhenCollected?.();
        yield* transform.kernels.prepare();
        transform.isPrepared = true;
      }
      return yield* work(transform);
    } finally {
      transform.keep();
    }
  }

  private static take(size: number, { backend, precision }: Platform): SignalFft {
    const box = idle?.deref() ?? {};
    const last = box.transform;
    box.transform = undefined;
    if (last?.size === size && last.platform.backend === backend && last.platform.precision === precision) return last;
    last?.kernels.release();
    return new SignalFft(size, { backend, precision });
  }

  /**
   * Transforms `samples`, padded with zeros, into the spectrum at the address `spectrum`. NaN and infinities count as
   * 0.
   */
  *forward(samples: ArrayLike<number>, spectrum: number): Steps<void> {
    const { fft, frames, size } = this;
    this.view(frames).fill(0, samples.length).set(samples);
    this.kernels.copySanitized(frames, frames, samples.length);
    for (let step = 0; step < fft.steps; step++) {
      fft.forward(frames, frames + size / 2, spectrum, step, step + 1);
      yield;
    }
  }

  /**
   * Multiplies the two spectra and returns a view of the inverse FFT, which is the convolution scaled by `size / 2`.
   * Samples at negative times wrap to the end of the view, with their sign inverted. The first spectrum is overwritten.
   */
  inverseOfProduct(): Float32Array | Float64Array {
    const { fft, frames, kernels } = this;
    const [[first, second], bins] = [this.spectra, this.size / 2];
    kernels.fold(frames, bins, bins, first, 1, 0, second, 1, false);
    fft.inverse(first, first + bins, frames, 0, fft.steps);
    return this.view(first);
  }

  /** Returns a spectrum's magnitude at `(index + 1/2) / size` cycles per frame. `index` must be below `size / 2`. */
  magnitude(spectrum: number, index: number): number {
    const { samples, lanes } = this.kernels;
    // Stored bin `k` lies at `(2k - 1/2) / size` cycles per frame, which covers the odd values of `index`. For an even
    // `index`, read the bin at the negative of the frequency, where a real signal has the same magnitude.
    const bin = index % 2 === 1 || index === 0 ? (index + 1) >> 1 : (this.size - index) >> 1;
    const at = spectrum + binOffset(bin, lanes);
    return Math.sqrt(samples[at] ** 2 + samples[at + lanes] ** 2);
  }

  /**
   * Returns a view of the `size` samples at `address`. Do not keep the view across a `yield`, because it becomes
   * invalid when the WebAssembly memory grows.
   */
  view(address: number): Float32Array | Float64Array {
    return this.kernels.samples.subarray(address, address + this.size);
  }

  private keep(): void {
    const box = idle?.deref() ?? {};
    box.transform?.kernels.release();
    box.transform = this;
    if (typeof WeakRef === 'function') idle = new WeakRef(box);
    else this.kernels.release();
  }
}
