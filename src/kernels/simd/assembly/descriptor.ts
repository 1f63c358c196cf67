/**
 * An FFT's descriptor is a list of 32-bit words: the counts of points and passes, the addresses of its
 * scratch and of its table of places, the count of steps and of butterflies in each step of the last pass,
 * and then each pass's radix, leg size in bytes and twiddle address.
 */
import { Sample } from './precision';
import { bytes, LANES, PAIR } from './vector';

declare function cosine(angle: f64): f64;
declare function sine(angle: f64): f64;

/** Two vectors of bins fill a cache line. */
const TILE = 2;

export function pointCount(descriptor: i32): i32 {
  return load<i32>(bytes(descriptor));
}

export function passCount(descriptor: i32): i32 {
  return load<i32>(bytes(descriptor), 4);
}

export function scratchOf(descriptor: i32): usize {
  return bytes(load<i32>(bytes(descriptor), 8));
}

/** For each butterfly of the last pass, its place in the scratch and in the spectrum, in bytes. */
export function placesOf(descriptor: i32): usize {
  return bytes(load<i32>(bytes(descriptor), 12));
}

export function stepCount(descriptor: i32): i32 {
  return load<i32>(bytes(descriptor), 16);
}

export function butterfliesInPart(descriptor: i32): i32 {
  return load<i32>(bytes(descriptor), 20);
}

export function radixOf(descriptor: i32, pass: i32): i32 {
  return load<i32>(bytes(descriptor) + 12 * pass, 24);
}

export function legSize(descriptor: i32, pass: i32): i32 {
  return load<i32>(bytes(descriptor) + 12 * pass, 28);
}

export function twiddlesOf(descriptor: i32, pass: i32): usize {
  return bytes(load<i32>(bytes(descriptor) + 12 * pass, 32));
}

/** Passes in place leave a bin's group at its index with the digits reversed. */
function groupOf(descriptor: i32, passes: i32, bin: i32): i32 {
  let group = 0;
  for (let pass = 0; pass < passes; pass++) {
    const radix = radixOf(descriptor, pass);
    group = group * radix + (bin % radix);
    bin /= radix;
  }
  return group;
}

/**
 * When the last pass gets to a vector of bins. Neighbours in the spectrum lie far apart in the scratch, so it
 * goes in tiles that use whole cache lines of both. In plain order a large inverse takes a fifth longer.
 */
function visitOrder(descriptor: i32, vector: i32): i32 {
  const vectors = pointCount(descriptor) / (LANES * LANES);
  const radix = radixOf(descriptor, passCount(descriptor) - 2);
  if (vectors % (TILE * radix) !== 0) return vector;
  const within = vector % (vectors / radix);
  return (within - (within % TILE)) * radix + (vector / (vectors / radix)) * TILE + (within % TILE);
}

/** A double-precision recurrence is exact enough, and quick enough for the audio thread. */
export function fillTwiddles(descriptor: i32, pass: i32, length: i32, firstBin: i32, endBin: i32): void {
  const radix = radixOf(descriptor, pass);
  // The last pass takes a vector of bins at a time.
  const width = pass === passCount(descriptor) - 1 ? LANES : 1;
  for (let leg = 1; leg < radix; leg++) {
    const step = (-2 * Math.PI * leg) / (radix * length);
    const stepReal = cosine(step);
    const stepImaginary = sine(step);
    let real = cosine(step * (firstBin - 0.25));
    let imaginary = sine(step * (firstBin - 0.25));
    for (let bin = firstBin; bin < endBin; bin++) {
      const lane = bin & (width - 1);
      const group = width > 1 ? width * visitOrder(descriptor, bin / width) : groupOf(descriptor, pass, bin);
      const at = twiddlesOf(descriptor, pass) + bytes(2 * (group * (radix - 1) + (leg - 1) * width) + lane);
      store<Sample>(at, <Sample>real);
      store<Sample>(at + bytes(width), <Sample>imaginary);
      const nextReal = real * stepReal - imaginary * stepImaginary;
      imaginary = real * stepImaginary + imaginary * stepReal;
      real = nextReal;
    }
  }
}

export function fillPlaces(descriptor: i32, firstVector: i32, endVector: i32): void {
  const lastPass = passCount(descriptor) - 1;
  for (let index = firstVector; index < endVector; index++) {
    const entry = placesOf(descriptor) + 8 * visitOrder(descriptor, index);
    store<u32>(entry, groupOf(descriptor, lastPass, index * LANES) * legSize(descriptor, lastPass - 1));
    store<u32>(entry, index * <i32>PAIR, 4);
  }
}
