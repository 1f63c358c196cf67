/** Butterflies on whole vectors: each lane belongs to an FFT of its own. */
import { readImaginary, readReal, write } from './legs';
import { add, schedulingFence, subtract, VECTOR } from './vector';

export function radix2(inverse: bool, at: usize, step: usize, twiddles: usize): void {
  const real0 = readReal(inverse, at, VECTOR, twiddles, 0);
  const imaginary0 = readImaginary(inverse, at, VECTOR, twiddles, 0);
  const real1 = readReal(inverse, at + step, VECTOR, twiddles, 1);
  const imaginary1 = readImaginary(inverse, at + step, VECTOR, twiddles, 1);
  write(inverse, at, VECTOR, twiddles, 0, add(real0, real1), add(imaginary0, imaginary1));
  write(inverse, at + step, VECTOR, twiddles, 1, subtract(real0, real1), subtract(imaginary0, imaginary1));
}

/** Also the pass that touches the signal, whose parts lie apart: a gap is from real to imaginary. */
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
  const real0 = readReal(inverse, from, fromGap, twiddles, 0);
  const imaginary0 = readImaginary(inverse, from, fromGap, twiddles, 0);
  const real2 = readReal(inverse, from + 2 * fromStep, fromGap, twiddles, 2);
  const imaginary2 = readImaginary(inverse, from + 2 * fromStep, fromGap, twiddles, 2);
  const evenSumReal = add(real0, real2);
  const evenSumImaginary = add(imaginary0, imaginary2);
  const evenDifferenceReal = subtract(real0, real2);
  const evenDifferenceImaginary = subtract(imaginary0, imaginary2);
  if (!inverse) schedulingFence(evenSumReal, evenSumImaginary, evenDifferenceReal, evenDifferenceImaginary);
  const real1 = readReal(inverse, from + fromStep, fromGap, twiddles, 1);
  const imaginary1 = readImaginary(inverse, from + fromStep, fromGap, twiddles, 1);
  const real3 = readReal(inverse, from + 3 * fromStep, fromGap, twiddles, 3);
  const imaginary3 = readImaginary(inverse, from + 3 * fromStep, fromGap, twiddles, 3);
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
