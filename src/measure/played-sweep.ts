/** Derives a sweep's frequency range and timing from its samples, so that a sweep from any program works. */

import { times } from '../shared/arithmetic.js';
import type { Edges } from './bands.js';
import { peakOf } from './levels.js';

export interface PlayedSweep {
  readonly samples: Float32Array;
  readonly sampleRate: number;
  /** The sweep sounds from frame `start` up to frame `end`. A file may have silence around it. */
  readonly start: number;
  readonly end: number;
  /** The number of frames in which the frequency doubles. The second harmonic appears this long before the response. */
  readonly octaveFrames: number;
  /** The centers of the thirds of an octave that the sweep covers, in Hz. */
  readonly centers: readonly number[];
  /** The edges of those thirds, with one more band at each end for the frequencies outside the sweep. */
  readonly edges: Edges;
  /** The fewest adjacent thirds that make a measurement. That is an octave, unless the sweep is narrower. */
  readonly leastBands: number;
  /** The `regularization` that suppresses what lies outside the sweep's band. */
  readonly regularization: number;
}

/** The sweep starts and ends where it passes this fraction of its peak. */
const AUDIBLE = 0.1;
/** The regularization as a fraction of the power at the sweep's weakest frequency. It lowers the gain there by 0.03 dB. */
const FLOOR = 3e-3;
/** A frequency is measured over at least this many frames. */
const FREQUENCY_FRAMES = 32;
/** A third counts as covered if its center is within this factor of the sweep's band. */
const CENTER_MARGIN = 1.05;

/** Returns the frequency in cycles per frame, from the zero crossings after frame `from`. A `step` of -1 looks backward. */
function frequencyAt(samples: Float32Array, from: number, step: 1 | -1): number {
  const crossings: number[] = [];
  const span = (): number => Math.abs(crossings[crossings.length - 1] - crossings[0]);
  for (let frame = from; frame + step >= 0 && frame + step < samples.length; frame += step) {
    const [here, next] = [samples[frame], samples[frame + step]];
    if (here < 0 === next < 0) continue;
    crossings.push(frame + (step * here) / (here - next));
    if (span() >= FREQUENCY_FRAMES) break;
  }
  return Math.min(0.5, (crossings.length - 1) / (2 * span()));
}

function soundingRange(samples: Float32Array): [start: number, end: number] {
  const threshold = AUDIBLE * peakOf(samples);
  const isAudible = (sample: number): boolean => Math.abs(sample) > threshold;
  return [samples.findIndex(isAudible), samples.findLastIndex(isAudible) + 1];
}

/** Returns the first and the last frequency in Hz, or `undefined` if the signal is not a tone that rises steadily. */
export function findSweepBand(samples: Float32Array, sampleRate: number): [low: number, high: number] | undefined {
  const [start, end] = soundingRange(samples);
  const frequencies = times(8, (eighth) => frequencyAt(samples, start + Math.floor((eighth * (end - start)) / 8), 1));
  frequencies.push(frequencyAt(samples, end - 1, -1));
  // In a very short sweep, two of the readings can come from the same crossings.
  const rises =
    frequencies[8] > frequencies[0] &&
    frequencies.every((frequency, index) => frequency >= (frequencies[index - 1] ?? 0));
  return rises ? [sampleRate * frequencies[0], sampleRate * frequencies[8]] : undefined;
}

/** Returns the standard thirds of an octave within a band. The outer ones are cut to the band. */
function thirdsOf(low: number, high: number): { centers: number[]; edges: number[] } {
  const frequencyOf = (third: number): number => 1000 * 2 ** (third / 3);
  const first = Math.ceil(3 * Math.log2(low / CENTER_MARGIN / 1000));
  const count = Math.floor(3 * Math.log2((high * CENTER_MARGIN) / 1000)) - first + 1;
  if (count < 2) return { centers: [Math.sqrt(low * high)], edges: [low, high] };
  return {
    centers: times(count, (third) => frequencyOf(first + third)),
    edges: times(count + 1, (third) => Math.max(low, Math.min(high, frequencyOf(first + third - 0.5)))),
  };
}

/** `low` and `high` are the sweep's first and last frequency, in Hz. */
export function describeSweep(samples: Float32Array, sampleRate: number, [low, high]: readonly number[]): PlayedSweep {
  const [start, end] = soundingRange(samples);
  const eighth = (end - start) / 8;
  const peaks = times(8, (index) => peakOf(samples.subarray(start + index * eighth, start + (index + 1) * eighth)));
  const { centers, edges } = thirdsOf(low, high);
  return {
    samples,
    sampleRate,
    start,
    end,
    octaveFrames: (end - start) / Math.log2(high / low),
    centers,
    edges: [0, ...edges.map((edge) => edge / sampleRate), 0.5],
    leastBands: Math.min(3, centers.length),
    // The power spectrum of an exponential sweep falls in proportion to the frequency.
    regularization: FLOOR * (low / high) * (Math.min(...peaks) / Math.max(...peaks)) ** 2,
  };
}
