/**
 * Finds FIR taps for a gain curve. The curve's impulse response is computed by FFT, and is then truncated to the
 * shortest length whose measured gain is still within the tolerance.
 */

import { powerOfTwoFft } from '../kernels/portable/double-fft.js';
import { fromDecibels, nextPowerOfTwo, sampled, toDecibels } from '../shared/arithmetic.js';
import { runSteps } from '../shared/steps.js';
import { type Curve, firstAbove, logGrid } from './curve.js';
import { magnitudeResponse } from './magnitude.js';
import { fromLogGain } from './minimum-phase.js';
import type { Phase } from './quality.js';

/**
 * The lowest frequency at which the taps must match the curve, in Hz. Below half of this frequency the curve is treated
 * as flat, which saves taps.
 */
const LOWEST = 20;
/**
 * The allowed error in dB. Both tolerances are slightly tighter than the documented 0.1 and 0.25 dB, because the error
 * between two measured FFT bins can be a little larger.
 */
const TOLERANCE = 0.09;
const CORNER_TOLERANCE = 0.23;
/** A corner is a sharp bend in the curve. `CORNER_TOLERANCE` applies within this fraction of its frequency. */
const CORNER_WIDTH = 0.02;
/** The FFT size as a multiple of the tap count, for both design and measurement. */
const OVERSAMPLING = 4;
/**
 * The fractions of the impulse response that may be faded out. Truncating without a fade would cause spectral leakage,
 * which fills in deep dips.
 */
const TAPERS = [0.5, 0.125, 1];

/** The curve, sampled for one FFT size. */
interface Grid {
  readonly size: number;
  /** The curve's gain at each bin, in dB. */
  readonly gains: Float64Array;
  /** The impulse response. With linear phase it is symmetric, and only the half from the centre on is stored. */
  readonly response: Float64Array;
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

export class CurveFit {
  private grid: Grid | undefined;
  private readonly corners: readonly number[];

  constructor(
    private readonly curve: Curve,
    private readonly sampleRate: number,
    private readonly phase: Phase,
  ) {
    this.corners = curve.corners(CORNER_WIDTH);
  }

  /**
   * Returns `length` taps that match the curve within the tolerance, or `undefined` if that length is too short. The
   * looser corner tolerance applies near the frequencies in `corners`.
   */
  attempt(length: number, corners = this.corners): Float64Array | undefined {
    const grid = this.gridOf(Math.max(4096, OVERSAMPLING * length));
    const taps = this.truncate(grid, length, TAPERS[0]);
    return this.follows(magnitudeResponse(taps, grid.size), grid, corners) ? taps : undefined;
  }

  /**
   * Returns the shortest taps that match the curve, or `undefined` if more than `most` taps are needed. The lengths
   * that are tried differ by about 20 %.
   */
  shortest(most: number): Float64Array | undefined {
    for (let power = 1; power <= most + 1; power *= 2) {
      const lengthAt = (eighths: number): number => Math.max(1, Math.ceil((power * eighths) / 8) - 1) | 1;
      const taps = this.attempt(lengthAt(8));
      if (taps) {
        const shorter = this.attempt(lengthAt(6));
        return this.attempt(lengthAt(shorter ? 5 : 7)) ?? shorter ?? taps;
      }
    }
    return undefined;
  }

  /**
   * Returns the best fit with `length` taps, even if it misses the tolerance. The taper is chosen for the least squared
   * error in dB, on a logarithmic frequency axis.
   */
  closest(length: number): Float64Array {
    const { curve, sampleRate } = this;
    // Use a large FFT even for few taps. A small FFT would skip over the curve's detail instead of averaging it.
    const grid = this.gridOf(Math.max(2 ** 16, OVERSAMPLING * length));
    const frequencies = logGrid(Math.min(LOWEST, sampleRate / 100), sampleRate / 2);
    const errorOf = (taps: Float64Array): number => {
      const measured = magnitudeResponse(taps, grid.size);
      return frequencies.reduce((sum, at) => sum + (toDecibels(this.gainAt(measured, at)) - curve.at(at)) ** 2, 0);
    };
    const candidates = TAPERS.map((taper) => this.truncate(grid, length, taper));
    const errors = candidates.map(errorOf);
    return candidates[errors.indexOf(Math.min(...errors))];
  }

  private truncate({ response }: Grid, length: number, taper: number): Float64Array {
    const centre = this.phase === 'linear' ? (length - 1) >> 1 : 0;
    const reach = this.phase === 'linear' ? centre + 1 : length;
    return sampled(length, (index) => {
      const time = Math.abs(index - centre);
      const left = (reach - time) / (taper * reach);
      return left >= 1 ? response[time] : left > 0 ? response[time] * Math.sin((Math.PI * left) / 2) ** 2 : 0;
    });
  }

  private gridOf(leastSize: number): Grid {
    const size = nextPowerOfTwo(leastSize);
    if (this.grid?.size === size) return this.grid;
    const gains = sampled(size / 2 + 1, (bin) => this.curve.at(Math.max(LOWEST / 2, (bin * this.sampleRate) / size)));
    const response =
      this.phase === 'linear'
        ? zeroPhase(gains, size)
        : runSteps(fromLogGain((bin) => (gains[bin] * Math.LN10) / 20, size, size / OVERSAMPLING));
    this.grid = { size, gains, response };
    return this.grid;
  }

  private gainAt(measured: Float64Array, frequency: number): number {
    const place = (2 * frequency * (measured.length - 1)) / this.sampleRate;
    const bin = Math.min(Math.floor(place), measured.length - 2);
    return measured[bin] + (place - bin) * (measured[bin + 1] - measured[bin]);
  }

  private follows(measured: Float64Array, { size, gains }: Grid, corners: readonly number[]): boolean {
    const { curve, sampleRate } = this;
    const holds = (frequency: number, gain: number, wanted: number): boolean => {
      const error = Math.abs(toDecibels(gain) - wanted);
      if (error <= TOLERANCE) return true;
      return (
        error <= CORNER_TOLERANCE &&
        firstAbove(corners, frequency * (1 + CORNER_WIDTH)) > firstAbove(corners, frequency * (1 - CORNER_WIDTH))
      );
    };
    for (let bin = Math.ceil((LOWEST * size) / sampleRate); bin < measured.length; bin++)
      if (!holds((bin * sampleRate) / size, measured[bin], gains[bin])) return false;
    // Also check at and around the curve's own points, because the curve can bend sharply between two bins.
    const holdsAt = (frequency: number): boolean =>
      frequency < LOWEST ||
      frequency >= sampleRate / 2 ||
      holds(frequency, this.gainAt(measured, frequency), curve.at(frequency));
    return (
      holdsAt(LOWEST) &&
      curve.frequencies.every((point) => [-1.01, 0, 1.01].every((side) => holdsAt(point * (1 + side * CORNER_WIDTH))))
    );
  }
}
