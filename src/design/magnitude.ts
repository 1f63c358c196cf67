import type { RealFft } from '../kernels/portable/real-fft.js';

/**
 * Returns the gain of `taps` at `size / 2 + 1` equally spaced frequencies, from 0 to the Nyquist frequency. `size` must
 * be a power of two, and at least the number of taps.
 */
export function magnitudeResponse(taps: ArrayLike<number>, size: number, fft: RealFft): Float64Array {
  const spectrum = fft(taps, size);
  const gains = new Float64Array(size / 2 + 1);
  for (let bin = 0; bin < gains.length; bin++)
    gains[bin] = Math.sqrt(spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
  return gains;
}

/** Returns the largest absolute value. */
export function largest(values: ArrayLike<number>): number {
  let most = 0;
  for (let index = 0; index < values.length; index++) most = Math.max(most, Math.abs(values[index]));
  return most;
}

export function absoluteSum(values: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += Math.abs(values[index]);
  return sum;
}

export function energyOf(values: ArrayLike<number>): number {
  let energy = 0;
  for (let index = 0; index < values.length; index++) energy += values[index] ** 2;
  return energy;
}
