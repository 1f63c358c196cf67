/**
 * Evaluates a filter's power gain at arbitrary frequencies, by a non-uniform FFT with a Gaussian kernel (Greengard and
 * Lee, "Accelerating the Nonuniform Fast Fourier Transform"). The gain between the bins of an oversampled FFT is
 * interpolated with a Gaussian. Smoothing a spectrum with a Gaussian is equivalent to multiplying the taps by a
 * Gaussian window. To cancel that effect, the taps are divided by the window before the FFT.
 */

import type { RealFft } from '../kernels/portable/real-fft.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import type { CheckedRow } from './taps.js';

/**
 * The Gaussian's variance in squared bins, and the number of bins that it reaches on each side. With twofold
 * oversampling, these leave an error of about 1e-12 times the sum of the taps' magnitudes.
 */
const VARIANCE = 2.8;
const REACH = 13;

/** Interpolates the spectrum of an FFT of `size` points at `place`, which is in bins. Returns the squared magnitude. */
function powerAt(spectrum: Float64Array, size: number, place: number): number {
  const first = ((place + 1) | 0) - REACH;
  // The ratio of two neighbouring weights changes by a constant factor, so two exponentials give all weights.
  let weight = Math.exp((-(first - place) * (first - place)) / (2 * VARIANCE));
  let ratio = Math.exp((place - first - 0.5) / VARIANCE);
  const decay = Math.exp(-1 / VARIANCE);
  let real = 0;
  let imaginary = 0;
  for (let bin = first; bin < first + 2 * REACH; bin++, weight *= ratio, ratio *= decay) {
    // A bin below 0 Hz or above the Nyquist frequency is the conjugate of its mirror image.
    const stored = bin < 0 ? -bin : 2 * bin > size ? size - bin : bin;
    real += weight * spectrum[2 * stored];
    imaginary += (stored === bin ? weight : -weight) * spectrum[2 * stored + 1];
  }
  return (real * real + imaginary * imaginary) / (2 * Math.PI * VARIANCE);
}

/** Returns the squared magnitude of the response at each of `frequencies`, which are in cycles per frame. */
export function powerGains(taps: CheckedRow, frequencies: readonly number[], fft: RealFft): Float64Array {
  const size = nextPowerOfTwo(2 * taps.length + 2 * REACH) | 0;
  // The middle tap goes to time 0, where the Gaussian window is flattest. The shift changes only the phase.
  const centred = new Float64Array(size);
  const middle = taps.length >> 1;
  for (let index = 0; index < taps.length; index++) {
    const time = index - middle;
    centred[time & (size - 1)] = taps[index] * Math.exp(2 * VARIANCE * ((Math.PI * time) / size) ** 2);
  }
  const spectrum = fft(centred, size);
  const powers = new Float64Array(frequencies.length);
  for (let index = 0; index < powers.length; index++)
    powers[index] = powerAt(spectrum, size, frequencies[index] * size);
  return powers;
}
