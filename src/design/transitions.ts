/**
 * Designs linear-phase filters from their band edges, by the Kaiser window method. The gain of each design is measured.
 * If it misses the specification, the design is repeated with more attenuation and more taps, up to 30 dB of extra
 * attenuation.
 */

import type { RealFft } from '../kernels/portable/real-fft.js';
import { fromDecibels, nextPowerOfTwo, times } from '../shared/arithmetic.js';
import { checkLimit, LIMITS } from '../shared/checks.js';
import { kaiserShape, windowedSinc } from './kaiser.js';
import { powerGains } from './power-gains.js';

/** The edges of one transition band, in cycles per frame. The gain falls with frequency if `stop` is above `pass`. */
export interface Transition {
  readonly pass: number;
  readonly stop: number;
}

/** Filters with more taps than this take too long to measure. They are designed with a fixed safety margin. */
const LONGEST_MEASURED = 2 ** 15;
/**
 * The number of ripples that are measured beside each transition. Further away, the ripples are less than a quarter as
 * large as the first, so they stay within the limit even where those of several transitions add up.
 */
const MEASURED_RIPPLES = 40;

/**
 * Designs one candidate filter. Its length is what the narrowest transition needs, multiplied by `stretch`. Throws if
 * that exceeds `most` taps.
 */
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

/**
 * Returns the frequencies at which the band from `low` to `high` is measured: its edges, and a fine grid near each of
 * them. An edge at 0 Hz or at the Nyquist frequency has no transition, so it needs no grid.
 */
function testFrequencies(low: number, high: number, tapCount: number): number[] {
  const size = nextPowerOfTwo(Math.max(4096, 16 * tapCount));
  const reach = MEASURED_RIPPLES / tapCount;
  const grid = (from: number, to: number): number[] => {
    const points: number[] = [];
    for (let bin = Math.ceil(from * size); bin <= to * size; bin++) points.push(bin / size);
    return points;
  };
  const nearLow = low > 0 ? Math.min(high, low + reach) : low;
  const nearHigh = high < 0.5 ? Math.max(nearLow, high - reach) : high;
  return [low, high].concat(grid(low, nearLow), grid(nearHigh, high));
}

/** Whether the measured gain is within 0.1 dB of unity in each passband, and `attenuation` dB down in each stopband. */
function meets(taps: Float64Array, transitions: readonly Transition[], attenuation: number, fft: RealFft): boolean {
  const droop = 1 - fromDecibels(-0.1);
  const ripple = fromDecibels(-attenuation - 0.2);
  // Passbands and stopbands alternate, and each reaches from one transition to the next.
  const edges = [0, ...transitions.flatMap(({ pass, stop }) => [Math.min(pass, stop), Math.max(pass, stop)]), 0.5];
  const bands = times(edges.length / 2, (band) => testFrequencies(edges[2 * band], edges[2 * band + 1], taps.length));
  const powers = powerGains(taps, ([] as number[]).concat(...bands), fft);
  const startsWithPassband = transitions[0].pass < transitions[0].stop;
  let next = 0;
  return bands.every((frequencies, band) => {
    const [target, tolerance] = (band % 2 === 0) === startsWithPassband ? [1, droop] : [0, ripple];
    return frequencies.every(() => Math.abs(Math.sqrt(powers[next++]) - target) <= tolerance);
  });
}

/**
 * Returns linear-phase taps with the given transition bands, which must be in ascending order of frequency. Throws if
 * the filter needs more than `most` taps.
 */
export function designTransitions(
  transitions: readonly Transition[],
  attenuation: number,
  fft: RealFft,
  most: number = LIMITS.tapsPerRow,
): Float64Array {
  // A passband tolerance of 0.1 dB is a ripple of -39 dB, so the window needs at least that attenuation.
  const least = Math.max(attenuation, 44);
  for (let margin = 0.5; ; margin += 1.5) {
    const taps = attempt(transitions, least + margin, 1 + margin / 200, most);
    if (taps.length > LONGEST_MEASURED) return attempt(transitions, least + 7, 1.01, most);
    if (margin > 30 || meets(taps, transitions, attenuation, fft)) return taps;
  }
}
