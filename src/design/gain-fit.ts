/**
 * Finds FIR taps for a target gain. The target's impulse response is computed, and is then truncated to a short
 * length at which its measured gain is still within the tolerance. A subclass supplies the target and the tolerance.
 */

import { fastRealFft } from '../kernels/simd/real-fft.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { phasorRamp } from '../shared/phasors.js';
import { logGrid } from './curve.js';
import { responseAt } from './evaluate.js';
import { invertEven, type SampledGain } from './minimum-phase.js';
import type { Phase } from './quality.js';

/** The lowest audible frequency, in Hz. Taps for audio need not match their target below it. */
export const LOWEST_AUDIBLE = 20;
export const NEPERS_PER_DECIBEL = Math.LN10 / 20;
/** The FFT size as a multiple of the tap count, for both design and measurement. */
const OVERSAMPLING = 4;
/**
 * The fade-outs (tapers) to try at the end of the truncated impulse response, each as a fraction of its length.
 * `attempt` uses the first, and `closest` tries them all. Truncating without a fade would cause spectral leakage, which
 * fills in deep dips.
 */
const TAPERS = [0.5, 0.125, 1];
/** A bin passes without a call to `holds` if its power is within this factor (0.07 dB) of the target's. */
const CLOSE_POWER_RATIO = 1.016;

/** The target, sampled for one FFT size. */
export interface Grid extends SampledGain {
  readonly size: number;
  /** The impulse response. With linear phase it is symmetric, and only the half from the centre on is stored. */
  readonly response: Float64Array;
}

function withLevels(logLevels: Float64Array): SampledGain {
  const levels = new Float64Array(logLevels.length);
  for (let bin = 0; bin < levels.length; bin++) levels[bin] = Math.exp(logLevels[bin]);
  return { levels, logLevels };
}

/** Returns the values of `even` with those of `odd` between them. */
function interleave(even: Float64Array, odd: Float64Array): Float64Array {
  const values = new Float64Array(even.length + odd.length);
  for (let index = 0; index < even.length; index++) values[2 * index] = even[index];
  for (let index = 0; index < odd.length; index++) values[2 * index + 1] = odd[index];
  return values;
}

/** Returns the squared gain at `bin` of a spectrum with interleaved real and imaginary parts. */
function powerOf(spectrum: Float64Array, bin: number): number {
  return spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
}

/** Returns the first bin, from `first` on, at which the relative error of the power stops growing. */
function nextErrorPeak(spectrum: Float64Array, levels: Float64Array, first: number): number {
  const errorAt = (bin: number): number => Math.abs(powerOf(spectrum, bin) / levels[bin] ** 2 - 1);
  let bin = first;
  while (bin + 1 < levels.length && errorAt(bin + 1) > errorAt(bin)) bin++;
  return bin;
}

export abstract class GainFit {
  private grid: Grid | undefined;
  /** The frequency of an error peak in the last attempt that failed at an FFT bin, in cycles per frame. */
  private weakSpot: number | undefined;

  /** `lowest` is the lowest frequency at which the taps must match the target, in Hz. */
  constructor(
    protected readonly sampleRate: number,
    protected readonly phase: Phase,
    protected readonly lowest: number,
  ) {}

  /**
   * Returns the natural logarithm of the gain to design for, at `count` frequencies. They start at `first` Hz and are
   * `step` Hz apart.
   */
  protected abstract sampleTarget(first: number, step: number, count: number): Float64Array;

  /** Returns the first `length` taps of the minimum-phase response. */
  protected abstract minimumPhaseResponse(target: SampledGain, length: number): Float64Array;

  /** Whether a linear `gain` at `frequency` is within the tolerance of the linear gain `target`. */
  protected abstract holds(frequency: number, gain: number, target: number, isLoose: boolean): boolean;

  /**
   * Whether `taps` are within the tolerance at the frequencies between FFT bins where the target may change sharply.
   * `gainAt` interpolates the taps' linear gain between the bins.
   */
  protected abstract holdsBetweenBins(
    taps: Float64Array,
    gainAt: (frequency: number) => number,
    isLoose: boolean,
  ): boolean;

  /** Returns how far a linear `gain` is from the target at `frequency`, in dB. {@link closest} minimizes this error. */
  protected abstract errorAt(frequency: number, gain: number): number;

  /**
   * Returns `length` taps that match the target within the tolerance, or `undefined` if that length is too short.
   * `isLoose` asks for the subclass's looser tolerance, if it has one.
   */
  attempt(length: number, isLoose = false): Float64Array | undefined {
    const grid = this.gridOf(Math.max(4096, OVERSAMPLING * length));
    const taps = this.truncate(grid, length, TAPERS[0]);
    if (this.missesAgain(taps, grid, isLoose)) return undefined;
    const spectrum = fastRealFft(taps, grid.size);
    const missed = this.firstMiss(spectrum, grid, isLoose);
    if (missed === undefined)
      return this.holdsBetweenBins(taps, this.gainOf(spectrum, grid), isLoose) ? taps : undefined;
    this.weakSpot = nextErrorPeak(spectrum, grid.levels, missed) / grid.size;
    return undefined;
  }

