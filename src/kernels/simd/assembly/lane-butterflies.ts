/**
 * The last pass of the FFT, which combines the separate transforms of the SIMD lanes into one spectrum in natural
 * order. It has radix 4 in single precision, and radix 2 in double precision. The vectors are transposed first, so that
 * each lane becomes one input of the butterfly.
 */
import {
  add,
  highHalves,
  lowHalves,
  PAIR,
  productImaginary,
  productReal,
  schedulingFence,
  subtract,
  VECTOR,
  zipHigh,
  zipLow,
} from './vector';

function twiddleReal(real: v128, imaginary: v128, twiddle: usize): v128 {
  return productReal(real, imaginary, v128.load(twiddle), v128.load(twiddle, VECTOR));
}

function twiddleImaginary(real: v128, imaginary: v128, twiddle: usize): v128 {
  return productImaginary(real, imaginary, v128.load(twiddle), v128.load(twiddle, VECTOR));
}

function storePair(at: usize, real: v128, imaginary: v128): void {
  v128.store(at, real);
  v128.store(at, imaginary, VECTOR);
}

/**
 * Returns a vector that holds lane `index` of `a`, `b`, `c` and `d`. The optimizer shares the first shuffles between
 * the calls for the four lanes.
 */
function lane(index: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  const front = index < 2 ? zipLow(a, b) : zipHigh(a, b);
  const back = index < 2 ? zipLow(c, d) : zipHigh(c, d);
  return index % 2 === 0 ? lowHalves(front, back) : highHalves(front, back);
}

function loadLane(index: i32, at: usize, step: usize, part: usize): v128 {
  return lane(
    index,
    v128.load(at + part),
    v128.load(at + step + part),
    v128.load(at + 2 * step + part),
    v128.load(at + 3 * step + part),
  );
}

function storeLanes(at: usize, step: usize, part: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at + part, lane(0, a, b, c, d));
  v128.store(at + step + part, lane(1, a, b, c, d));
  v128.store(at + 2 * step + part, lane(2, a, b, c, d));
  v128.store(at + 3 * step + part, lane(3, a, b, c, d));
}

export function joinFourLanes(lanes: usize, bins: usize, step: usize, twiddles: usize): void {
  const real0 = loadLane(0, lanes, step, 0);
  const real1 = loadLane(1, lanes, step, 0);
  const real2 = loadLane(2, lanes, step, 0);
  const real3 = loadLane(3, lanes, step, 0);
  const imaginary0 = loadLane(0, lanes, step, VECTOR);
  const imaginary1 = loadLane(1, lanes, step, VECTOR);
  const imaginary2 = loadLane(2, lanes, step, VECTOR);
  const imaginary3 = loadLane(3, lanes, step, VECTOR);
  const turnedReal1 = twiddleReal(real1, imaginary1, twiddles);
  const turnedImaginary1 = twiddleImaginary(real1, imaginary1, twiddles);
  schedulingFence(turnedReal1, turnedImaginary1, real3, imaginary3);
  const turnedReal2 = twiddleReal(real2, imaginary2, twiddles + PAIR);
  const turnedImaginary2 = twiddleImaginary(real2, imaginary2, twiddles + PAIR);
  const evenSumReal = add(real0, turnedReal2);
  const evenSumImaginary = add(imaginary0, turnedImaginary2);
  const evenDifferenceReal = subtract(real0, turnedReal2);
  const evenDifferenceImaginary = subtract(imaginary0, turnedImaginary2);
  schedulingFence(evenSumReal, evenSumImaginary, evenDifferenceReal, evenDifferenceImaginary);
  const turnedReal3 = twiddleReal(real3, imaginary3, twiddles + 2 * PAIR);
  const turnedImaginary3 = twiddleImaginary(real3, imaginary3, twiddles + 2 * PAIR);
  const oddSumReal = add(turnedReal1, turnedReal3);
  const oddSumImaginary = add(turnedImaginary1, turnedImaginary3);
  const oddDifferenceReal = subtract(turnedReal1, turnedReal3);
  const oddDifferenceImaginary = subtract(turnedImaginary1, turnedImaginary3);
  storePair(bins, add(evenSumReal, oddSumReal), add(evenSumImaginary, oddSumImaginary));
  storePair(bins + 2 * step, subtract(evenSumReal, oddSumReal), subtract(evenSumImaginary, oddSumImaginary));
  storePair(
    bins + step,
    add(evenDifferenceReal, oddDifferenceImaginary),
    subtract(evenDifferenceImaginary, oddDifferenceReal),
  );
  storePair(
    bins + 3 * step,
    subtract(evenDifferenceReal, oddDifferenceImaginary),
    add(evenDifferenceImaginary, oddDifferenceReal),
  );
}

