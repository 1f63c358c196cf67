import { withPreciseFft } from '../engine/fft-pool.js';
import { binOffset, type Kernels, laneCount, type Platform } from '../kernels/kernels.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';

export type Values = CoefficientChunk['values'];

/** A view of the kernels' memory. */
export type Samples = Kernels['samples'];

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

/** Bins in the kernels' memory layout, for a back end with this many `lanes`. */
export interface Bins {
  readonly samples: Samples;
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
 * Computes one spectrum of `points` bins in double precision. `load` writes the input into an array of zeros: the real
 * parts, followed by the imaginary parts. `read` gets the spectrum, and must not keep it.
 */
export function transformOnce<Result>(
  { backend }: Platform,
  points: number,
  load: (frames: Samples) => void,
  read: (bins: Bins) => Result,
): Result {
  return withPreciseFft(points, backend, (fft) => {
    load(fft.view(fft.frames).fill(0));
    return read({ samples: fft.forward(), lanes: fft.kernels.lanes });
  });
}
