/** The kernels' FFT over a whole signal at once, for what takes more than a product of spectra. */

import { createKernels } from '../engine/create-kernels.js';
import { binOffset, type Fft, type Kernels, laneCount, type Platform } from '../kernels/kernels.js';
import { chooseRadices } from '../kernels/radices.js';
import { type Constraints, withFallback } from '../planner/options.js';
import { nextPowerOfTwo, roundUp } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';

const LEAST_SIZE = 1024;

/** Filling the tables takes longer than several transforms, so the last one stays until it is collected. */
let idle: WeakRef<{ transform?: SignalFft }> | undefined;

/** Steps of a 256th keep a size close to the signal's, and divisible enough for the lanes. */
function sizeFor(frames: number, platform: Platform): number {
  const power = nextPowerOfTwo(Math.max(LEAST_SIZE, frames));
  if (platform.backend === 'fft.js') return power;
  const step = Math.max(LEAST_SIZE, power / 256);
  let size = roundUp(frames, step);
  while (!chooseRadices(size / 2, laneCount(platform))) size += step;
  return size;
}

/** A real signal of `size` frames, and two spectra. `Kernels` says where their bins lie. */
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

  /** Runs `work` on a transform of at least so many frames. */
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

  /** Samples that are not finite count as 0. */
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
   * A view of `size / 2` times the convolution that the two spectra stand for. Its negative times are at its end, with
   * their sign changed. Only the second spectrum stays as it was.
   */
  inverseOfProduct(): Float32Array | Float64Array {
    const { fft, frames, kernels } = this;
    const [[first, second], bins] = [this.spectra, this.size / 2];
    kernels.fold(frames, bins, bins, first, 1, 0, second, 1, false);
    fft.inverse(first, first + bins, frames, 0, fft.steps);
    return this.view(first);
  }

  /** A spectrum's magnitude at `(index + 1/2) / size` cycles per frame, up to the Nyquist frequency. */
  magnitude(spectrum: number, index: number): number {
    const { samples, lanes } = this.kernels;
    // The bins go round the whole circle, and those of its second half are mirrored between those of the first.
    const bin = index % 2 === 1 || index === 0 ? (index + 1) >> 1 : (this.size - index) >> 1;
    const at = spectrum + binOffset(bin, lanes);
    return Math.sqrt(samples[at] ** 2 + samples[at + lanes] ** 2);
  }

  /** Of a spectrum. Memory that grows spoils it, so it is not kept over a pause. */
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
