/**
 * FFT butterflies of radix 3, 5 and 7. Inputs `j` and `radix - j` are multiplied by equal cosines and opposite sines.
 * So the code multiplies their sum by the cosines and their difference by the sines, and computes the outputs in
 * mirrored pairs.
 */
import { loadImaginary, loadReal, write } from './legs';
import { add, multiply, schedulingFence, splat, subtract, VECTOR } from './vector';

const COSINE_1_3: f64 = -0.5;
const SINE_1_3: f64 = 0.8660254037844387;
const COSINE_1_5: f64 = 0.30901699437494745;
const SINE_1_5: f64 = 0.9510565162951535;
const COSINE_2_5: f64 = -0.8090169943749473;
const SINE_2_5: f64 = 0.5877852522924732;
const COSINE_1_7: f64 = 0.6234898018587336;
const SINE_1_7: f64 = 0.7818314824680298;
const COSINE_2_7: f64 = -0.22252093395631434;
const SINE_2_7: f64 = 0.9749279121818236;
const COSINE_3_7: f64 = -0.900968867902419;
const SINE_3_7: f64 = 0.43388373911755823;

function weigh2(a: v128, aWeight: f64, b: v128, bWeight: f64): v128 {
  return add(multiply(a, splat(aWeight)), multiply(b, splat(bWeight)));
}

function weigh3(a: v128, aWeight: f64, b: v128, bWeight: f64, c: v128, cWeight: f64): v128 {
  return add(weigh2(a, aWeight, b, bWeight), multiply(c, splat(cWeight)));
}

function writeMirrored(
  inverse: bool,
  at: usize,
  step: usize,
  twiddles: usize,
  leg: usize,
  mirror: usize,
  evenReal: v128,
  evenImaginary: v128,
  oddReal: v128,
  oddImaginary: v128,
): void {
  write(inverse, at + leg * step, VECTOR, twiddles, leg, add(evenReal, oddImaginary), subtract(evenImaginary, oddReal));
  write(
    inverse,
    at + mirror * step,
    VECTOR,
    twiddles,
    mirror,
    subtract(evenReal, oddImaginary),
    add(evenImaginary, oddReal),
  );
}

export function radix3(inverse: bool, at: usize, step: usize, twiddles: usize): void {
  const real1 = loadReal(inverse, at + step, VECTOR, twiddles, 1);
  const imaginary1 = loadImaginary(inverse, at + step, VECTOR, twiddles, 1);
  const real2 = loadReal(inverse, at + 2 * step, VECTOR, twiddles, 2);
  const imaginary2 = loadImaginary(inverse, at + 2 * step, VECTOR, twiddles, 2);
  const sumReal1 = add(real1, real2);
  const differenceReal1 = subtract(real1, real2);
  const sumImaginary1 = add(imaginary1, imaginary2);
  const differenceImaginary1 = subtract(imaginary1, imaginary2);
  const real0 = loadReal(inverse, at, VECTOR, twiddles, 0);
  const imaginary0 = loadImaginary(inverse, at, VECTOR, twiddles, 0);
  write(inverse, at, VECTOR, twiddles, 0, add(real0, sumReal1), add(imaginary0, sumImaginary1));
  writeMirrored(
    inverse,
    at,
    step,
    twiddles,
    1,
    2,
    add(real0, multiply(sumReal1, splat(COSINE_1_3))),
    add(imaginary0, multiply(sumImaginary1, splat(COSINE_1_3))),
    multiply(differenceReal1, splat(SINE_1_3)),
    multiply(differenceImaginary1, splat(SINE_1_3)),
  );
}

export function radix5(inverse: bool, at: usize, step: usize, twiddles: usize): void {
  const real1 = loadReal(inverse, at + step, VECTOR, twiddles, 1);
  const imaginary1 = loadImaginary(inverse, at + step, VECTOR, twiddles, 1);
  const real4 = loadReal(inverse, at + 4 * step, VECTOR, twiddles, 4);
  const imaginary4 = loadImaginary(inverse, at + 4 * step, VECTOR, twiddles, 4);
  const sumReal1 = add(real1, real4);
  const differenceReal1 = subtract(real1, real4);
  const sumImaginary1 = add(imaginary1, imaginary4);
  const differenceImaginary1 = subtract(imaginary1, imaginary4);
  if (!inverse) schedulingFence(sumReal1, differenceReal1, sumImaginary1, differenceImaginary1);
  const real2 = loadReal(inverse, at + 2 * step, VECTOR, twiddles, 2);
  const imaginary2 = loadImaginary(inverse, at + 2 * step, VECTOR, twiddles, 2);
  const real3 = loadReal(inverse, at + 3 * step, VECTOR, twiddles, 3);
  const imaginary3 = loadImaginary(inverse, at + 3 * step, VECTOR, twiddles, 3);
  const sumReal2 = add(real2, real3);
  const differenceReal2 = subtract(real2, real3);
  const sumImaginary2 = add(imaginary2, imaginary3);
  const differenceImaginary2 = subtract(imaginary2, imaginary3);
  if (!inverse) schedulingFence(sumReal2, differenceReal2, sumImaginary2, differenceImaginary2);
  const real0 = loadReal(inverse, at, VECTOR, twiddles, 0);
  const imaginary0 = loadImaginary(inverse, at, VECTOR, twiddles, 0);
  write(
    inverse,
    at,
    VECTOR,
    twiddles,
    0,
    add(real0, add(sumReal1, sumReal2)),
    add(imaginary0, add(sumImaginary1, sumImaginary2)),
  );
  writeMirrored(
    inverse,
    at,
    step,
    twiddles,
    1,
    4,
    add(real0, weigh2(sumReal1, COSINE_1_5, sumReal2, COSINE_2_5)),
    add(imaginary0, weigh2(sumImaginary1, COSINE_1_5, sumImaginary2, COSINE_2_5)),
    weigh2(differenceReal1, SINE_1_5, differenceReal2, SINE_2_5),
    weigh2(differenceImaginary1, SINE_1_5, differenceImaginary2, SINE_2_5),
  );
  writeMirrored(
    inverse,
    at,
    step,
    twiddles,
    2,
    3,
    add(real0, weigh2(sumReal1, COSINE_2_5, sumReal2, COSINE_1_5)),
    add(imaginary0, weigh2(sumImaginary1, COSINE_2_5, sumImaginary2, COSINE_1_5)),
    weigh2(differenceReal1, SINE_2_5, differenceReal2, -SINE_1_5),
    weigh2(differenceImaginary1, SINE_2_5, differenceImaginary2, -SINE_1_5),
  );
}

