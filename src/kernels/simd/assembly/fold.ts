/** Multiplies spectra and sums the products. `Kernels.fold` in `kernels.ts` documents the parameters. */
import { add, bytes, PAIR, productImaginary, productReal, schedulingFence, VECTOR } from './vector';

function realPart(input: usize, filter: usize): v128 {
  return productReal(v128.load(input), v128.load(input, VECTOR), v128.load(filter), v128.load(filter, VECTOR));
}

function imaginaryPart(input: usize, filter: usize): v128 {
  return productImaginary(v128.load(input), v128.load(input, VECTOR), v128.load(filter), v128.load(filter, VECTOR));
}

/**
 * Sums the products of up to four slices in registers. Each slice has its own address, because the ring buffer may wrap
 * around between two slices.
 */
function sweep(
  slices: i32,
  target: usize,
  end: usize,
  first: usize,
  second: usize,
  third: usize,
  fourth: usize,
  filter: usize,
  size: usize,
  accumulate: bool,
): void {
  do {
    let real = realPart(first, filter);
    let imaginary = imaginaryPart(first, filter);
    if (slices > 1) {
      real = add(real, realPart(second, filter + size));
      imaginary = add(imaginary, imaginaryPart(second, filter + size));
    }
    if (slices > 2) {
      schedulingFence(real, imaginary, real, imaginary);
      real = add(real, realPart(third, filter + 2 * size));
      imaginary = add(imaginary, imaginaryPart(third, filter + 2 * size));
    }
    if (slices > 3) {
      real = add(real, realPart(fourth, filter + 3 * size));
      imaginary = add(imaginary, imaginaryPart(fourth, filter + 3 * size));
    }
    if (accumulate) {
      real = add(real, v128.load(target));
      imaginary = add(imaginary, v128.load(target, VECTOR));
    }
    v128.store(target, real);
    v128.store(target, imaginary, VECTOR);
    first += PAIR;
    second += PAIR;
    third += PAIR;
    fourth += PAIR;
    filter += PAIR;
    target += PAIR;
  } while (target !== end);
}

function following(slice: usize, size: usize, ring: usize, ringEnd: usize): usize {
  return slice + size === ringEnd ? ring : slice + size;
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
  const size = 2 * bytes(sliceBins);
  const ringEnd = bytes(ring) + ringSlices * size;
  const sum = bytes(target);
  const end = sum + 2 * bytes(bins);
  let first = bytes(ring) + firstSlice * size;
  for (let factors = bytes(filter); slices > 0; slices -= 4, factors += 4 * size) {
    const second = following(first, size, bytes(ring), ringEnd);
    const third = following(second, size, bytes(ring), ringEnd);
    const fourth = following(third, size, bytes(ring), ringEnd);
    // Each call passes its slice count as a literal, so that inlining produces a specialized loop for that count.
    if (slices === 1) sweep(1, sum, end, first, second, third, fourth, factors, size, accumulate);
    else if (slices === 2) sweep(2, sum, end, first, second, third, fourth, factors, size, accumulate);
    else if (slices === 3) sweep(3, sum, end, first, second, third, fourth, factors, size, accumulate);
    else sweep(4, sum, end, first, second, third, fourth, factors, size, accumulate);
    first = following(fourth, size, bytes(ring), ringEnd);
    accumulate = true;
  }
}