/** The inverse of `joinFourLanes`. Like every inverse pass, it exchanges real and imaginary parts. */
export function splitFourLanes(lanes: usize, bins: usize, step: usize, twiddles: usize): void {
  const evenSumReal = add(v128.load(bins, VECTOR), v128.load(bins + 2 * step, VECTOR));
  const evenDifferenceReal = subtract(v128.load(bins, VECTOR), v128.load(bins + 2 * step, VECTOR));
  const evenSumImaginary = add(v128.load(bins), v128.load(bins + 2 * step));
  const evenDifferenceImaginary = subtract(v128.load(bins), v128.load(bins + 2 * step));
  const oddSumReal = add(v128.load(bins + step, VECTOR), v128.load(bins + 3 * step, VECTOR));
  const oddDifferenceReal = subtract(v128.load(bins + step, VECTOR), v128.load(bins + 3 * step, VECTOR));
  const oddSumImaginary = add(v128.load(bins + step), v128.load(bins + 3 * step));
  const oddDifferenceImaginary = subtract(v128.load(bins + step), v128.load(bins + 3 * step));
  const real1 = add(evenDifferenceReal, oddDifferenceImaginary);
  const imaginary1 = subtract(evenDifferenceImaginary, oddDifferenceReal);
  const real3 = subtract(evenDifferenceReal, oddDifferenceImaginary);
  const imaginary3 = add(evenDifferenceImaginary, oddDifferenceReal);
  const real2 = subtract(evenSumReal, oddSumReal);
  const imaginary2 = subtract(evenSumImaginary, oddSumImaginary);
  const turnedReal1 = twiddleReal(real1, imaginary1, twiddles);
  const turnedImaginary1 = twiddleImaginary(real1, imaginary1, twiddles);
  const real0 = add(evenSumReal, oddSumReal);
  const imaginary0 = add(evenSumImaginary, oddSumImaginary);
  schedulingFence(turnedReal1, turnedImaginary1, real0, imaginary0);
  const turnedReal2 = twiddleReal(real2, imaginary2, twiddles + PAIR);
  const turnedImaginary2 = twiddleImaginary(real2, imaginary2, twiddles + PAIR);
  schedulingFence(turnedReal2, turnedImaginary2, real3, imaginary3);
  const turnedReal3 = twiddleReal(real3, imaginary3, twiddles + 2 * PAIR);
  const turnedImaginary3 = twiddleImaginary(real3, imaginary3, twiddles + 2 * PAIR);
  storeLanes(lanes, step, VECTOR, real0, turnedReal1, turnedReal2, turnedReal3);
  storeLanes(lanes, step, 0, imaginary0, turnedImaginary1, turnedImaginary2, turnedImaginary3);
}

export function joinTwoLanes(lanes: usize, step: usize, bins: usize, binStep: usize, twiddles: usize): void {
  const real0 = lowHalves(v128.load(lanes), v128.load(lanes + step));
  const imaginary0 = lowHalves(v128.load(lanes, VECTOR), v128.load(lanes + step, VECTOR));
  const real1 = highHalves(v128.load(lanes), v128.load(lanes + step));
  const imaginary1 = highHalves(v128.load(lanes, VECTOR), v128.load(lanes + step, VECTOR));
  const turnedReal = twiddleReal(real1, imaginary1, twiddles);
  const turnedImaginary = twiddleImaginary(real1, imaginary1, twiddles);
  storePair(bins, add(real0, turnedReal), add(imaginary0, turnedImaginary));
  storePair(bins + binStep, subtract(real0, turnedReal), subtract(imaginary0, turnedImaginary));
}

export function splitTwoLanes(lanes: usize, step: usize, bins: usize, binStep: usize, twiddles: usize): void {
  const real0 = add(v128.load(bins, VECTOR), v128.load(bins + binStep, VECTOR));
  const imaginary0 = add(v128.load(bins), v128.load(bins + binStep));
  const real1 = subtract(v128.load(bins, VECTOR), v128.load(bins + binStep, VECTOR));
  const imaginary1 = subtract(v128.load(bins), v128.load(bins + binStep));
  const turnedReal = twiddleReal(real1, imaginary1, twiddles);
  const turnedImaginary = twiddleImaginary(real1, imaginary1, twiddles);
  storePair(lanes, lowHalves(imaginary0, turnedImaginary), lowHalves(real0, turnedReal));
  storePair(lanes + step, highHalves(imaginary0, turnedImaginary), highHalves(real0, turnedReal));
}
