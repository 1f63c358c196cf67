import { checkCount, checkNumber, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** Points of frequency in Hz and gain in dB, in any order. */
export type CurvePoints = readonly (readonly [number, number])[] | readonly (readonly number[])[];

const MAX_POINTS = 2 ** 16;

/** Straight lines in dB over log frequency, and level beyond the first and the last point. */
export class Curve {
  readonly frequencies: number[];
  private readonly gains: number[];

  constructor(points: CurvePoints) {
    if (!Array.isArray(points) || points.length === 0)
      refuse('curve', points, 'an array of [frequency, gainDb] pairs, with at least one');
    checkCount('curve.length', points.length, MAX_POINTS);
    const sorted = Array.from(points, (point, index) => {
      if (!Array.isArray(point) || point.length !== 2) refuse(`curve[${index}]`, point, 'a pair, [frequency, gainDb]');
      if (point[0] === 0)
        refuse(
          `curve[${index}][0]`,
          0,
          'above 0 Hz, since lines run over log frequency; the lowest point holds down to 0',
        );
      return [
        checkNumber(`curve[${index}][0]`, point[0], 0, 100e6, 'Hz'),
        checkNumber(`curve[${index}][1]`, point[1], -120, 60, 'dB'),
      ];
    }).sort((a, b) => a[0] - b[0]);
    const step = sorted.find(
      ([frequency, gain], index) => frequency === sorted[index - 1]?.[0] && gain !== sorted[index - 1][1],
    );
    if (step)
      throw new BinfoldError(
        'invalid-option',
        `curve has two gains at ${step[0]} Hz, and no filter has a step. Move one of the points.`,
      );
    this.frequencies = sorted.map(([frequency]) => frequency);
    this.gains = sorted.map(([, gain]) => gain);
  }

  /** The index of the first point above `frequency`. */
  above(frequency: number): number {
    let [low, high] = [0, this.frequencies.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.frequencies[middle] > frequency) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** In dB. */
  at(frequency: number): number {
    const { frequencies, gains } = this;
    const next = this.above(frequency);
    if (next === 0 || next === gains.length) return gains[Math.max(0, next - 1)];
    const share = Math.log(frequency / frequencies[next - 1]) / Math.log(frequencies[next] / frequencies[next - 1]);
    return gains[next - 1] + share * (gains[next] - gains[next - 1]);
  }
}
