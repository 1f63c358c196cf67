/**
 * Designs a short interpolation filter for the second of a resampler's two filters (stages). The filter's gain is
 * allowed to fall (droop) towards the edge of the signal's band. This widens the transition band, and so about halves
 * the filter's length.
 *
 * The droop is cancelled by a compensator, which is a filter with the inverse gain. It is convolved into the first
 * stage's taps, where extra taps cost almost nothing. A non-uniform FFT corrects for its interpolation kernel in the
 * same way.
 */

import { fromDecibels, sampled } from '../shared/arithmetic.js';
import { memoize } from '../shared/memoize.js';
import { kaiserShape, windowedSinc } from './kaiser.js';
import type { Prototype } from './prototype.js';

/** An interpolation filter, and the compensator that makes its gain flat. Times are in the filter's input frames. */
export interface Interpolator extends Prototype {
  /** The number of the compensator's taps on each side of its centre. It is 0 if the filter is flat by itself. */
  readonly reach: number;
  /** The compensator's largest gain within the band. */
  readonly boost: number;
  /** Returns the compensator's `2 * reach + 1` taps, which are one frame apart. */
  compensator(): Float64Array;
}

/**
 * The largest gain that the compensator may have, as a linear factor (8.5 dB). It is limited because it also amplifies
 * the first stage's rounding noise.
 */
const MAX_BOOST = 2.66;
/**
 * Extra attenuation to design for, in dB. The compensator amplifies the spectral images along with the signal, and
 * several images can add up.
 */
const MARGIN = 20;
/**
 * The lowest linear gain that the filter may have at the edge of the signal's band, before any scaling. Normalization
 * and the compensator raise that gain to 1, which amplifies the unwanted spectral images by the same factor. With a
 * lower gain, the images would grow by more than `MARGIN` allows for.
 */
const LEAST_GAIN = 0.29;
/** The filter's gain is found by numerical integration, with this many points in each frame. */
const POINTS_PER_FRAME = 4;

/** Returns the gain of a symmetric impulse response, as a function of the frequency in cycles per frame. */
function gainOf(response: (time: number) => number, length: number): (frequency: number) => number {
  const timeOf = (index: number): number => (index + 0.5) / POINTS_PER_FRAME;
  const values = sampled((length * POINTS_PER_FRAME) / 2, (index) => (2 * response(timeOf(index))) / POINTS_PER_FRAME);
  return (frequency) =>
    values.reduce((sum, value, index) => sum + value * Math.cos(2 * Math.PI * frequency * timeOf(index)), 0);
}

/**
 * Returns symmetric taps whose gain follows `target` from 0 to `edge` cycles per frame. The gain of such taps is a
 * polynomial in `cos(2π · frequency)`, so they are found by Chebyshev interpolation.
 */
function fitTaps(target: (frequency: number) => number, edge: number, reach: number): Float64Array {
  // The polynomials' variable is `(cos(2π · frequency) - middle) / radius`, which runs from -1 to 1 over the band.
  const radius = (1 - Math.cos(2 * Math.PI * edge)) / 2;
  const middle = 1 - radius;
  const nodes = sampled(reach + 1, (node) => (Math.PI * (node + 0.5)) / (reach + 1));
  const values = nodes.map((angle) => target(Math.acos(middle + radius * Math.cos(angle)) / (2 * Math.PI)));
  // Clenshaw's recurrence sums the series. It works on arrays of taps instead of numbers. Multiplying a gain by
  // `cos(2π · frequency)` replaces each tap with the mean of its two neighbours.
  let [taps, earlier] = [new Float64Array(2 * reach + 1), new Float64Array(2 * reach + 1)];
  for (let order = reach; order >= 0; order--) {
    const factor = order === 0 ? 1 : 2;
    const next = taps.map((tap, index) => {
      const neighbours = (taps[index - 1] ?? 0) + (taps[index + 1] ?? 0);
      return (factor * (neighbours / 2 - middle * tap)) / radius - earlier[index];
    });
    next[reach] +=
      (factor * values.reduce((sum, value, node) => sum + value * Math.cos(order * nodes[node]), 0)) / (reach + 1);
    [taps, earlier] = [next, taps];
  }
  return taps;
}

/**
 * Returns the shortest drooping filter for a signal that occupies `1 / oversampling` of the band up to the Nyquist
 * frequency. `attenuation` is in dB. The filter's length is a multiple of four frames.
 */
export const droopingInterpolator = memoize((attenuation: number, oversampling: number): Interpolator => {
  const { beta, stopWidth } = kaiserShape(attenuation + MARGIN);
  const edge = 0.5 / oversampling;
  for (let length = 4; ; length += 4) {
    // The signal reaches up to `edge` cycles per frame, so its first spectral image starts at `1 - edge`. Place the
    // cutoff so that the stopband starts there too.
    const cutoff = 1 - edge - stopWidth / (Math.PI * length);
    if (cutoff <= 0) continue;
    const lowpass = windowedSinc(cutoff, length / 2, beta);
    const gain = gainOf(lowpass, length);
    const level = gain(0);
    const boost = level / gain(edge);
    if (boost > MAX_BOOST || level / boost < LEAST_GAIN) continue;
    // Choose enough compensator taps for its error to fall below the attenuation. Each further pair of taps adds one
    // Chebyshev term, which divides the error by `convergence`. That factor follows from the distance between the band
    // and the Nyquist frequency, where the inverse gain has a singularity.
    const convergence = 1 / Math.tan((Math.PI * edge) / 2) ** 2;
    const reach = Math.ceil(Math.log(fromDecibels(attenuation)) / Math.log(convergence));
    return {
      length,
      delay: length / 2,
      at: (time) => lowpass(time - length / 2) / level,
      reach,
      boost,
      compensator: () => fitTaps((frequency) => level / gain(frequency), edge, reach),
    };
  }
});
