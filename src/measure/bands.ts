/** The spectra of short segments of a response, averaged in frequency bands. Frequencies are in cycles per frame. */

import { fastRealFft } from '../kernels/simd/real-fft.js';
import { nextPowerOfTwo, times } from '../shared/arithmetic.js';

/** The edges of adjacent bands, in ascending order. Band `k` lies between edge `k` and edge `k + 1`. */
export type Edges = readonly number[];

/** Returns the FFT of `samples` in an array that the next call overwrites. */
function transform(samples: Float32Array | Float64Array): Float64Array {
  const size = nextPowerOfTwo(Math.max(4, samples.length));
  return fastRealFft(samples, size).subarray(0, size + 2);
}

/** Returns the frames from `start` up to `end`. Frames beyond the ends of `samples` are zeros. */
export function segment(samples: Float32Array, start: number, end: number): Float32Array<ArrayBuffer> {
  const copy = new Float32Array(end - start);
  if (end > 0) copy.set(samples.subarray(Math.max(0, start), end), Math.max(0, -start));
  return copy;
}

/** Fades the first `fadeIn` and the last `fadeOut` frames, in place. */
export function taper<Samples extends Float32Array>(samples: Samples, fadeIn: number, fadeOut: number): Samples {
  const rise = (position: number): number => position * position * (3 - 2 * position);
  for (let frame = 0; frame < fadeIn - 0.5; frame++) samples[frame] *= rise((frame + 0.5) / fadeIn);
  for (let frame = 0; frame < fadeOut - 0.5; frame++)
    samples[samples.length - 1 - frame] *= rise((frame + 0.5) / fadeOut);
  return samples;
}

/** Returns the FFT of `samples`, from 0 Hz to the Nyquist frequency, as real and imaginary parts in turn. */
export function spectrumOf(samples: Float32Array): Float64Array {
  return transform(samples).slice();
}

/** Multiplies each band of a spectrum by its weight, and returns the inverse FFT. `edges` must run from 0 to 0.5. */
export function weightedSignal(spectrum: Float64Array, edges: Edges, weights: readonly number[]): Float32Array {
  const size = spectrum.length - 2;
  // The inverse FFT of a real signal's spectrum is a Hartley transform, which one real FFT computes.
  const folded = new Float64Array(size);
  for (let bin = 0, band = 0; bin <= size / 2; bin++) {
    while (band < weights.length - 1 && bin >= edges[band + 1] * size) band++;
    const scale = weights[band] / size;
    folded[(size - bin) % size] = scale * (spectrum[2 * bin] + spectrum[2 * bin + 1]);
    folded[bin] = scale * (spectrum[2 * bin] - spectrum[2 * bin + 1]);
  }
  const transformed = transform(folded);
  const samples = new Float32Array(size);
  for (let frame = 0; frame <= size / 2; frame++) {
    samples[(size - frame) % size] = transformed[2 * frame] + transformed[2 * frame + 1];
    samples[frame] = transformed[2 * frame] - transformed[2 * frame + 1];
  }
  return samples;
}

/** Returns the mean, in each band, of the real part of one spectrum times the conjugate of the other. */
export function meanProducts(one: Float64Array, other: Float64Array, edges: Edges): number[] {
  const size = one.length - 2;
  return times(edges.length - 1, (band) => {
    // Bin k covers the frequencies from k - 1/2 to k + 1/2, and counts as far as it lies in the band.
    const [low, high] = [edges[band] * size + 0.5, edges[band + 1] * size + 0.5];
    let sum = 0;
    for (let bin = Math.floor(low); bin < high; bin++) {
      const product = one[2 * bin] * other[2 * bin] + one[2 * bin + 1] * other[2 * bin + 1];
      sum += product * (Math.min(high, bin + 1) - Math.max(low, bin));
    }
    return high > low ? sum / (high - low) : 0;
  });
}

/** Returns the mean power gain in each band, with `samples` taken as an impulse response. */
export function bandPowers(samples: Float32Array, edges: Edges): number[] {
  const spectrum = transform(samples);
  return meanProducts(spectrum, spectrum, edges);
}

/** Returns the energy of a signal from its `bandPowers`. */
export function energyIn(powers: readonly number[], edges: Edges): number {
  return powers.reduce((sum, power, band) => sum + 2 * power * (edges[band + 1] - edges[band]), 0);
}
