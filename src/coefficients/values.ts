import { binOffset, type Platform } from '../kernels/kernels.js';
import type { Piece } from '../model/piece.js';

export type Values = Piece['values'];

export function allocateValues({ precision }: Platform, count: number): Values {
  return precision === 'single' ? new Float32Array(count) : new Float64Array(count);
}

/** The far tail of a reverb can be small enough to make slow denormal products, and is inaudible long before. */
export function flushDenormal(value: number): number {
  return Math.abs(value) < 1e-19 ? 0 : value;
}

/** Stores `count` bins of an interleaved spectrum, from `firstBin` on, as the kernels want them at `offset`. */
export function storeBins(
  values: Values,
  offset: number,
  lanes: number,
  spectrum: Float64Array,
  firstBin: number,
  count: number,
  scale: number,
): void {
  for (let bin = 0; bin < count; bin++) {
    const at = offset + binOffset(bin, lanes);
    values[at] = flushDenormal(scale * spectrum[2 * (firstBin + bin)]);
    values[at + lanes] = flushDenormal(scale * spectrum[2 * (firstBin + bin) + 1]);
  }
}
