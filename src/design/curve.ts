import { times } from '../shared/arithmetic.js';
import { checkCount, checkNumber, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** A gain curve: `[frequency, gainDb]` points in any order, with frequencies in Hz. */
export type CurvePoints = readonly (readonly [number, number])[] | readonly (readonly number[])[];

/** A gain curve as binfold returns it: `[frequency, gainDb]` points in ascending order of frequency. */
export type FrequencyCurve = [frequency: number, gainDb: number][];

/** The lowest and highest gain allowed in a curve, in dB. */
export const GAIN_RANGE = [-120, 60] as const;
export const MAX_POINTS = 2 ** 20;
const POINTS_PER_OCTAVE = 48;
/**
 * The lowest frequency of a curve's point, in Hz. A lower one is raised to this value, because dividing by a frequency
 * such as `Number.MIN_VALUE` could overflow.
 */
const LEAST_FREQUENCY = 1e-100;
/**
 * A curve with more points than this is reduced to fewer points (thinned) before it is smoothed. Smoothing visits each
 * point many times, and would otherwise be slow.
 */
const MOST_SMOOTHED_POINTS = 2 ** 16;
/**
 * Before a very dense curve is smoothed, nearby points are merged. Points count as nearby if their distance is less
 * than this fraction of the smoothing width.
 */
const THINNED_DETAIL = 1 / 128;
/**
 * The smallest bend that counts as a corner, in dB. Rounding a smooth curve's gains to two decimals causes smaller
 * bends than this.
 */
const LEAST_BEND = 0.02;

/** Returns `lowest`, `highest`, and logarithmically spaced frequencies between them, on a grid that includes 1 kHz. */
export function logGrid(lowest: number, highest: number): number[] {
  const stepOf = (frequency: number): number => POINTS_PER_OCTAVE * Math.log2(frequency / 1000);
  const [first, last] = [Math.ceil(stepOf(lowest) + 0.01), Math.floor(stepOf(highest) - 0.01)];
  return [lowest, ...times(last - first + 1, (step) => 1000 * 2 ** ((first + step) / POINTS_PER_OCTAVE)), highest];
}

export function checkSmoothing(octaves: unknown): number {
  return checkNumber('smoothing', octaves, 0, 2, 'octaves; write 1 / 3 for a third of an octave');
}

/** Validates the caller's points and returns them as a `Curve`. `range` is the lowest and highest gain allowed. */
export function checkCurve(name: string, points: unknown, range: readonly number[] = GAIN_RANGE): Curve {
  if (!Array.isArray(points) || points.length === 0)
    refuse(name, points, 'an array of [frequency, gainDb] pairs, with at least one; a file needs readCurve first');
  checkCount(`${name}.length`, points.length, MAX_POINTS);
  const sorted = Array.from(points, (point, index): [number, number] => {
    if (!Array.isArray(point) || point.length !== 2) refuse(`${name}[${index}]`, point, 'a pair, [frequency, gainDb]');
    if (point[0] === 0)
      refuse(
        `${name}[${index}][0]`,
        0,
        'above 0 Hz, since the frequency axis is logarithmic; the gain of the lowest point applies down to 0 Hz',
      );
    return [
      Math.max(LEAST_FREQUENCY, checkNumber(`${name}[${index}][0]`, point[0], 0, 100e6, 'Hz')),
      checkNumber(`${name}[${index}][1]`, point[1], range[0], range[1], 'dB'),
    ];
  }).sort((a, b) => a[0] - b[0]);
  const step = sorted.find(
    ([frequency, gain], index) => frequency === sorted[index - 1]?.[0] && gain !== sorted[index - 1][1],
  );
  if (step)
    throw new BinfoldError(
      'invalid-option',
      `${name} has two gains at ${step[0]} Hz, but a filter's gain cannot jump. Move one of the points.`,
      { option: name },
    );
  return new Curve(sorted);
}

/** Returns the index of the first item above `value`, or the length if there is none. `values` must be sorted. */
export function firstAbove(values: readonly number[], value: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * A gain curve. Its points are joined by straight lines, in dB over logarithmic frequency. The gain is constant below
 * the first point and above the last.
 */
export class Curve {
  readonly frequencies: number[];
  private readonly gains: number[];
  /** For each point after the first, the natural logarithm of the ratio of its frequency to the one before. */
  private readonly widths: number[];

  constructor(points: FrequencyCurve) {
    this.frequencies = points.map(([frequency]) => frequency);
    this.gains = points.map(([, gain]) => gain);
    this.widths = this.frequencies.map((frequency, index, all) => Math.log(frequency / all[Math.max(0, index - 1)]));
  }

  /** Returns the gain at `frequency`, in dB. */
  at(frequency: number): number {
    const { frequencies, gains } = this;
    const next = firstAbove(frequencies, frequency);
    if (next === 0 || next === gains.length) return gains[Math.max(0, next - 1)];
    const fraction = Math.log(frequency / frequencies[next - 1]) / this.widths[next];
    return gains[next - 1] + fraction * (gains[next] - gains[next - 1]);
  }

  /**
   * Returns the gains at `count` frequencies that start at `first` Hz and are `step` Hz apart. Each value is the
   * gain in dB, multiplied by `scale`. This is faster than {@link at}, because it visits the points in order.
   */
  sample(first: number, step: number, count: number, scale: number): Float64Array {
    const { frequencies, gains, widths } = this;
    const values = new Float64Array(count).fill(scale * gains[gains.length - 1]);
    for (let next = 0, index = 0; next < gains.length; next++) {
      const end = Math.min(count, Math.ceil((frequencies[next] - first) / step));
      if (end <= index) continue;
      if (next === 0 || gains[next] === gains[next - 1]) {
        values.fill(scale * gains[next], index, end);
        index = end;
        continue;
      }
      const [start, level] = [frequencies[next - 1], scale * gains[next - 1]];
      const slope = (scale * gains[next] - level) / widths[next];
      for (; index < end; index++) values[index] = level + slope * Math.log((first + index * step) / start);
    }
    return values;
  }

  /**
   * Returns the frequencies of the points where the curve bends sharply. Each point is compared with the curve a little
   * below and above it, at a distance of `width` times its frequency. Points on a smooth stretch do not count.
   */
  corners(width: number): number[] {
    const chord = (frequency: number): number =>
      (this.at(frequency * (1 + width)) + this.at(frequency / (1 + width))) / 2;
    return this.frequencies.filter((frequency, index) => Math.abs(this.gains[index] - chord(frequency)) > LEAST_BEND);
  }

  /**
   * Returns the curve averaged with a Hann window that is `octaves` wide at half its height. A rectangular window would
   * leave corners in the result.
   */
  smoothed(octaves: number): Curve {
    if (octaves === 0) return this;
    const isDense = this.frequencies.length > MOST_SMOOTHED_POINTS;
    return (isDense ? this.thinned(THINNED_DETAIL * octaves) : this).averaged(octaves);
  }

  /**
   * Returns a similar curve with fewer points. Each run of points that lie within `octaves` of each other is replaced
   * by three: its first point, its last point, and one in the middle. The middle point's gain is chosen so that the
   * mean gain over the run stays the same.
   */
  private thinned(octaves: number): Curve {
    const { frequencies, gains } = this;
    const points: FrequencyCurve = [[frequencies[0], gains[0]]];
    for (let first = 0, last = 0; first < frequencies.length - 1; first = last) {
      last = Math.max(first + 1, firstAbove(frequencies, frequencies[first] * 2 ** octaves) - 1);
      const width = Math.log(frequencies[last] / frequencies[first]);
      if (last > first + 1 && width > 0) {
        let doubleArea = 0;
        for (let index = first; index < last; index++)
          doubleArea += (gains[index] + gains[index + 1]) * Math.log(frequencies[index + 1] / frequencies[index]);
        points.push([frequencies[first] * Math.exp(width / 2), doubleArea / width - (gains[first] + gains[last]) / 2]);
      }
      points.push([frequencies[last], gains[last]]);
    }
    return new Curve(points);
  }

  private averaged(octaves: number): Curve {
    const { frequencies } = this;
    const grid = logGrid(frequencies[0] / 2 ** octaves, frequencies[frequencies.length - 1] * 2 ** octaves);
    // Integrate over the curve's own points too. The grid alone would skip the detail of a dense curve.
    const nodes = [...grid, ...frequencies].sort((a, b) => a - b);
    const meanAround = (centre: number): number => {
      const [lowest, highest] = [centre / 2 ** octaves, centre * 2 ** octaves];
      let [sum, total, below] = [0, 0, lowest];
      for (let index = firstAbove(nodes, lowest); below < highest; index++) {
        const above = Math.min(highest, nodes[index] ?? highest);
        const middle = Math.sqrt(below * above);
        const weight = Math.log(above / below) * (1 + Math.cos((Math.PI * Math.log2(middle / centre)) / octaves));
        sum += weight * this.at(middle);
        total += weight;
        below = above;
      }
      return total > 0 ? sum / total : this.at(centre);
    };
    return new Curve(grid.map((centre) => [centre, meanAround(centre)]));
  }
}
