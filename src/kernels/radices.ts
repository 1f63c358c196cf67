import { BIN_GROUP } from './kernels.js';

/** The radix of each pass of a SIMD FFT, or nothing if the length needs the general route. */
export function chooseRadices(points: number, lanes: number): number[] | undefined {
  if (points % BIN_GROUP !== 0) return undefined;
  const middle: number[] = [];
  let rest = points / (4 * lanes);
  // Late passes have short inner loops, which only the larger butterflies pay for.
  for (const radix of [4, 2, 3, 5, 7]) {
    for (; rest % radix === 0; rest /= radix) middle.push(radix);
  }
  return rest === 1 ? [4, ...middle.sort((a, b) => a - b), lanes] : undefined;
}
