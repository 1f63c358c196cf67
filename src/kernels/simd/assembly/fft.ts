/**
 * A mixed-radix FFT by decimation in time. Each lane transforms its own share of the points. The first
 * pass reads the signal, the middle ones work in place, and the last joins the lanes and puts the bins
 * in order. The quarter-bin offset lives in the twiddles, so it needs no pass.
 */

import {
  butterfliesInPart,
  legSize,
  passCount,
  placesOf,
  pointCount,
  radixOf,
  stepCount,
  twiddlesOf,
  workOf,
} from './descriptor';
import { radix2, radix4 } from './even-butterflies';
import { joinFourLanes, joinTwoLanes, splitFourLanes, splitTwoLanes } from './lane-butterflies';
import { radix3, radix5, radix7 } from './odd-butterflies';
import { bytes, LANES, PAIR, SAMPLE, VECTOR } from './vector';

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

function butterfly(inverse: bool, radix: usize, at: usize, step: usize, twiddles: usize): void {
  if (radix === 4) radix4(inverse, at, step, VECTOR, at, step, VECTOR, twiddles);
  else if (radix === 2) radix2(inverse, at, step, twiddles);
  else if (radix === 3) radix3(inverse, at, step, twiddles);
  else if (radix === 5) radix5(inverse, at, step, twiddles);
  else radix7(inverse, at, step, twiddles);
}

/** The work is cut into groups, one for each bin so far, which share their twiddles. A group's legs are `step` long. */
function middlePass(inverse: bool, radix: usize, at: usize, end: usize, step: usize, twiddles: usize): void {
  do {
    const legEnd = at + step;
    do {
      butterfly(inverse, radix, at, step, twiddles);
      at += PAIR;
    } while (at !== legEnd);
    at += (radix - 1) * step;
    twiddles += 2 * (radix - 1) * SAMPLE;
  } while (at !== end);
}

/** The last middle pass has one butterfly in each group, and so needs no inner loop. */
function narrowPass(inverse: bool, at: usize, end: usize, twiddles: usize): void {
  do {
    butterfly(inverse, 4, at, PAIR, twiddles);
    at += 4 * PAIR;
    twiddles += 6 * SAMPLE;
  } while (at !== end);
}

function lanePass(inverse: bool, setup: i32, part: i32, spectrum: usize, size: usize, twiddles: usize): void {
  const work = workOf(setup);
  const binStep = size / <usize>LANES;
  // Neighbouring bins parted in the first pass.
  const quarter = size / 4;
  const butterflies = <usize>butterfliesInPart(setup);
  let places = placesOf(setup) + 8 * part * butterflies;
  const end = places + 8 * butterflies;
  twiddles += <usize>(LANES - 1) * PAIR * part * butterflies;
  do {
    const lanes = work + load<u32>(places);
    const bins = spectrum + load<u32>(places, 4);
    if (LANES === 4 && inverse) splitFourLanes(lanes, bins, quarter, twiddles);
    else if (LANES === 4) joinFourLanes(lanes, bins, quarter, twiddles);
    else if (inverse) splitTwoLanes(lanes, quarter, bins, binStep, twiddles);
    else joinTwoLanes(lanes, quarter, bins, binStep, twiddles);
    places += 8;
    twiddles += <usize>(LANES - 1) * PAIR;
  } while (places !== end);
}

/** Each pass is a step, but for the last, which may take several. */
function runStep(inverse: bool, setup: i32, index: i32, real: i32, imaginary: i32, spectrum: i32): void {
  const lastPass = passCount(setup) - 1;
  const pass = min(index, lastPass);
  const size = 2 * bytes(pointCount(setup));
  const work = workOf(setup);
  const end = work + size;
  const radix = radixOf(setup, pass);
  const step = <usize>legSize(setup, pass);
  const twiddles = twiddlesOf(setup, pass);
  // A literal radix in each call gives each its own loop.
  if (pass === 0) signalPass(inverse, bytes(real), bytes(imaginary) - bytes(real), work, size, twiddles);
  else if (pass === lastPass) lanePass(inverse, setup, index - pass, bytes(spectrum), size, twiddles);
  else if (radix === 4 && step === PAIR) narrowPass(inverse, work, end, twiddles);
  else if (radix === 4) middlePass(inverse, 4, work, end, step, twiddles);
  else if (radix === 2) middlePass(inverse, 2, work, end, step, twiddles);
  else if (radix === 3) middlePass(inverse, 3, work, end, step, twiddles);
  else if (radix === 5) middlePass(inverse, 5, work, end, step, twiddles);
  else middlePass(inverse, 7, work, end, step, twiddles);
}

export function forward(setup: i32, real: i32, imaginary: i32, spectrum: i32, firstStep: i32, endStep: i32): void {
  for (let step = firstStep; step < endStep; step++) runStep(false, setup, step, real, imaginary, spectrum);
}

export function inverse(setup: i32, real: i32, imaginary: i32, spectrum: i32, firstStep: i32, endStep: i32): void {
  const lastStep = stepCount(setup) - 1;
  for (let step = firstStep; step < endStep; step++) runStep(true, setup, lastStep - step, real, imaginary, spectrum);
}
