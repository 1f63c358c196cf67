/** An equalizer is its curve's impulse response, cut to the least length that still measures true. */

import { powerOfTwoFft } from '../kernels/portable/fourier.js';
import { fromDecibels, nextPowerOfTwo, sampled, toDecibels } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { Curve, type CurvePoints } from './curve.js';
import { magnitudeResponse } from './magnitude.js';
import { fromLogGain } from './minimum-phase.js';
import type { Phase } from './quality.js';

/** What an equalizer must do. */
export interface EqualizerSpecification {
  sampleRate: number;
  /** `[frequency, gainDb]` points in any order, joined by straight lines over log frequency. */
  curve: CurvePoints;
  /** `'linear'`, the default, delays by half its length. `'minimum'` adds no delay. */
  phase?: Phase;
  /** By default, the length that the curve needs. */
  tapCount?: number;
}

/** The curve holds from here up, in Hz. Below half of it the gain stays level, which saves taps. */
const LOWEST = 20;
/** In dB, with a little in hand for what lies between the bins that are measured. */
const TOLERANCE = 0.09;
const CORNER_TOLERANCE = 0.23;
/** A corner is rounded within this share of its frequency. */
const CORNER_WIDTH = 0.02;
const MAX_TAPS = 2 ** 19;
/** Bins for each tap, in designing and in measuring. */
const OVERSAMPLING = 4;

class Designer {
  /** By FFT size: the curve at each bin, and its response from the centre or from the start on. */
  private readonly grids = new Map<number, { gains: Float64Array; response: Float64Array }>();

  constructor(
    private readonly curve: Curve,
    private readonly sampleRate: number,
    private readonly phase: Phase,
  ) {}

  /** The taps of this length, if they follow the curve. */
  attempt(length: number): Float64Array | undefined {
    const size = nextPowerOfTwo(Math.max(4096, OVERSAMPLING * length));
    const { gains, response } = this.gridOf(size);
    const centre = this.phase === 'linear' ? (length - 1) >> 1 : 0;
    const reach = this.phase === 'linear' ? centre + 1 : length;
    const taps = sampled(length, (index) => {
      // The outer half is tapered, or the cut would leak into deep dips.
      const time = Math.abs(index - centre);
      return time < reach / 2
        ? response[time]
        : time < reach
          ? response[time] * Math.sin((Math.PI * time) / reach) ** 2
          : 0;
    });
    return this.follows(magnitudeResponse(taps, size), gains, this.sampleRate / size) ? taps : undefined;
  }

  /** The shortest that does, in steps of about a fifth. */
  shortest(): Float64Array {
    for (let power = 1; power <= MAX_TAPS; power *= 2) {
      const lengthAt = (eighths: number): number => Math.max(1, Math.ceil((power * eighths) / 8) - 1) | 1;
      const taps = this.attempt(lengthAt(8));
      if (taps) {
        const shorter = this.attempt(lengthAt(6));
        return this.attempt(lengthAt(shorter ? 5 : 7)) ?? shorter ?? taps;
      }
    }
    throw new BinfoldError(
      'limit-exceeded',
      `This curve needs more than ${MAX_TAPS} taps. Make its steepest slopes gentler, above all in the bass.`,
    );
  }

  private gridOf(size: number): { gains: Float64Array; response: Float64Array } {
    let grid = this.grids.get(size);
    if (!grid) {
      const gains = sampled(size / 2 + 1, (bin) => this.curve.at(Math.max(LOWEST / 2, (bin * this.sampleRate) / size)));
      const response =
        this.phase === 'linear'
          ? zeroPhase(gains, size)
          : runSteps(fromLogGain((bin) => (gains[bin] * Math.LN10) / 20, size, size / OVERSAMPLING));
      grid = { gains, response };
      this.grids.clear();
      this.grids.set(size, grid);
    }
    return grid;
  }

  private follows(measured: Float64Array, gains: Float64Array, spacing: number): boolean {
    const { curve } = this;
    const holds = (frequency: number, gain: number, wanted: number): boolean => {
      const error = Math.abs(toDecibels(gain) - wanted);
      if (error <= TOLERANCE) return true;
      return (
        error <= CORNER_TOLERANCE &&
        curve.above(frequency * (1 + CORNER_WIDTH)) > curve.above(frequency * (1 - CORNER_WIDTH))
      );
    };
    // The response is smooth from bin to bin, but the curve may have a corner between two.
    const nearCorners = curve.frequencies.flatMap((corner) =>
      [-1.01, 0, 1.01].map((side) => corner * (1 + side * CORNER_WIDTH)),
    );
    for (const frequency of [LOWEST, ...nearCorners]) {
      const [bin, share] = [Math.floor(frequency / spacing), (frequency / spacing) % 1];
      if (frequency < LOWEST || bin + 1 >= measured.length) continue;
      if (!holds(frequency, measured[bin] + share * (measured[bin + 1] - measured[bin]), curve.at(frequency)))
        return false;
    }
    for (let bin = Math.ceil(LOWEST / spacing); bin < measured.length; bin++)
      if (!holds(bin * spacing, measured[bin], gains[bin])) return false;
    return true;
  }
}

function zeroPhase(gains: Float64Array, size: number): Float64Array {
  const levels = gains.map(fromDecibels);
  const spectrum = new Float64Array(2 * size);
  powerOfTwoFft(size).realTransform(
    spectrum,
    sampled(size, (bin) => levels[Math.min(bin, size - bin)]),
  );
  return sampled(size / OVERSAMPLING, (time) => spectrum[2 * time] / size);
}

/**
 * Taps that follow a curve within 0.1 dB from 20 Hz up, and within 0.25 dB at its corners.
 * @example designEqualizer({ sampleRate: 48000, curve: [[100, 6], [400, 0], [4000, 0], [12000, -3]], phase: 'minimum' })
 */
export function designEqualizer(specification: EqualizerSpecification): Float64Array {
  const { tapCount } = checkOptions(specification, '{ sampleRate: 48000, curve: [[100, 6], [400, 0]] }');
  warnOfUnknown('designEqualizer', specification, ['sampleRate', 'curve', 'phase', 'tapCount']);
  const phase = checkChoice('phase', specification.phase ?? 'linear', ['linear', 'minimum']);
  const designer = new Designer(
    new Curve(specification.curve),
    checkRate('sampleRate', specification.sampleRate),
    phase,
  );
  if (tapCount === undefined) return designer.shortest();
  const given = designer.attempt(checkCount('tapCount', tapCount, MAX_TAPS));
  if (given) return given;
  const taps = designer.shortest();
  if (taps.length > tapCount) refuse('tapCount', tapCount, `${taps.length} to follow this curve, or left out`);
  const padded = new Float64Array(tapCount);
  padded.set(taps, phase === 'linear' ? (tapCount - taps.length) >> 1 : 0);
  return padded;
}
