/**
 * Reads an FFT's descriptor, and fills the tables that it points to. The descriptor is a list of 32-bit words:
 *
 * 1. The number of points, and the number of passes.
 * 2. The address of the scratch memory, and the address of the table of places (see `placesOf`).
 * 3. The number of steps, and the number of butterflies in each step of the last pass.
 * 4. For each pass: its radix, the distance between a butterfly's inputs in bytes, and the address of its twiddle
 * factors.
 */
import { Sample } from './precision';
import { bytes, LANES, PAIR } from './vector';

/**
 * The last pass processes this many adjacent vectors of complex bins together, as one tile. A tile fills a 64-byte
 * cache line.
 */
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

/**
 * Returns the address of the table of places. For each butterfly of the last pass, that table holds a byte offset into
 * the scratch memory and a byte offset into the spectrum.
 */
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

/**
 * Returns where `bin` is in the scratch memory after `passes` passes, as the index of its group of values. Passes that
 * work in place leave the bins in digit-reversed order, which is the mixed-radix form of bit-reversed order.
 */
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
 * Returns the position of a vector of bins in the order in which the last pass processes them. Bins that are adjacent
 * in the spectrum lie far apart in the scratch memory. The pass therefore visits the bins in an order that uses whole
 * cache lines in both arrays. In natural order, a large inverse FFT takes 20 % longer.
 */
function visitOrder(descriptor: i32, vector: i32): i32 {
  const vectors = pointCount(descriptor) / (LANES * LANES);
  const radix = radixOf(descriptor, passCount(descriptor) - 2);
  if (vectors % (TILE * radix) !== 0) return vector;
  const within = vector % (vectors / radix);
  return (within - (within % TILE)) * radix + (vector / (vectors / radix)) * TILE + (within % TILE);
}

/**
 * Returns the cosine of an angle, by its Taylor series. AssemblyScript's `Math.cos` would add kilobytes to the module.
 * Importing JavaScript's `Math.cos` would keep some bundlers from loading the `.wasm` file.
 */
export function cosine(angle: f64): f64 {
  const reduced = angle - 2 * Math.PI * nearest(angle / (2 * Math.PI));
  let sum = 1.0;
  for (let order = 30.0; order > 0; order -= 2) sum = 1 - (sum * reduced * reduced) / (order * (order - 1));
  return sum;
}

export function sine(angle: f64): f64 {
  return cosine(angle - Math.PI / 2);
}

/**
 * Fills one pass's twiddle factors for the bins from `firstBin` up to `endBin`. It uses a recurrence in double
 * precision, which is accurate enough and is fast enough for the audio thread.
 */
export function fillTwiddles(descriptor: i32, pass: i32, length: i32, firstBin: i32, endBin: i32): void {
  const radix = radixOf(descriptor, pass);
  // The last pass processes a whole vector of bins at a time, so its factors are stored as vectors.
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
