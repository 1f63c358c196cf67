/**
 * Finds FIR taps for biquad filters in series. The biquads have minimum phase, so minimum-phase taps are found by
 * truncating the impulse response of the biquads themselves.
 */

import { fromDecibels, sampled, toDecibels } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';
import { analogGain, applyBiquad, warp } from './biquads.js';
import { responseAt } from './evaluate.js';
import { GainFit, LOWEST_AUDIBLE, NEPERS_PER_DECIBEL } from './gain-fit.js';
import type { SampledGain } from './minimum-phase.js';
import type { Cascade } from './parametric.js';
import type { Phase } from './quality.js';

/**
 * The allowed error, as a fraction of the gain. It equals 0.08 dB. That is tighter than the documented 0.1 dB, because
 * the error between two measured FFT bins can be larger.
 */
const TOLERANCE = 0.0092;
/**
 * An error in the linear gain of up to this amount is always allowed. Where the target gain is zero, a tolerance in dB
 * could never be met.
 */
const LEAST_ERROR = 0.8e-5;
/**
 * The gain of a notch or a band-pass filter is V-shaped where it reaches zero, and linear-phase taps cannot follow the
 * tip of the V. So wherever such a filter's linear gain is below `NEAR_ZERO`, an error of up to `CORNER_ERROR` is
 * allowed.
 */
const NEAR_ZERO = 0.1;
const CORNER_ERROR = 0.8e-3;
/**
 * With linear phase, a notch's V-shaped target is smoothed where its linear gain is below about this value. The gain at
 * the centre stays zero.
 */
const NOTCH_ROUNDING = 0.03;
/** `errorAt` treats all gains below this level, in dB, as equal to it. Deep notches then do not dominate the error. */
const FLOOR = -60;
/** The most gain that the filters may have together, in dB. */
const MOST_GAIN = 120;

export class ParametricFit extends GainFit {
  /** The centre frequency of each biquad, converted by `warp` to the analog frequency of the bilinear transform. */
  private readonly centres: readonly number[];
  /**
   * Extra frequencies at which the taps are checked, in Hz: each biquad's centre, and a point on each side of it. A
   * narrow filter could otherwise hide between two FFT bins.
   */
  private readonly probes: readonly number[];

  constructor(
    private readonly cascade: Cascade,
    sampleRate: number,
    phase: Phase,
  ) {
    const { sections } = cascade;
    super(
      sampleRate,
      phase,
      Math.min(LOWEST_AUDIBLE, sampleRate / 400, ...sections.map(({ frequency }) => frequency / 2)),
    );
    this.centres = sections.map(({ frequency }) => warp(frequency, sampleRate));
    this.probes = sections
      .flatMap(({ frequency, q }) => [0, -0.5, 0.5].map((side) => frequency * (1 + side / q)))
      .filter((frequency) => frequency >= this.lowest && frequency < sampleRate / 2);
    if ([0, ...this.probes, sampleRate / 2].some((frequency) => this.targetAt(frequency) > MOST_GAIN))
      throw new BinfoldError('invalid-option', `filters add up to a gain above ${MOST_GAIN} dB. Lower their gains.`, {
        option: 'filters',
      });
  }

  protected sampleTarget(first: number, step: number, count: number): Float64Array {
    return sampled(count, (index) => NEPERS_PER_DECIBEL * this.targetAt(first + index * step));
  }

  /** Returns the gain to design for at `frequency`, in dB. */
  private targetAt(frequency: number): number {
    const { cascade, centres } = this;
    const warped = warp(frequency, this.sampleRate);
    let total = cascade.level;
    for (let index = 0; index < centres.length; index++) {
      const { kind, biquad } = cascade.sections[index];
      const gain = analogGain(biquad, warped / centres[index]);
      total *= kind === 'notch' && this.phase === 'linear' ? gain * Math.tanh(gain / NOTCH_ROUNDING) : gain;
    }
    return toDecibels(total);
  }

  protected minimumPhaseResponse(_target: SampledGain, length: number): Float64Array {
    const response = new Float64Array(length);
    response[0] = this.cascade.level;
    for (const [index, { biquad }] of this.cascade.sections.entries())
      applyBiquad(response, biquad, this.centres[index]);
    return response;
  }

  protected errorAt(frequency: number, gain: number): number {
    return Math.max(FLOOR, toDecibels(gain)) - Math.max(FLOOR, this.targetAt(frequency));
  }

  protected holdsBetweenBins(taps: Float64Array): boolean {
    const { sampleRate } = this;
    return [this.lowest, ...this.probes].every((frequency) => {
      const { real, imaginary } = responseAt(taps, frequency / sampleRate);
      return this.holds(frequency, Math.hypot(real, imaginary), fromDecibels(this.targetAt(frequency)));
    });
  }

  protected holds(frequency: number, gain: number, target: number): boolean {
    const error = Math.abs(gain - target);
    if (error <= Math.max(TOLERANCE * target, LEAST_ERROR)) return true;
    if (this.phase === 'minimum' || error > CORNER_ERROR) return false;
    const warped = warp(frequency, this.sampleRate);
    return this.cascade.sections.some(
      ({ kind, biquad }, index) =>
        (kind === 'notch' || kind === 'bandpass') && analogGain(biquad, warped / this.centres[index]) < NEAR_ZERO,
    );
  }
}
