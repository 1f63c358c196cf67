/**
 * The butterfly that joins the lanes' separate transforms into one spectrum, in natural order:
 * radix 4 in single precision, radix 2 in double. A transposition turns lanes into legs.
 */
import {
  add,
  highHalves,
  lowHalves,
  PAIR,
  productImaginary,
  productReal,
  subtract,
  VECTOR,
  zipHigh,
  zipLow,
} from './vector';

function turnReal(real: v128, imaginary: v128, twiddle: usize): v128 {
  return productReal(real, imaginary, v128.load(twiddle), v128.load(twiddle, VECTOR));
}

function turnImaginary(real: v128, imaginary: v128, twiddle: usize): v128 {
  return productImaginary(real, imaginary, v128.load(twiddle), v128.load(twiddle, VECTOR));
}

function storePair(at: usize, real: v128, imaginary: v128): void {
  v128.store(at, real);
  v128.store(at, imaginary, VECTOR);
}

function storeTransposed(at: usize, leg0: v128, leg1: v128, leg2: v128, leg3: v128): void {
  const low01 = zipLow(leg0, leg1);
  const low23 = zipLow(leg2, leg3);
  v128.store(at, lowHalves(low01, low23));
  v128.store(at, highHalves(low01, low23), PAIR);
  const high01 = zipHigh(leg0, leg1);
  const high23 = zipHigh(leg2, leg3);
  v128.store(at, lowHalves(high01, high23), 2 * PAIR);
  v128.store(at, highHalves(high01, high23), 3 * PAIR);
}

/** One lane of each of four vectors that lie a pair apart. */
function loadLane(at: usize, lane: i32): v128 {
  const first = v128.load(at);
  const second = v128.load(at, PAIR);
  const third = v128.load(at, 2 * PAIR);
  const fourth = v128.load(at, 3 * PAIR);
  const front = lane < 2 ? zipLow(first, second) : zipHigh(first, second);
  const back = lane < 2 ? zipLow(third, fourth) : zipHigh(third, fourth);
  return lane % 2 === 0 ? lowHalves(front, back) : highHalves(front, back);
}

function turnedLaneReal(at: usize, lane: i32, twiddles: usize): v128 {
  return turnReal(loadLane(at, lane), loadLane(at + VECTOR, lane), twiddles + <usize>(lane - 1) * PAIR);
}

function turnedLaneImaginary(at: usize, lane: i32, twiddles: usize): v128 {
  return turnImaginary(loadLane(at, lane), loadLane(at + VECTOR, lane), twiddles + <usize>(lane - 1) * PAIR);
}

export function joinFourLanes(lanes: usize, bins: usize, binStep: usize, twiddles: usize): void {
  const real0 = loadLane(lanes, 0);
  const imaginary0 = loadLane(lanes + VECTOR, 0);
  const real1 = turnedLaneReal(lanes, 1, twiddles);
  const imaginary1 = turnedLaneImaginary(lanes, 1, twiddles);
  const real2 = turnedLaneReal(lanes, 2, twiddles);
  const imaginary2 = turnedLaneImaginary(lanes, 2, twiddles);
  const real3 = turnedLaneReal(lanes, 3, twiddles);
  const imaginary3 = turnedLaneImaginary(lanes, 3, twiddles);
  storePair(
    bins,
    add(add(real0, real2), add(real1, real3)),
    add(add(imaginary0, imaginary2), add(imaginary1, imaginary3)),
  );
  storePair(
    bins + 2 * binStep,
    subtract(add(real0, real2), add(real1, real3)),
    subtract(add(imaginary0, imaginary2), add(imaginary1, imaginary3)),
  );
  storePair(
    bins + binStep,
    add(subtract(real0, real2), subtract(imaginary1, imaginary3)),
    subtract(subtract(imaginary0, imaginary2), subtract(real1, real3)),
  );
  storePair(
    bins + 3 * binStep,
    subtract(subtract(real0, real2), subtract(imaginary1, imaginary3)),
    add(subtract(imaginary0, imaginary2), subtract(real1, real3)),
  );
}

