/**
 * Designs linear-phase filters from their band edges, by the Kaiser window method. Each design is measured, and is
 * repeated with a larger margin until it meets the specification.
 */

import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkLimit, checkNumber, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { kaiserShape, windowedSinc } from './kaiser.js';
import { magnitudeResponse } from './magnitude.js';

/** Options of the four filter designs. `Edge` is one frequency in Hz, or a `[low, high]` pair. */
export interface FilterSpecification<Edge> {
  /** The sample rate that the taps will run at, in Hz. */
  sampleRate: number;
  /** The edge of the passband, in Hz. In the passband, the gain is within 0.1 dB of 0 dB. */
  passband: Edge;
  /** The edge of the stopband, in Hz. */
  stopband: Edge;
  /** The attenuation in the stopband, in dB, from 10 to 180. Default 100. */
  attenuation?: number;
}

/** The edges of one transition band, in cycles per frame. The gain falls with frequency if `stop` is above `pass`. */
interface Transition {
  readonly pass: number;
  readonly stop: number;
}

/** Filters with more taps than this take too long to measure. They are designed with a fixed safety margin. */
const LONGEST_MEASURED = 2 ** 15;

function attempt(transitions: readonly Transition[], attenuation: number, stretch: number): Float64Array {
  const { beta, stopWidth, passWidth } = kaiserShape(attenuation);
  const narrowest = Math.min(...transitions.map(({ pass, stop }) => Math.abs(stop - pass)));
  const half = Math.ceil((stretch * (stopWidth + passWidth)) / (2 * Math.PI * narrowest));
  checkLimit(2 * half + 1, LIMITS.tapsPerRow, `This filter needs ${2 * half + 1} taps`, 'Move its edges further apart');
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

/** Returns linear-phase taps with the given transition bands, which must be in ascending order of frequency. */
export function designTransitions(transitions: readonly Transition[], attenuation: number): Float64Array {
  // A passband tolerance of 0.1 dB is a ripple of -39 dB, so the window needs at least that attenuation.
  const least = Math.max(attenuation, 44);
  for (let margin = 0.5; ; margin += 1.5) {
    const taps = attempt(transitions, least + margin, 1 + margin / 200);
    if (taps.length > LONGEST_MEASURED) return attempt(transitions, least + 7, 1.01);
    if (margin > 30 || meets(taps, transitions, attenuation)) return taps;
  }
}

/** Validates a specification and designs its filter. `order` lists the band edges from the lowest to the highest. */
function design(
  specification: FilterSpecification<unknown>,
  order: readonly ('passband' | 'stopband')[],
): Float64Array {
  checkOptions(specification, '{ sampleRate: 48000, passband: 4000, stopband: 5000 }');
  warnOfUnknown('a filter design', specification, ['sampleRate', 'passband', 'stopband', 'attenuation']);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const attenuation = checkNumber('attenuation', specification.attenuation ?? 100, 10, 180, 'dB');
  const names = order.map((kind, index) => (order.length === 2 ? kind : `${kind}[${index >> 1}]`));
  const edges = order.map((kind, index) => {
    const given = specification[kind];
    if (order.length === 4 && !(Array.isArray(given) && given.length === 2))
      refuse(kind, given, 'a pair of frequencies, [low, high]');
    const edge = order.length === 2 ? given : (given as unknown[])[index >> 1];
    return checkNumber(names[index], edge, 0, sampleRate / 2, 'Hz');
  });
  const transitions: Transition[] = [];
  for (let index = 1; index < edges.length; index++) {
    const [lower, upper] = [edges[index - 1] / sampleRate, edges[index] / sampleRate];
    const changes = order[index] !== order[index - 1];
    if (changes ? upper <= lower : upper < lower)
      refuse(names[index], edges[index], `above ${names[index - 1]} (${edges[index - 1]} Hz)`);
    if (changes)
      transitions.push(order[index] === 'stopband' ? { pass: lower, stop: upper } : { pass: upper, stop: lower });
  }
  return designTransitions(transitions, attenuation);
}

/**
 * Designs a low-pass filter, which passes frequencies up to `passband` and attenuates those from `stopband` up.
 *
 * @param specification The sample rate, the band edges and the attenuation.
 * @returns Linear-phase taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designLowpass({ sampleRate: 48000, passband: 4000, stopband: 5000 });
 * ```
 */
export function designLowpass(specification: FilterSpecification<number>): Float64Array {
  return design(specification, ['passband', 'stopband']);
}

/**
 * Designs a high-pass filter, which attenuates frequencies up to `stopband` and passes those from `passband` up.
 *
 * @param specification The sample rate, the band edges and the attenuation.
 * @returns Linear-phase taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designHighpass({ sampleRate: 48000, stopband: 50, passband: 120 });
 * ```
 */
export function designHighpass(specification: FilterSpecification<number>): Float64Array {
  return design(specification, ['stopband', 'passband']);
}

/**
 * Designs a band-pass filter, which passes frequencies between the `passband` edges and attenuates those outside the
 * `stopband` edges.
 *
 * @param specification The sample rate, the band edges and the attenuation.
 * @returns Linear-phase taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designBandpass({ sampleRate: 48000, passband: [300, 3400], stopband: [100, 4000] });
 * ```
 */
export function designBandpass(specification: FilterSpecification<readonly [number, number]>): Float64Array {
  return design(specification, ['stopband', 'passband', 'passband', 'stopband']);
}

/**
 * Designs a band-stop filter, which attenuates frequencies between the `stopband` edges and passes those outside the
 * `passband` edges.
 *
 * @param specification The sample rate, the band edges and the attenuation.
 * @returns Linear-phase taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designBandstop({ sampleRate: 48000, stopband: [950, 1050], passband: [800, 1200] });
 * ```
 */
export function designBandstop(specification: FilterSpecification<readonly [number, number]>): Float64Array {
  return design(specification, ['passband', 'stopband', 'stopband', 'passband']);
}
