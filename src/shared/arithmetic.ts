export function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

export function leastCommonMultiple(a: number, b: number): number {
  return (a / greatestCommonDivisor(a, b)) * b;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/** Returns `value` modulo `period`. Unlike the `%` operator, it never returns a negative number. */
export function modulo(value: number, period: number): number {
  return ((value % period) + period) % period;
}

export function nextPowerOfTwo(value: number): number {
  let power = 1;
  while (power < value) power *= 2;
  return power;
}

export function isPowerOfTwo(value: number): boolean {
  return (value & (value - 1)) === 0;
}

export function toDecibels(amplitude: number): number {
  // Silence gives -400 dB instead of -Infinity, which JSON cannot represent.
  return 20 * Math.log10(Math.max(amplitude, 1e-20));
}

export function fromDecibels(decibels: number): number {
  return 10 ** (decibels / 20);
}

/** Returns an array of `count` items, calling `make` with each index. */
export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Returns the values of `at` for the indices from 0 to `count - 1`. */
export function sampled(count: number, at: (index: number) => number): Float64Array {
  const values = new Float64Array(count);
  for (let index = 0; index < count; index++) values[index] = at(index);
  return values;
}