/** The inverse of `joinFourLanes`. Like every inverse pass, it exchanges real and imaginary parts. */
export function splitFourLanes(lanes: usize, bins: usize, binStep: usize, twiddles: usize): void {
  const evenSumReal = add(v128.load(bins, VECTOR), v128.load(bins + 2 * binStep, VECTOR));
  const evenDifferenceReal = subtract(v128.load(bins, VECTOR), v128.load(bins + 2 * binStep, VECTOR));
  const evenSumImaginary = add(v128.load(bins), v128.load(bins + 2 * binStep));
  const evenDifferenceImaginary = subtract(v128.load(bins), v128.load(bins + 2 * binStep));
  const oddSumReal = add(v128.load(bins + binStep, VECTOR), v128.load(bins + 3 * binStep, VECTOR));
  const oddDifferenceReal = subtract(v128.load(bins + binStep, VECTOR), v128.load(bins + 3 * binStep, VECTOR));
  const oddSumImaginary = add(v128.load(bins + binStep), v128.load(bins + 3 * binStep));
  const oddDifferenceImaginary = subtract(v128.load(bins + binStep), v128.load(bins + 3 * binStep));
  const real1 = add(evenDifferenceReal, oddDifferenceImaginary);
  const imaginary1 = subtract(evenDifferenceImaginary, oddDifferenceReal);
  const real3 = subtract(evenDifferenceReal, oddDifferenceImaginary);
  const imaginary3 = add(evenDifferenceImaginary, oddDifferenceReal);
  const real2 = subtract(evenSumReal, oddSumReal);
  const imaginary2 = subtract(evenSumImaginary, oddSumImaginary);
  const turnedReal1 = turnReal(real1, imaginary1, twiddles);
  const turnedImaginary1 = turnImaginary(real1, imaginary1, twiddles);
  const turnedReal2 = turnReal(real2, imaginary2, twiddles + PAIR);
  const turnedImaginary2 = turnImaginary(real2, imaginary2, twiddles + PAIR);
  const turnedReal3 = turnReal(real3, imaginary3, twiddles + 2 * PAIR);
  const turnedImaginary3 = turnImaginary(real3, imaginary3, twiddles + 2 * PAIR);
  storeTransposed(lanes + VECTOR, add(evenSumReal, oddSumReal), turnedReal1, turnedReal2, turnedReal3);
  storeTransposed(lanes, add(evenSumImaginary, oddSumImaginary), turnedImaginary1, turnedImaginary2, turnedImaginary3);
}

export function joinTwoLanes(lanes: usize, bins: usize, binStep: usize, twiddles: usize): void {
  const real0 = lowHalves(v128.load(lanes), v128.load(lanes, PAIR));
  const imaginary0 = lowHalves(v128.load(lanes, VECTOR), v128.load(lanes, PAIR + VECTOR));
  const real1 = highHalves(v128.load(lanes), v128.load(lanes, PAIR));
  const imaginary1 = highHalves(v128.load(lanes, VECTOR), v128.load(lanes, PAIR + VECTOR));
  const turnedReal = turnReal(real1, imaginary1, twiddles);
  const turnedImaginary = turnImaginary(real1, imaginary1, twiddles);
  storePair(bins, add(real0, turnedReal), add(imaginary0, turnedImaginary));
  storePair(bins + binStep, subtract(real0, turnedReal), subtract(imaginary0, turnedImaginary));
}

export function splitTwoLanes(lanes: usize, bins: usize, binStep: usize, twiddles: usize): void {
  const real0 = add(v128.load(bins, VECTOR), v128.load(bins + binStep, VECTOR));
  const imaginary0 = add(v128.load(bins), v128.load(bins + binStep));
  const real1 = subtract(v128.load(bins, VECTOR), v128.load(bins + binStep, VECTOR));
  const imaginary1 = subtract(v128.load(bins), v128.load(bins + binStep));
  const turnedReal = turnReal(real1, imaginary1, twiddles);
  const turnedImaginary = turnImaginary(real1, imaginary1, twiddles);
  storePair(lanes, lowHalves(imaginary0, turnedImaginary), lowHalves(real0, turnedReal));
  storePair(lanes + PAIR, highHalves(imaginary0, turnedImaginary), highHalves(real0, turnedReal));
}
