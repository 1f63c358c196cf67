import { binOffset, laneCount, type Platform } from '../kernels/kernels.js';
import type { DoubleFft } from '../kernels/portable/double-fft.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';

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

/**
 * Returns a function that copies `count` bins of the FFT's output, starting at `firstBin`, into `values` at `offset`.
 * The function multiplies the bins by `scale`, and stores them in the memory layout that the kernels use.
 */
export function binStorer(platform: Platform, { output }: DoubleFft, scale: number) {
  const lanes = laneCount(platform);
  return (values: Values, offset: number, firstBin: number, count: number): void => {
    for (let bin = 0; bin < count; bin++) {
      const at = offset + binOffset(bin, lanes);
      values[at] = flushDenormal(scale * output[2 * (firstBin + bin)]);
      values[at + lanes] = flushDenormal(scale * output[2 * (firstBin + bin) + 1]);
    }
  };
}
