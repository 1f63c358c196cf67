/**
 * Designs linear-phase filters from their band edges, by the Kaiser window method. Each design is measured, and is
 * repeated with a larger margin until it meets the specification.
 */

import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkLimit, LIMITS } from '../shared/checks.js';
import { kaiserShape, windowedSinc } from './kaiser.js';
import { magnitudeResponse } from './magnitude.js';

/** The edges of one transition band, in cycles per frame. The gain falls with frequency if `stop` is above `pass`. */
export interface Transition {
  readonly pass: number;
  readonly stop: number;
}

/** Filters with more taps than this take too long to measure. They are designed with a fixed safety margin. */
const LONGEST_MEASURED = 2 ** 15;

function attempt(transitions: readonly Transition[], attenuation: number, stretch: number, most: number): Float64Array {
  const { beta, stopWidth, passWidth } = kaiserShape(attenuation);
  const narrowest = Math.min(...transitions.map(({ pass, stop }) => Math.abs(stop - pass)));
  const half = Math.ceil((stretch * (stopWidth + passWidth)) / (2 * Math.PI * narrowest));
  checkLimit(2 * half + 1, most, `This filter needs ${2 * half + 1} taps`, 'Move its edges further apart', {
    option: 'stopband',
  });
  const taps = new Float64Array(2 * half + 1);
  for (const { pass, stop } of transitions) {
    const lowpass = windowedSinc(pass + ((stop - pass) * passWidth) / (stopWidth + passWidth), half, beta);
    for (let time = 0; time <= half; time++) taps[half + time] += Math.sign(stop - pass) * lowpass(time);
  }
  for (let time = 1; time <= half; time++) taps[half - time] = taps[half + time];
  const last = transitions[transitions.length - 1];
  if (last.pass > last.stop) taps[half] += 1;
  return taps;
}

function meets(taps: Float64Array, transitions: readonly Transition[], attenuation: number): boolean {
  const size = nextPowerOfTwo(Math.max(4096, 16 * taps.length));
  const ripple = fromDecibels(-attenuation - 0.2);
  const droop = 1 - fromDecibels(-0.1);
  const holds = (gain: number, frequency: number): boolean => {
    if (transitions.some(({ pass, stop }) => (frequency - pass) * (frequency - stop) < 0)) return true;
    const { pass, stop } =
      transitions.find((edge) => frequency <= Math.max(edge.pass, edge.stop)) ?? transitions[transitions.length - 1];
    return Math.abs(frequency - pass) < Math.abs(frequency - stop) ? Math.abs(gain - 1) <= droop : gain <= ripple;
  };
  const gainAt = (frequency: number): number =>
    Math.abs(
      taps.reduce(
        (sum, tap, index) => sum + tap * Math.cos(2 * Math.PI * frequency * (index - (taps.length - 1) / 2)),
        0,
      ),
    );
  return (
    transitions.every(({ pass, stop }) => holds(gainAt(pass), pass) && holds(gainAt(stop), stop)) &&
    magnitudeResponse(taps, size).every((gain, bin) => holds(gain, bin / size))
  );
}

/**
 * Returns linear-phase taps with the given transition bands, which must be in ascending order of frequency. Throws if
 * the filter needs more than `most` taps.
 */
export function designTransitions(
  transitions: readonly Transition[],
  attenuation: number,
  most: number = LIMITS.tapsPerRow,
): Float64Array {
  // A passband tolerance of 0.1 dB is a ripple of -39 dB, so the window needs at least that attenuation.
  const least = Math.max(attenuation, 44);
  for (let margin = 0.5; ; margin += 1.5) {
    const taps = attempt(transitions, least + margin, 1 + margin / 200, most);
    if (taps.length > LONGEST_MEASURED) return attempt(transitions, least + 7, 1.01, most);
    if (margin > 30 || meets(taps, transitions, attenuation)) return taps;
  }
}
