/**
 * Stockham FFT, decimation in time. Each lane transforms its own share of the points, and the last
 * pass joins the lanes. The quarter-bin offset lives in the twiddles, so it needs no pass.
 *
 * A set-up is a row of 32-bit words: point count, pass count, two scratch addresses, and then each
 * pass's radix, input length and twiddle address.
 */
import { radix2, radix4 } from './even-butterflies';
import { joinFourLanes, joinTwoLanes, splitFourLanes, splitTwoLanes } from './lane-butterflies';
import { radix3, radix5, radix7 } from './odd-butterflies';
import { Sample } from './precision';
import { bytes, LANES, PAIR, SAMPLE, VECTOR } from './vector';

declare function cosine(angle: f64): f64;
declare function sine(angle: f64): f64;

function word(setup: usize, index: i32): i32 {
  return load<i32>(setup + 4 * <usize>index);
}

/** The pass next to the signal. It has one set of twiddles, and its real and imaginary parts lie apart. */
function signalPass(inverse: bool, signal: usize, gap: usize, work: usize, size: usize, twiddles: usize): void {
  const signalStep = size / 8;
  const workStep = size / 4;
  const end = signal + signalStep;
  do {
    if (inverse) radix4(true, work, workStep, VECTOR, signal, signalStep, gap, twiddles);
    else radix4(false, signal, signalStep, gap, work, workStep, VECTOR, twiddles);
    signal += VECTOR;
    work += PAIR;
  } while (signal !== end);
}

function butterfly(
  inverse: bool,
  radix: usize,
  from: usize,
  fromStep: usize,
  to: usize,
  toStep: usize,
  twiddles: usize,
): void {
  if (radix === 4) radix4(inverse, from, fromStep, VECTOR, to, toStep, VECTOR, twiddles);
  else if (radix === 2) radix2(inverse, from, fromStep, to, toStep, twiddles);
  else if (radix === 3) radix3(inverse, from, fromStep, to, toStep, twiddles);
  else if (radix === 5) radix5(inverse, from, fromStep, to, toStep, twiddles);
  else radix7(inverse, from, fromStep, to, toStep, twiddles);
}

/** Between transforms of `length` points at `short` and those `radix` times as long at `long`. */
function middlePass(
  inverse: bool,
  radix: usize,
  short: usize,
  long: usize,
  size: usize,
  length: usize,
  twiddles: usize,
): void {
  const longStep = size / radix;
  const shortStep = longStep / length;
  const end = long + longStep;
  do {
    const groupEnd = long + shortStep;
    do {
      if (inverse) butterfly(true, radix, long, longStep, short, shortStep, twiddles);
      else butterfly(false, radix, short, shortStep, long, longStep, twiddles);
      short += PAIR;
      long += PAIR;
    } while (long !== groupEnd);
    short += (radix - 1) * shortStep;
    twiddles += 2 * (radix - 1) * SAMPLE;
  } while (long !== end);
}

function lanePass(inverse: bool, lanes: usize, bins: usize, size: usize, twiddles: usize): void {
  const binStep = size / <usize>LANES;
  const end = bins + binStep;
  do {
    if (LANES === 4 && inverse) splitFourLanes(lanes, bins, binStep, twiddles);
    else if (LANES === 4) joinFourLanes(lanes, bins, binStep, twiddles);
    else if (inverse) splitTwoLanes(lanes, bins, binStep, twiddles);
    else joinTwoLanes(lanes, bins, binStep, twiddles);
    lanes += <usize>LANES * PAIR;
    twiddles += <usize>(LANES - 1) * PAIR;
    bins += PAIR;
  } while (bins !== end);
}

function runPass(inverse: bool, setup: usize, pass: i32, real: i32, imaginary: i32, spectrum: i32): void {
  const size = 2 * bytes(word(setup, 0));
  const short = bytes(word(setup, 3 - (pass & 1)));
  const long = bytes(word(setup, 2 + (pass & 1)));
  const radix = word(setup, 4 + 3 * pass);
  const length = <usize>word(setup, 5 + 3 * pass);
  const twiddles = bytes(word(setup, 6 + 3 * pass));
  // A literal radix in each call gives each its own loop.
  if (pass === 0) signalPass(inverse, bytes(real), bytes(imaginary - real), long, size, twiddles);
  else if (pass === word(setup, 1) - 1) lanePass(inverse, short, bytes(spectrum), size, twiddles);
  else if (radix === 4) middlePass(inverse, 4, short, long, size, length, twiddles);
  else if (radix === 2) middlePass(inverse, 2, short, long, size, length, twiddles);
  else if (radix === 3) middlePass(inverse, 3, short, long, size, length, twiddles);
  else if (radix === 5) middlePass(inverse, 5, short, long, size, length, twiddles);
  else middlePass(inverse, 7, short, long, size, length, twiddles);
}

export function forward(setup: i32, real: i32, imaginary: i32, spectrum: i32, firstStep: i32, endStep: i32): void {
  for (let step = firstStep; step < endStep; step++) {
    runPass(false, bytes(setup), step, real, imaginary, spectrum);
  }
}

export function inverse(setup: i32, real: i32, imaginary: i32, spectrum: i32, firstStep: i32, endStep: i32): void {
  const lastPass = word(bytes(setup), 1) - 1;
  for (let step = firstStep; step < endStep; step++) {
    runPass(true, bytes(setup), lastPass - step, real, imaginary, spectrum);
  }
}

/**
 * Writes a pass's twiddles, `width` bins side by side. A double-precision recurrence is exact enough,
 * and quick enough for the audio thread.
 */
export function fillTwiddles(table: i32, radix: i32, length: i32, width: i32): void {
  for (let leg = 1; leg < radix; leg++) {
    const step = (-2 * Math.PI * leg) / (radix * length);
    const stepReal = cosine(step);
    const stepImaginary = sine(step);
    let real = cosine(-step / 4);
    let imaginary = sine(-step / 4);
    for (let bin = 0; bin < length; bin++) {
      const lane = bin & (width - 1);
      const at = table + 2 * ((bin - lane) * (radix - 1) + (leg - 1) * width) + lane;
      store<Sample>(bytes(at), <Sample>real);
      store<Sample>(bytes(at + width), <Sample>imaginary);
      const nextReal = real * stepReal - imaginary * stepImaginary;
      imaginary = real * stepImaginary + imaginary * stepReal;
      real = nextReal;
    }
  }
}
