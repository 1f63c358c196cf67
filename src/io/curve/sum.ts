/**
 * Adds the gains of a preamp, graphic equalizers and filters into one curve. A curve is a list of points, joined by
 * straight lines on a plot of dB against log frequency. "Straight" and "curved" in this file refer to that plot.
 */

import type { MagnitudeResponse } from '../../design/biquads.js';
import { Curve, type FrequencyCurve, GAIN_RANGE, logGrid } from '../../design/curve.js';
import { toDecibels } from '../../shared/arithmetic.js';
import type { Filter } from './filter-line.js';

/** The lowest frequency at which the filters are evaluated, in Hz. */
const LOWEST = 5;
/**
 * The combined gain of the filters is raised to at least this many dB. A notch's true gain falls to minus infinity,
 * which no FIR filter of finite length can reproduce.
 */
const DEEPEST = -100;
/**
 * The largest allowed difference, in dB, between the filters' true gain and the straight line between two points of the
 * curve.
 */
const TOLERANCE = 0.01;
/**
 * With up to this many filters, every filter is evaluated exactly at every point. With more, some gains are
 * interpolated. Each filter adds points, so exact evaluation takes time proportional to the square of the filter count.
 */
const FEW_FILTERS = 32;

/** The filters' gains at one frequency. */
interface Sample {
  readonly frequency: number;
  /** The linear gain of each filter that is evaluated exactly at this frequency. */
  readonly gains: readonly number[];
  /** The summed gain in dB of the remaining filters, which are interpolated. */
  readonly restDb: number;
}

const inOrder = (frequencies: number[]): number[] => [...new Set(frequencies)].sort((a, b) => a - b);

function sampleAt(frequency: number, responses: readonly MagnitudeResponse[], restDb = 0): Sample {
  return { frequency, gains: responses.map((response) => response(frequency)), restDb };
}

function totalDb({ gains, restDb }: Sample): number {
  return Math.max(DEEPEST, restDb + toDecibels(gains.reduce((product, gain) => product * gain, 1)));
}

/**
 * Returns a copy of the sample, whose `gains` has only the filters marked in `isCurved`. The other filters are nearly
 * straight lines around this frequency, so their gains move to `restDb`, which is interpolated.
 */
function keepCurved({ frequency, gains, restDb }: Sample, isCurved: readonly boolean[]): Sample {
  return {
    frequency,
    gains: gains.filter((_, index) => isCurved[index]),
    restDb: gains.reduce((sum, gain, index) => (isCurved[index] ? sum : sum + toDecibels(gain)), restDb),
  };
}

/**
 * Returns the filters' combined gain as a curve. It starts with a point at each frequency of `grid`. Each interval is
 * then halved repeatedly, until the straight line across it is within `TOLERANCE` of the true gain at its middle.
 *
 * With more than `FEW_FILTERS` filters, a filter whose own gain is straight across an interval is not evaluated again
 * inside that interval. Its gain is interpolated instead.
 */
function traceFilters(grid: readonly number[], all: readonly MagnitudeResponse[]): FrequencyCurve {
  // To test whether a filter is straight across an interval, its true power gain at the middle is compared with the
  // interpolated one. `straightness` is the largest relative difference allowed. It is so small that the errors of all
  // the filters add up to less than a tenth of `TOLERANCE`.
  const straightness = 10 ** (TOLERANCE / 10 / all.length / 10) - 1;
  const points: FrequencyCurve = [];
  const bisect = (low: Sample, high: Sample, responses: readonly MagnitudeResponse[]): void => {
    if (high.frequency / low.frequency < 1.00001) return;
    const middle = sampleAt(Math.sqrt(low.frequency * high.frequency), responses, (low.restDb + high.restDb) / 2);
    const gainDb = totalDb(middle);
    if (!(Math.abs(gainDb - (totalDb(low) + totalDb(high)) / 2) > TOLERANCE)) return;
    const isCurved = middle.gains.map(
      (gain, index) =>
        responses.length <= FEW_FILTERS ||
        !(Math.abs(gain ** 2 / (low.gains[index] * high.gains[index]) - 1) < straightness),
    );
    const [left, centre, right] = [low, middle, high].map((sample) => keepCurved(sample, isCurved));
    const curved = responses.filter((_, index) => isCurved[index]);
    bisect(left, centre, curved);
    points.push([middle.frequency, gainDb]);
    bisect(centre, right, curved);
  };
  let previous: Sample | undefined;
  for (const frequency of grid) {
    const sample = sampleAt(frequency, all);
    if (previous) bisect(previous, sample, all);
    points.push([frequency, totalDb(sample)]);
    previous = sample;
  }
  return points;
}

/**
 * Returns the sum of one or more curves. Each half of the list is summed first, recursively. That is faster than
 * evaluating every curve at the points of every other curve.
 */
function addCurves(curves: readonly Curve[]): Curve {
  if (curves.length === 1) return curves[0];
  const half = curves.length >> 1;
  const [a, b] = [addCurves(curves.slice(0, half)), addCurves(curves.slice(half))];
  const frequencies = inOrder([...a.frequencies, ...b.frequencies]);
  return new Curve(frequencies.map((frequency) => [frequency, a.at(frequency) + b.at(frequency)]));
}

export function sumGains(preampDb: number, graphics: Curve[], filters: Filter[], sampleRate: number): FrequencyCurve {
  const responses = filters.map(({ gain }) => gain);
  const grid = inOrder([
    ...logGrid(Math.min(LOWEST, sampleRate / 100), sampleRate / 2),
    ...filters.flatMap(({ frequencies }) => frequencies),
  ]);
  const graphic = graphics.length > 0 ? addCurves(graphics) : undefined;
  const traced = new Curve(filters.length > 0 || !graphic ? traceFilters(grid, responses) : []);
  const filteredDb = (frequency: number): number =>
    filters.length > FEW_FILTERS
      ? traced.at(frequency)
      : totalDb(sampleAt(Math.min(frequency, sampleRate / 2), responses));
  return inOrder([...traced.frequencies, ...(graphic?.frequencies ?? [])]).map((frequency) => [
    frequency,
    Math.max(GAIN_RANGE[0], preampDb + filteredDb(frequency) + (graphic?.at(frequency) ?? 0)),
  ]);
}
