/**
 * Evaluates a filter's power gain at arbitrary frequencies, by a non-uniform FFT with a Gaussian kernel (Greengard and
 * Lee, "Accelerating the Nonuniform Fast Fourier Transform"). The gain between the bins of an oversampled FFT is
 * interpolated with a Gaussian. Smoothing a spectrum with a Gaussian is equivalent to multiplying the taps by a
 * Gaussian window. To cancel that effect, the taps are divided by the window before the FFT.
 */

import type { RealFft } from '../kernels/portable/real-fft.js';
import { nextPowerOfTwo, sampled } from '../shared/arithmetic.js';
import type { CheckedRow } from './taps.js';

/**
 * The Gaussian's variance in squared bins, and the number of bins that it reaches on each side. With twofold
 * oversampling, these leave an error of about 1e-12 times the sum of the taps' magnitudes.
 */
const VARIANCE = 2.8;
const REACH = 13;

/** Returns the squared magnitude of the response at each of `frequencies`, which are in cycles per frame. */
export function powerGains(taps: CheckedRow, frequencies: readonly number[], fft: RealFft): Float64Array {
  const size = nextPowerOfTwo(2 * taps.length + 2 * REACH);
  // The middle tap goes to time 0, where the Gaussian window is flattest. The shift changes only the phase.
  const centred = new Float64Array(size);
  const middle = taps.length >> 1;
  for (let index = 0; index < taps.length; index++) {
    const time = index - middle;
    centred[time & (size - 1)] = taps[index] * Math.exp(2 * VARIANCE * ((Math.PI * time) / size) ** 2);
  }
  const spectrum = fft(centred, size);
  const decay = Math.exp(-1 / VARIANCE);
  return sampled(frequencies.length, (index) => {
    const place = frequencies[index] * size;
    let real = 0;
    let imaginary = 0;
    const first = Math.ceil(place - REACH) | 0;
    // Compute the Gaussian weights by a recurrence, to avoid a `Math.exp` for each bin. Each weight is the previous one
    // times `ratio`, and each `ratio` is the previous one times `decay`.
    let weight = Math.exp(-((first - place) ** 2) / (2 * VARIANCE));
    let ratio = Math.exp((place - first - 0.5) / VARIANCE);
    for (let bin = first; bin <= place + REACH; bin++, weight *= ratio, ratio *= decay) {
      // A bin below 0 Hz or above the Nyquist frequency is the conjugate of its mirror image.
      const stored = Math.min(Math.abs(bin), size - bin);
      real += weight * spectrum[2 * stored];
      imaginary += (stored === bin ? weight : -weight) * spectrum[2 * stored + 1];
    }
    return (real ** 2 + imaginary ** 2) / (2 * Math.PI * VARIANCE);
  });
}
