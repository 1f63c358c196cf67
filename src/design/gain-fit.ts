/**
 * Finds FIR taps for a target gain. The target's impulse response is computed, and is then truncated to the shortest
 * length whose measured gain is still within the tolerance. A subclass supplies the target and the tolerance.
 */

import { fastRealFft } from '../kernels/simd/real-fft.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { phasorRamp } from '../shared/phasors.js';
import { logGrid } from './curve.js';
import { responseAt } from './evaluate.js';
import { magnitudeResponse } from './magnitude.js';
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

/** The target, sampled for one FFT size. */
export interface Grid {
  readonly size: number;
  /** The target's gain at each bin, in dB. */
  readonly gains: Float64Array;
  /** The same gains as linear factors. */
  readonly levels: Float64Array;
  /** The impulse response. With linear phase it is symmetric, and only the half from the centre on is stored. */
  readonly response: Float64Array;
}

function zeroPhase(levels: Float64Array, size: number): Float64Array {
  const even = new Float64Array(size);
  even.set(levels);
  for (let bin = 1; bin < size / 2; bin++) even[size - bin] = levels[bin];
  const spectrum = fastRealFft(even, size);
  const response = new Float64Array(size / OVERSAMPLING);
  for (let time = 0; time < response.length; time++) response[time] = spectrum[2 * time] / size;
  return response;
}

/** Returns the bin, from `first` on, at which the ratio between the `measured` gain and the target is largest. */
function worstBin(measured: Float64Array, levels: Float64Array, first: number): number {
  let worst = first;
  let most = 0;
  for (let bin = first; bin < measured.length; bin++) {
    const difference = Math.abs(measured[bin] - levels[bin]);
    if (difference <= most * levels[bin]) continue;
    worst = bin;
    most = difference / levels[bin];
  }
  return worst;
}

export abstract class GainFit {
  private grid: Grid | undefined;
  /** The frequency at which the last failed attempt was furthest from the target, in cycles per frame. */
  private weakSpot: number | undefined;
  /** No taps that pass `follows` differ from the target by more than this factor at any checked bin. */
  protected readonly largestRatio: number = Infinity;

  /** `lowest` is the lowest frequency at which the taps must match the target, in Hz. */
  constructor(
    protected readonly sampleRate: number,
    protected readonly phase: Phase,
    protected readonly lowest: number,
  ) {}

  /** Returns the gain to design for at `frequency`, in dB. */
  protected abstract targetAt(frequency: number): number;

  /** Returns the first `length` taps of the minimum-phase response. `gains` holds the target at each FFT bin. */
  protected abstract minimumPhaseResponse(gains: Float64Array, length: number): Float64Array;

  /** Whether `taps` are within the tolerance. `measured` holds their linear gain at each bin of `grid`. */
  protected abstract follows(taps: Float64Array, measured: Float64Array, grid: Grid, isLoose: boolean): boolean;

  /** Returns how far a linear `gain` is from the target at `frequency`, in dB. {@link closest} minimizes this error. */
  protected abstract errorAt(frequency: number, gain: number): number;

  /**
   * Returns `length` taps that match the target within the tolerance, or `undefined` if that length is too short.
   * `isLoose` asks for the subclass's looser tolerance, if it has one.
   */
  attempt(length: number, isLoose = false): Float64Array | undefined {
    const grid = this.gridOf(Math.max(4096, OVERSAMPLING * length));
    const taps = this.truncate(grid, length, TAPERS[0]);
    if (this.missesAgain(taps, grid)) return undefined;
    const measured = magnitudeResponse(taps, grid.size, fastRealFft);
    if (this.follows(taps, measured, grid, isLoose)) return taps;
    this.weakSpot = worstBin(measured, grid.levels, Math.ceil((this.lowest * grid.size) / this.sampleRate)) / grid.size;
    return undefined;
  }

  /**
   * Returns the shortest taps that match the target. The search tries the lengths 2ⁿ - 1 in rising order until one
   * matches, and then tries shorter lengths in steps of about 20 %. Returns `undefined` if the first search passes
   * `most` taps without a match.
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
      const measured = magnitudeResponse(taps, grid.size, fastRealFft);
      return frequencies.reduce((sum, at) => sum + this.errorAt(at, this.gainAt(measured, at)) ** 2, 0);
    };
    const candidates = TAPERS.map((taper) => this.truncate(grid, length, taper));
    const errors = candidates.map(errorOf);
    return candidates[errors.indexOf(Math.min(...errors))];
  }

  /**
   * Checks the taps at the one frequency where the last attempt was worst. Most attempts that are too short fail there
   * again, which saves their FFT.
   */
  private missesAgain(taps: Float64Array, { size, levels }: Grid): boolean {
    const { weakSpot, largestRatio } = this;
    // The level is undefined if the frequency is not a bin of this grid.
    const level = weakSpot === undefined ? undefined : levels[weakSpot * size];
    if (weakSpot === undefined || level === undefined || largestRatio === Infinity) return false;
    const { real, imaginary } = responseAt(taps, weakSpot);
    const gain = Math.hypot(real, imaginary);
    return gain > level * largestRatio || level > gain * largestRatio;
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
    const [gains, levels] = [new Float64Array(size / 2 + 1), new Float64Array(size / 2 + 1)];
    // If the FFT size is twice that of the previous grid, every second bin has a frequency that was in that grid. Copy
    // the values for those bins instead of computing them again.
    const last = this.grid?.size === size / 2 ? this.grid : undefined;
    for (let bin = 0; bin < gains.length; bin++) {
      const isKnown = last !== undefined && bin % 2 === 0;
      gains[bin] = isKnown ? last.gains[bin >> 1] : this.targetAt((bin * this.sampleRate) / size);
      levels[bin] = isKnown ? last.levels[bin >> 1] : Math.exp(gains[bin] * NEPERS_PER_DECIBEL);
    }
    const response =
      this.phase === 'linear' ? zeroPhase(levels, size) : this.minimumPhaseResponse(gains, size / OVERSAMPLING);
    this.grid = { size, gains, levels, response };
    return this.grid;
  }

  /** Returns the linear gain at `frequency` Hz, by interpolating between the FFT bins in `measured`. */
  protected gainAt(measured: Float64Array, frequency: number): number {
    const place = (2 * frequency * (measured.length - 1)) / this.sampleRate;
    const bin = Math.min(Math.floor(place), measured.length - 2);
    return measured[bin] + (place - bin) * (measured[bin + 1] - measured[bin]);
  }
}