export function radix7(inverse: bool, at: usize, step: usize, twiddles: usize): void {
  const real1 = loadReal(inverse, at + step, VECTOR, twiddles, 1);
  const imaginary1 = loadImaginary(inverse, at + step, VECTOR, twiddles, 1);
  const real6 = loadReal(inverse, at + 6 * step, VECTOR, twiddles, 6);
  const imaginary6 = loadImaginary(inverse, at + 6 * step, VECTOR, twiddles, 6);
  const sumReal1 = add(real1, real6);
  const differenceReal1 = subtract(real1, real6);
  const sumImaginary1 = add(imaginary1, imaginary6);
  const differenceImaginary1 = subtract(imaginary1, imaginary6);
  if (!inverse) schedulingFence(sumReal1, differenceReal1, sumImaginary1, differenceImaginary1);
  const real2 = loadReal(inverse, at + 2 * step, VECTOR, twiddles, 2);
  const imaginary2 = loadImaginary(inverse, at + 2 * step, VECTOR, twiddles, 2);
  const real5 = loadReal(inverse, at + 5 * step, VECTOR, twiddles, 5);
  const imaginary5 = loadImaginary(inverse, at + 5 * step, VECTOR, twiddles, 5);
  const sumReal2 = add(real2, real5);
  const differenceReal2 = subtract(real2, real5);
  const sumImaginary2 = add(imaginary2, imaginary5);
  const differenceImaginary2 = subtract(imaginary2, imaginary5);
  if (!inverse) schedulingFence(sumReal2, differenceReal2, sumImaginary2, differenceImaginary2);
  const real3 = loadReal(inverse, at + 3 * step, VECTOR, twiddles, 3);
  const imaginary3 = loadImaginary(inverse, at + 3 * step, VECTOR, twiddles, 3);
  const real4 = loadReal(inverse, at + 4 * step, VECTOR, twiddles, 4);
  const imaginary4 = loadImaginary(inverse, at + 4 * step, VECTOR, twiddles, 4);
  const sumReal3 = add(real3, real4);
  const differenceReal3 = subtract(real3, real4);
  const sumImaginary3 = add(imaginary3, imaginary4);
  const differenceImaginary3 = subtract(imaginary3, imaginary4);
  if (!inverse) schedulingFence(sumReal3, differenceReal3, sumImaginary3, differenceImaginary3);
  const real0 = loadReal(inverse, at, VECTOR, twiddles, 0);
  const imaginary0 = loadImaginary(inverse, at, VECTOR, twiddles, 0);
  write(
    inverse,
    at,
    VECTOR,
    twiddles,
    0,
    add(real0, add(add(sumReal1, sumReal2), sumReal3)),
    add(imaginary0, add(add(sumImaginary1, sumImaginary2), sumImaginary3)),
  );
  writeMirrored(
    inverse,
    at,
    step,
    twiddles,
    1,
    6,
    add(real0, weigh3(sumReal1, COSINE_1_7, sumReal2, COSINE_2_7, sumReal3, COSINE_3_7)),
    add(imaginary0, weigh3(sumImaginary1, COSINE_1_7, sumImaginary2, COSINE_2_7, sumImaginary3, COSINE_3_7)),
    weigh3(differenceReal1, SINE_1_7, differenceReal2, SINE_2_7, differenceReal3, SINE_3_7),
    weigh3(differenceImaginary1, SINE_1_7, differenceImaginary2, SINE_2_7, differenceImaginary3, SINE_3_7),
  );
  writeMirrored(
    inverse,
    at,
    step,
    twiddles,
    2,
    5,
    add(real0, weigh3(sumReal1, COSINE_2_7, sumReal2, COSINE_3_7, sumReal3, COSINE_1_7)),
    add(imaginary0, weigh3(sumImaginary1, COSINE_2_7, sumImaginary2, COSINE_3_7, sumImaginary3, COSINE_1_7)),
    weigh3(differenceReal1, SINE_2_7, differenceReal2, -SINE_3_7, differenceReal3, -SINE_1_7),
    weigh3(differenceImaginary1, SINE_2_7, differenceImaginary2, -SINE_3_7, differenceImaginary3, -SINE_1_7),
  );
  writeMirrored(
    inverse,
    at,
    step,
    twiddles,
    3,
    4,
    add(real0, weigh3(sumReal1, COSINE_3_7, sumReal2, COSINE_1_7, sumReal3, COSINE_2_7)),
    add(imaginary0, weigh3(sumImaginary1, COSINE_3_7, sumImaginary2, COSINE_1_7, sumImaginary3, COSINE_2_7)),
    weigh3(differenceReal1, SINE_3_7, differenceReal2, -SINE_1_7, differenceReal3, SINE_2_7),
    weigh3(differenceImaginary1, SINE_3_7, differenceImaginary2, -SINE_1_7, differenceImaginary3, SINE_2_7),
  );
}
