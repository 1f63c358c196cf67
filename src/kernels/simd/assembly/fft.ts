/**
 * A mixed-radix FFT by decimation in time. Each SIMD lane computes a separate, smaller FFT of its share of the points.
 * The first pass reads the signal into scratch memory. The middle passes work in place. The last pass combines the
 * lanes and writes the bins in natural order. The inverse runs the same passes in reverse order.
 *
 * The quarter-bin offset (see `kernels.ts`) is built into the twiddle factors, so it costs nothing. A butterfly of
 * radix `r` works in place on `r` positions in memory, which are called its legs.
 */

import {
  butterfliesInPart,
  legSize,
  passCount,
  placesOf,
  pointCount,
  radixOf,
  scratchOf,
  stepCount,
  twiddlesOf,
} from './descriptor';
import { radix2, radix4 } from './even-butterflies';
import { joinFourLanes, joinTwoLanes, splitFourLanes, splitTwoLanes } from './lane-butterflies';
import { radix3, radix5, radix7 } from './odd-butterflies';
import { bytes, LANES, PAIR, SAMPLE, VECTOR } from './vector';

/**
 * The pass that reads the signal or, in the inverse, writes it. All its butterflies use the same twiddle factors. The
 * signal's imaginary parts lie `gap` bytes after its real parts.
 */
function signalPass(inverse: bool, signal: usize, gap: usize, scratch: usize, size: usize, twiddles: usize): void {
  const signalStep = size / 8;
  const scratchStep = size / 4;
  const end = signal + signalStep;
  do {
    if (inverse) radix4(true, scratch, scratchStep, VECTOR, signal, signalStep, gap, twiddles);
    else radix4(false, signal, signalStep, gap, scratch, scratchStep, VECTOR, twiddles);
    signal += VECTOR;
    scratch += PAIR;
  } while (signal !== end);
}

function butterfly(inverse: bool, radix: usize, at: usize, step: usize, twiddles: usize): void {
  if (radix === 4) radix4(inverse, at, step, VECTOR, at, step, VECTOR, twiddles);
  else if (radix === 2) radix2(inverse, at, step, twiddles);
  else if (radix === 3) radix3(inverse, at, step, twiddles);
  else if (radix === 5) radix5(inverse, at, step, twiddles);
  else radix7(inverse, at, step, twiddles);
}

/**
 * One of the passes between the first and the last. It combines the short FFTs from the earlier passes into longer
 * ones, in place. The scratch memory holds one contiguous group of values for each bin of the short FFTs. All
 * butterflies of a group use the same twiddle factors. A butterfly's inputs are `step` bytes apart.
 */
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

/** The last middle pass, which has one butterfly in each group and therefore needs no inner loop. */
function narrowPass(inverse: bool, at: usize, end: usize, twiddles: usize): void {
  do {
    butterfly(inverse, 4, at, PAIR, twiddles);
    at += 4 * PAIR;
    twiddles += 6 * SAMPLE;
  } while (at !== end);
}

function lanePass(inverse: bool, descriptor: i32, part: i32, spectrum: usize, size: usize, twiddles: usize): void {
  const scratch = scratchOf(descriptor);
  const binStep = size / <usize>LANES;
  // The first pass put adjacent bins into different quarters of the scratch memory.
  const quarter = size / 4;
  const butterflies = <usize>butterfliesInPart(descriptor);
  let places = placesOf(descriptor) + 8 * part * butterflies;
  const end = places + 8 * butterflies;
  twiddles += <usize>(LANES - 1) * PAIR * part * butterflies;
  do {
    const lanes = scratch + load<u32>(places);
    const bins = spectrum + load<u32>(places, 4);
    if (LANES === 4 && inverse) splitFourLanes(lanes, bins, quarter, twiddles);
    else if (LANES === 4) joinFourLanes(lanes, bins, quarter, twiddles);
    else if (inverse) splitTwoLanes(lanes, quarter, bins, binStep, twiddles);
    else joinTwoLanes(lanes, quarter, bins, binStep, twiddles);
    places += 8;
    twiddles += <usize>(LANES - 1) * PAIR;
  } while (places !== end);
}

/** Runs one step of the FFT. Each pass is one step, except the last pass, which may be split into several. */
function runStep(inverse: bool, descriptor: i32, index: i32, real: i32, imaginary: i32, spectrum: i32): void {
  const lastPass = passCount(descriptor) - 1;
  const pass = min(index, lastPass);
  const size = 2 * bytes(pointCount(descriptor));
  const scratch = scratchOf(descriptor);
  const end = scratch + size;
  const radix = radixOf(descriptor, pass);
  const step = <usize>legSize(descriptor, pass);
  const twiddles = twiddlesOf(descriptor, pass);
  // Each call passes its radix as a literal, so that inlining produces a specialized loop for that radix.
  if (pass === 0) signalPass(inverse, bytes(real), bytes(imaginary) - bytes(real), scratch, size, twiddles);
  else if (pass === lastPass) lanePass(inverse, descriptor, index - pass, bytes(spectrum), size, twiddles);
  else if (radix === 4 && step === PAIR) narrowPass(inverse, scratch, end, twiddles);
  else if (radix === 4) middlePass(inverse, 4, scratch, end, step, twiddles);
  else if (radix === 2) middlePass(inverse, 2, scratch, end, step, twiddles);
  else if (radix === 3) middlePass(inverse, 3, scratch, end, step, twiddles);
  else if (radix === 5) middlePass(inverse, 5, scratch, end, step, twiddles);
  else middlePass(inverse, 7, scratch, end, step, twiddles);
}

export function forward(descriptor: i32, real: i32, imaginary: i32, spectrum: i32, firstStep: i32, endStep: i32): void {
  for (let step = firstStep; step < endStep; step++) runStep(false, descriptor, step, real, imaginary, spectrum);
}

export function inverse(descriptor: i32, real: i32, imaginary: i32, spectrum: i32, firstStep: i32, endStep: i32): void {
  const lastStep = stepCount(descriptor) - 1;
  for (let step = firstStep; step < endStep; step++)
    runStep(true, descriptor, lastStep - step, real, imaginary, spectrum);
}
