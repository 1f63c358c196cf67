/** Finds FIR taps for a gain curve. */

import { fastRealFft } from '../kernels/simd/real-fft.js';
import { fromDecibels, toDecibels } from '../shared/arithmetic.js';
import { runSteps } from '../shared/steps.js';
import { type Curve, firstAbove } from './curve.js';
import { GainFit, LOWEST_AUDIBLE, NEPERS_PER_DECIBEL } from './gain-fit.js';
import { fromGain, type SampledGain } from './minimum-phase.js';
import type { Phase } from './quality.js';

/**
 * The allowed error in dB. The manual promises 0.1 dB, or 0.25 dB near a sharp bend in the curve. These two tolerances
 * are slightly tighter, because the error is measured at FFT bins and can be a little larger between them.
 */
const TOLERANCE = 0.09;
const CORNER_TOLERANCE = 0.23;
/**
 * A corner is a sharp bend in the curve. The looser `CORNER_TOLERANCE` applies within this fraction of a corner's
 * frequency: from 980 to 1,020 Hz for a corner at 1 kHz.
 */
const CORNER_WIDTH = 0.02;
/** At a sample rate below this one, in Hz, the signal is assumed not to be audio. */
const LOWEST_AUDIO_RATE = 8000;

/**
 * Returns the lowest frequency at which the taps must match the curve. That is normally 20 Hz, because matching detail
 * at lower frequencies takes many taps. If the signal is not audio (a sensor's, for example) and the curve has points
 * below 20 Hz, it is a quarter of the curve's lowest frequency.
 */
function lowestFollowed({ frequencies }: Curve, sampleRate: number): number {
  const isAudio = sampleRate >= LOWEST_AUDIO_RATE && frequencies[frequencies.length - 1] >= LOWEST_AUDIBLE;
  return isAudio || frequencies[0] >= LOWEST_AUDIBLE ? LOWEST_AUDIBLE : frequencies[0] / 4;
}

export class CurveFit extends GainFit {
  private readonly curve: Curve;
  private readonly corners: readonly number[];

  /** `smoothing` is the width in octaves over which the curve is averaged first. */
  constructor(curve: Curve, smoothing: number, sampleRate: number, phase: Phase) {
    super(sampleRate, phase, lowestFollowed(curve, sampleRate));
    this.curve = curve.smoothed(smoothing);
    this.corners = this.curve.corners(CORNER_WIDTH);
  }

  /**
   * The taps need not match the curve below `lowest` Hz. The curve is therefore treated as flat below half that
   * frequency, which saves taps.
   */
  protected sampleTarget(first: number, step: number, count: number): Float64Array {
    const values = this.curve.sample(first, step, count, NEPERS_PER_DECIBEL);
    const flatBelow = this.lowest / 2;
    return values.fill(
      this.curve.at(flatBelow) * NEPERS_PER_DECIBEL,
      0,
      Math.max(0, Math.ceil((flatBelow - first) / step)),
    );
  }

  protected minimumPhaseResponse(target: SampledGain, length: number): Float64Array {
    return runSteps(fromGain(target, length, fastRealFft));
  }

  protected errorAt(frequency: number, gain: number): number {
    return toDecibels(gain) - this.curve.at(frequency);
  }

  /** With `isLoose`, `CORNER_TOLERANCE` applies near every point of the curve, not only near corners. */
  protected holds(frequency: number, gain: number, target: number, isLoose: boolean): boolean {
    const error = Math.abs(toDecibels(gain / target));
    if (error <= TOLERANCE) return true;
    const corners = isLoose ? this.curve.frequencies : this.corners;
    return (
      error <= CORNER_TOLERANCE &&
      firstAbove(corners, frequency * (1 + CORNER_WIDTH)) > firstAbove(corners, frequency * (1 - CORNER_WIDTH))
    );
  }

  /** Checks at and around the curve's own points, because the curve can bend sharply between two bins. */
  protected holdsBetweenBins(_taps: Float64Array, gainAt: (frequency: number) => number, isLoose: boolean): boolean {
    const { curve, sampleRate, lowest } = this;
    const holdsAt = (frequency: number): boolean =>
      frequency < lowest ||
      frequency >= sampleRate / 2 ||
      this.holds(frequency, gainAt(frequency), fromDecibels(curve.at(frequency)), isLoose);
    return (
      holdsAt(lowest) &&
      curve.frequencies.every((point) => [-1.01, 0, 1.01].every((side) => holdsAt(point * (1 + side * CORNER_WIDTH))))
    );
  }
}
