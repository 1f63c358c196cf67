/** Spectrum multiply-accumulate. `Kernels.fold` says what it computes. */
import { add, bytes, PAIR, productImaginary, productReal, splat, VECTOR } from './vector';

/** Slices summed in registers before the sum goes to memory. More would outrun the prefetcher. */
const SLICES_PER_SWEEP = 8;

function addReal(sum: v128, input: usize, filter: usize): v128 {
  return add(
    sum,
    productReal(v128.load(input), v128.load(input, VECTOR), v128.load(filter), v128.load(filter, VECTOR)),
  );
}

function addImaginary(sum: v128, input: usize, filter: usize): v128 {
  return add(
    sum,
    productImaginary(v128.load(input), v128.load(input, VECTOR), v128.load(filter), v128.load(filter, VECTOR)),
  );
}

function deposit(target: usize, real: v128, imaginary: v128, accumulate: bool): void {
  v128.store(target, accumulate ? add(real, v128.load(target)) : real);
  v128.store(target, accumulate ? add(imaginary, v128.load(target, VECTOR)) : imaginary, VECTOR);
}

/** Two pairs at a time: four sums hide the adder's latency. With more, V8 runs out of registers, at twice the cost. */
function sweep(
  target: usize,
  extent: usize,
  size: usize,
  inputs: usize,
  filters: usize,
  slices: i32,
  accumulate: bool,
): void {
  for (let offset: usize = 0; offset < extent; offset += 2 * PAIR) {
    let real0 = splat(0);
    let imaginary0 = real0;
    let real1 = real0;
    let imaginary1 = real0;
    let input = inputs + offset;
    let filter = filters + offset;
    let left = slices;
    do {
      real0 = addReal(real0, input, filter);
      imaginary0 = addImaginary(imaginary0, input, filter);
      real1 = addReal(real1, input + PAIR, filter + PAIR);
      imaginary1 = addImaginary(imaginary1, input + PAIR, filter + PAIR);
      input += size;
      filter += size;
    } while (--left);
    deposit(target + offset, real0, imaginary0, accumulate);
    deposit(target + offset + PAIR, real1, imaginary1, accumulate);
  }
}

export function fold(
  target: i32,
  bins: i32,
  sliceBins: i32,
  ring: i32,
  ringSlices: i32,
  firstSlice: i32,
  filter: i32,
  slices: i32,
  accumulate: bool,
): void {
  const size = 2 * sliceBins;
  while (slices > 0) {
    const run = min(min(slices, ringSlices - firstSlice), SLICES_PER_SWEEP);
    sweep(bytes(target), bytes(2 * bins), bytes(size), bytes(ring + firstSlice * size), bytes(filter), run, accumulate);
    accumulate = true;
    filter += run * size;
    slices -= run;
    firstSlice = firstSlice + run === ringSlices ? 0 : firstSlice + run;
  }
}
