import { binOffset, laneCount, type Platform } from '../kernels/kernels.js';
import { DoubleFft } from '../kernels/portable/double-fft.js';
import { preciseFft } from '../kernels/simd/precise-fft.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import { memoize } from '../shared/memoize.js';

export type Values = CoefficientChunk['values'];

export function allocateValues({ precision }: Platform, count: number): Values {
  return precision === 'single' ? new Float32Array(count) : new Float64Array(count);
}

/**
 * Replaces a tiny coefficient with 0. Such values occur at the end of a reverb. They are inaudible, and multiplying by
 * them can give denormal numbers, which are slow.
 */
export function flushDenormal(value: number): number {
  return Math.abs(value) < 1e-19 ? 0 : value;
}

/** A complex spectrum, stored in groups: `lanes` real parts, followed by the `lanes` matching imaginary parts. */
export interface Bins {
  readonly samples: Float64Array;
  readonly lanes: number;
}

/**
 * Returns a function that copies `count` of the bins, starting at `firstBin`, into `values` at `offset`. The function
 * multiplies the bins by `scale`, and stores them in the memory layout of `platform`.
 */
export function binStorer(platform: Platform, { samples, lanes: sourceLanes }: Bins, scale: number) {
  const lanes = laneCount(platform);
  return (values: Values, offset: number, firstBin: number, count: number): void => {
    for (let bin = 0; bin < count; bin++) {
      const from = binOffset(firstBin + bin, sourceLanes);
      const to = offset + binOffset(bin, lanes);
      values[to] = flushDenormal(scale * samples[from]);
      values[to + lanes] = flushDenormal(scale * samples[from + sourceLanes]);
    }
  };
}

/**
 * FFTs on fft.js are cached, because partitions and tap changes reuse them. The cache holds eight FFTs of up to this
 * many points, and one larger FFT.
 */
const MAX_SMALL_POINTS = 2 ** 13;
const createFft = (points: number): DoubleFft => new DoubleFft(points, -1 / 4);
const smallFft = /* @__PURE__ */ memoize(createFft, 8);
const largeFft = /* @__PURE__ */ memoize(createFft, 1);

/**
 * Computes a spectrum of `points` bins in double precision. `load` writes the input into an array of zeros: the real
 * parts, followed by the imaginary parts. The result is valid only until the next FFT.
 */
export function spectrumOf({ backend }: Platform, points: number, load: (frames: Float64Array) => void): Bins {
  const simd = backend === 'simd' ? preciseFft(points) : undefined;
  if (simd) {
    load(simd.frames.fill(0));
    return { samples: simd.forward(), lanes: simd.lanes };
  }
  const fft = (points <= MAX_SMALL_POINTS ? smallFft : largeFft)(points);
  const { input, output } = fft;
  load(output.fill(0).subarray(0, 2 * points));
  for (let time = 0; time < points; time++) {
    input[2 * time] = output[time];
    input[2 * time + 1] = output[points + time];
  }
  fft.run();
  return { samples: output, lanes: 1 };
}
