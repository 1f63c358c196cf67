import { binOffset, laneCount, type Platform } from '../kernels/kernels.js';
import type { DoubleFft } from '../kernels/portable/double-fft.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';

export type Values = CoefficientChunk['values'];

export function allocateValues({ precision }: Platform, count: number): Values {
  return precision === 'single' ? new Float32Array(count) : new Float64Array(count);
}

/** The far tail of a reverb can be small enough to make slow denormal products, and is inaudible long before. */
export function flushDenormal(value: number): number {
  return Math.abs(value) < 1e-19 ? 0 : value;
}

/** What stores `count` of an FFT's bins, scaled and from `firstBin` on, as the kernels want them at `offset`. */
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
