import { BIN_GROUP } from './kernels.js';

/** Returns the radix of each pass of a SIMD FFT, or `undefined` if the SIMD FFT does not support that many points. */
export function chooseRadices(points: number, lanes: number): number[] | undefined {
  if (points % BIN_GROUP !== 0) return undefined;
  const middle: number[] = [];
  let rest = points / (4 * lanes);
  // The passes between the first and the last are sorted by ascending radix. Late passes have short inner loops, so a
  // larger butterfly is needed there to outweigh the loop overhead.
  for (const radix of [4, 2, 3, 5, 7]) {
    for (; rest % radix === 0; rest /= radix) middle.push(radix);
  }
  return rest === 1 ? [4, ...middle.sort((a, b) => a - b), lanes] : undefined;
}