  /**
   * Returns short taps that match the target. The search tries the lengths 2ⁿ - 1 in rising order until one matches.
   * It then tries 3/4 of that length, and finally 5/8 or 7/8. Returns `undefined` if the lengths pass `most` taps
   * without a match.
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
    const { lowest, sampleRate } = this;
    // Use a large FFT even for few taps. A small FFT would skip over the target's detail instead of averaging it.
    const grid = this.gridOf(Math.max(2 ** 16, OVERSAMPLING * length));
    const frequencies = logGrid(Math.min(lowest, sampleRate / 100), sampleRate / 2);
    const errorOf = (taps: Float64Array): number => {
      const gainAt = this.gainOf(fastRealFft(taps, grid.size), grid);
      return frequencies.reduce((sum, at) => sum + this.errorAt(at, gainAt(at)) ** 2, 0);
    };
    const candidates = TAPERS.map((taper) => this.truncate(grid, length, taper));
    const errors = candidates.map(errorOf);
    return candidates[errors.indexOf(Math.min(...errors))];
  }

  /** Returns the lowest bin at which `spectrum` misses the target, or `undefined` if there is none. */
  private firstMiss(spectrum: Float64Array, { size, levels }: Grid, isLoose: boolean): number | undefined {
    const { lowest, sampleRate } = this;
    for (let bin = Math.ceil((lowest * size) / sampleRate) | 0; bin < levels.length; bin++) {
      const power = powerOf(spectrum, bin);
      const target = levels[bin] ** 2;
      if (power < target * CLOSE_POWER_RATIO && target < power * CLOSE_POWER_RATIO) continue;
      if (!this.holds((bin * sampleRate) / size, Math.sqrt(power), levels[bin], isLoose)) return bin;
    }
    return undefined;
  }

  /** Checks the taps at `weakSpot` only. Most attempts that are too short fail there again, which saves their FFT. */
  private missesAgain(taps: Float64Array, { size, levels }: Grid, isLoose: boolean): boolean {
    const { weakSpot } = this;
    // The level is undefined if the frequency is not a bin of this grid.
    const level = weakSpot === undefined ? undefined : levels[weakSpot * size];
    if (weakSpot === undefined || level === undefined) return false;
    const { real, imaginary } = responseAt(taps, weakSpot);
    return !this.holds(weakSpot * this.sampleRate, Math.hypot(real, imaginary), level, isLoose);
  }

  private truncate({ response }: Grid, length: number, taper: number): Float64Array {
    const centre = this.phase === 'linear' ? (length - 1) >> 1 : 0;
    const reach = this.phase === 'linear' ? centre + 1 : length;
    const taps = new Float64Array(length);
    // Fade out the last `taper * reach` taps with a sin² curve. `left` counts the taps from the end.
    const faded = Math.ceil(taper * reach) - 1;
    const phasors = phasorRamp(faded + 1, 1 / (4 * taper * reach));
    taps.set(response.subarray(0, reach), centre);
    for (let left = 1; left <= faded; left++) taps[centre + reach - left] *= phasors[2 * left + 1] ** 2;
    for (let time = 1; time <= centre; time++) taps[centre - time] = taps[centre + time];
    return taps;
  }

  private gridOf(leastSize: number): Grid {
    const size = nextPowerOfTwo(leastSize);
    if (this.grid?.size === size) return this.grid;
    const target = this.targetOf(size);
    const length = size / OVERSAMPLING;
    const response =
      this.phase === 'linear'
        ? invertEven(target.levels, length, 1, fastRealFft)
        : this.minimumPhaseResponse(target, length);
    this.grid = { ...target, size, response };
    return this.grid;
  }

  private targetOf(size: number): SampledGain {
    const { grid } = this;
    const spacing = this.sampleRate / size;
    // If the FFT size is twice that of the previous grid, only the odd bins have new frequencies.
    if (grid && grid.size === size / 2) {
      const odd = withLevels(this.sampleTarget(spacing, 2 * spacing, size / 4));
      return { levels: interleave(grid.levels, odd.levels), logLevels: interleave(grid.logLevels, odd.logLevels) };
    }
    return withLevels(this.sampleTarget(0, spacing, size / 2 + 1));
  }

  /** Returns the linear gain as a function of the frequency in Hz. It interpolates between the bins of `spectrum`. */
  private gainOf(spectrum: Float64Array, { size }: Grid): (frequency: number) => number {
    return (frequency) => {
      const place = (frequency * size) / this.sampleRate;
      const bin = Math.min(Math.floor(place), size / 2 - 1);
      const below = Math.sqrt(powerOf(spectrum, bin));
      return below + (place - bin) * (Math.sqrt(powerOf(spectrum, bin + 1)) - below);
    };
  }
}
