/** Compares two recordings of one impulse response: how far one is delayed, and in which bands they then agree. */

import { modulo, times } from '../shared/arithmetic.js';
import { type Edges, meanProducts, spectrumOf, weightedSignal } from './bands.js';

/** Steps of Newton's method. Three reduce the error of the delay from 0.5 to 0.001 frame. */
const REFINEMENTS = 3;

export class Alignment {
  /** The mean power of the two responses in each band. */
  readonly powers: number[];
  /** The cross-spectrum, laid out as by `spectrumOf`. */
  private readonly cross: Float64Array;
  private readonly size: number;

  /** The responses must have the same length. `edges` must run from 0 to 0.5. */
  constructor(
    first: Float32Array,
    second: Float32Array,
    private readonly edges: Edges,
  ) {
    const [one, other] = [first, second].map(spectrumOf);
    const otherPowers = meanProducts(other, other, edges);
    this.powers = meanProducts(one, one, edges).map((power, band) => (power + otherPowers[band]) / 2);
    this.size = one.length - 2;
    this.cross = other;
    for (let at = 0; at <= this.size; at += 2) {
      const real = other[at] * one[at] + other[at + 1] * one[at + 1];
      other[at + 1] = other[at + 1] * one[at] - other[at] * one[at + 1];
      other[at] = real;
    }
  }

  /** Returns the delay of the second response in frames, within ±`reach`. `weights` scales each band. */
  findDelay(weights: readonly number[], reach: number): number {
    const correlation = weightedSignal(this.cross, this.edges, weights);
    let delay = 0;
    for (let lag = -reach; lag <= reach; lag++)
      if (correlation[modulo(lag, this.size)] > correlation[modulo(delay, this.size)]) delay = lag;
    for (let step = 0; step < REFINEMENTS; step++) {
      let [slope, curvature] = [0, 0];
      for (const [band, sums] of this.correlate(delay).entries()) {
        slope += weights[band] * sums.slope;
        curvature += weights[band] * sums.curvature;
      }
      if (curvature < 0) delay -= Math.max(-0.5, Math.min(0.5, slope / curvature));
    }
    return delay;
  }

  /** Returns the correlation coefficient of each band, once `delay` is removed. It is 1 where the responses are equal. */
  similarities(delay: number): number[] {
    const sums = this.correlate(delay);
    return sums.map(({ value, bins }, band) => value / (bins * this.powers[band]) || 0);
  }

  /** Returns each band's part of the cross-correlation at `delay`, with its first two derivatives. */
  private correlate(delay: number): { value: number; slope: number; curvature: number; bins: number }[] {
    const { cross, edges, size } = this;
    const spacing = (2 * Math.PI) / size;
    const [stepCosine, stepSine] = [Math.cos(spacing * delay), Math.sin(spacing * delay)];
    return times(edges.length - 1, (band) => {
      const [low, high] = [edges[band] * size + 0.5, edges[band + 1] * size + 0.5];
      let cosine = Math.cos(spacing * delay * Math.floor(low));
      let sine = Math.sin(spacing * delay * Math.floor(low));
      let value = 0;
      let slope = 0;
      let curvature = 0;
      for (let bin = Math.floor(low); bin < high; bin++) {
        const overlap = Math.min(high, bin + 1) - Math.max(low, bin);
        const real = overlap * (cross[2 * bin] * cosine - cross[2 * bin + 1] * sine);
        value += real;
        slope -= spacing * bin * overlap * (cross[2 * bin] * sine + cross[2 * bin + 1] * cosine);
        curvature -= (spacing * bin) ** 2 * real;
        const rotated = cosine * stepCosine - sine * stepSine;
        sine = cosine * stepSine + sine * stepCosine;
        cosine = rotated;
      }
      return { value, slope, curvature, bins: high - low };
    });
  }
}
