/** FFT butterflies of radix 2 and 4. They operate on whole vectors, in which each lane belongs to a separate FFT. */
import { loadImaginary, loadReal, write } from './legs';
import { add, schedulingFence, subtract, VECTOR } from './vector';

export function radix2(inverse: bool, at: usize, step: usize, twiddles: usize): void {
  const real0 = loadReal(inverse, at, VECTOR, twiddles, 0);
  const imaginary0 = loadImaginary(inverse, at, VECTOR, twiddles, 0);
  const real1 = loadReal(inverse, at + step, VECTOR, twiddles, 1);
  const imaginary1 = loadImaginary(inverse, at + step, VECTOR, twiddles, 1);
  write(inverse, at, VECTOR, twiddles, 0, add(real0, real1), add(imaginary0, imaginary1));
  write(inverse, at + step, VECTOR, twiddles, 1, subtract(real0, real1), subtract(imaginary0, imaginary1));
}

/**
 * A radix-4 butterfly. `fromStep` and `toStep` are the distances between its four inputs and between its four outputs.
 * `fromGap` and `toGap` are the distances from a real part to its imaginary part. All are in bytes. The source and the
 * target have separate layouts, because the first pass also uses this function to read the signal.
 */
export function radix4(
  inverse: bool,
  from: usize,
  fromStep: usize,
  fromGap: usize,
  to: usize,
  toStep: usize,
  toGap: usize,
  twiddles: usize,
): void {
  const real0 = loadReal(inverse, from, fromGap, twiddles, 0);
  const imaginary0 = loadImaginary(inverse, from, fromGap, twiddles, 0);
  const real2 = loadReal(inverse, from + 2 * fromStep, fromGap, twiddles, 2);
  const imaginary2 = loadImaginary(inverse, from + 2 * fromStep, fromGap, twiddles, 2);
  const evenSumReal = add(real0, real2);
  const evenSumImaginary = add(imaginary0, imaginary2);
  const evenDifferenceReal = subtract(real0, real2);
  const evenDifferenceImaginary = subtract(imaginary0, imaginary2);
  if (!inverse) schedulingFence(evenSumReal, evenSumImaginary, evenDifferenceReal, evenDifferenceImaginary);
  const real1 = loadReal(inverse, from + fromStep, fromGap, twiddles, 1);
  const imaginary1 = loadImaginary(inverse, from + fromStep, fromGap, twiddles, 1);
  const real3 = loadReal(inverse, from + 3 * fromStep, fromGap, twiddles, 3);
  const imaginary3 = loadImaginary(inverse, from + 3 * fromStep, fromGap, twiddles, 3);
  const oddSumReal = add(real1, real3);
  const oddSumImaginary = add(imaginary1, imaginary3);
  const oddDifferenceReal = subtract(real1, real3);
  const oddDifferenceImaginary = subtract(imaginary1, imaginary3);
  write(inverse, to, toGap, twiddles, 0, add(evenSumReal, oddSumReal), add(evenSumImaginary, oddSumImaginary));
  write(
    inverse,
    to + 2 * toStep,
    toGap,
    twiddles,
    2,
    subtract(evenSumReal, oddSumReal),
    subtract(evenSumImaginary, oddSumImaginary),
  );
  write(
    inverse,
    to + toStep,
    toGap,
    twiddles,
    1,
    add(evenDifferenceReal, oddDifferenceImaginary),
    subtract(evenDifferenceImaginary, oddDifferenceReal),
  );
  write(
    inverse,
    to + 3 * toStep,
    toGap,
    twiddles,
    3,
    subtract(evenDifferenceReal, oddDifferenceImaginary),
    add(evenDifferenceImaginary, oddDifferenceReal),
  );
}
