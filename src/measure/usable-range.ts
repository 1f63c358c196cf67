/** Finds the frequencies at which a loudspeaker has not yet rolled off. A correction would only strain it elsewhere. */

import { Curve, logGrid } from '../design/curve.js';
import { median } from './levels.js';

/** A range of frequencies, in Hz. */
export type Range = readonly [low: number, high: number];

/** The passband level is the median level of all frequencies that are within this many dB of the loudest octave. */
const PASSBAND_SPAN = 20;
/** A response has rolled off where it is this many dB below its passband, and does not come back. */
const ROLLED_OFF = 12;
/** A roll-off starts where the response is this many dB below its passband, and falls at least this many dB per octave. */
const [KNEE, STEEP] = [1.5, 4];
/** The slope is measured over this many points of the grid, which is an octave. Over less, a room mode could hide it. */
const SLOPE_POINTS = 48;

/**
 * Returns the index at which a response has risen from its roll-off to its passband, or -1 if it has no roll-off.
 * `levels` are in dB relative to the passband, and start at the outer end of the frequency range. `isCutOff` means
 * that noise hides the frequencies beyond that end, so a roll-off is assumed there.
 */
function findKnee(levels: readonly number[], isCutOff: boolean): number {
  let knee = levels.findIndex((level) => level > -ROLLED_OFF);
  if (knee === 0 && !isCutOff) return -1;
  const isSteep = (index: number): boolean =>
    Math.max(...levels.slice(index, index + SLOPE_POINTS + 1)) - levels[index] > STEEP;
  while (levels[knee] < -KNEE && isSteep(knee)) knee++;
  return knee;
}

/**
 * Returns the range in which a response has not rolled off. `gainAt` returns the response in dB, and is valid within
 * the range `known`. An end without a roll-off is returned as 0 or `Infinity`. `isCutOff` means that noise hides the
 * response outside `known`. The result then lies within `known`.
 */
export function findUsableRange(gainAt: (frequency: number) => number, known: Range, isCutOff: boolean): Range {
  const grid = logGrid(...known);
  const curve = new Curve(grid.map((frequency) => [frequency, gainAt(frequency)]));
  const [coarse, fine] = [1, 1 / 3].map((octaves) => {
    const smoothed = curve.smoothed(octaves);
    return grid.map((frequency) => smoothed.at(frequency));
  });
  const loudest = Math.max(...coarse);
  const kneesAt = (passband: number): number[] => {
    const levels = fine.map((level) => level - passband);
    return [levels, [...levels].reverse()].map((side) => findKnee(side, isCutOff));
  };
  const roughLevel = median(fine.filter((_, index) => coarse[index] >= loudest - PASSBAND_SPAN));
  // The rough level counts part of the roll-offs, which lowers it for a subwoofer. The second estimate leaves them out.
  const [below, above] = kneesAt(roughLevel).map((knee) => Math.max(0, knee));
  const [low, high] = kneesAt(Math.max(roughLevel, median(fine.slice(below, grid.length - above))));
  return [low < 0 ? 0 : grid[low], high < 0 ? Infinity : grid[grid.length - 1 - high]];
}
