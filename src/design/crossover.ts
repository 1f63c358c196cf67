/**
 * Crossover design. Each band is the difference of two linear-phase low-pass filters, so the sum of all bands is
 * exactly a delay.
 */

import { times } from '../shared/arithmetic.js';
import { checkCount, checkLimit, checkNumber, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { kaiserShape, windowedSinc } from './kaiser.js';

/** Options of {@link designCrossover}. */
export interface CrossoverSpecification {
  /** The sample rate that the taps will run at, in Hz. */
  sampleRate: number;
  /** The crossover frequencies in Hz, in ascending order. At each one, the two adjacent bands are at −6 dB. */
  frequencies: readonly number[];
  /** The width of the transition around each crossover frequency, in octaves, from 0.001 to 4. Default 0.5. */
  width?: number;
  /** The attenuation of each band outside its passband and transitions, in dB, from 10 to 180. Default 100. */
  attenuation?: number;
}

/**
 * Extra attenuation to design for, in dB. A band has two edges, and each edge has a mirror image at negative
 * frequencies. The ripples from all four can add up.
 */
const MARGIN = 8;

/** Validates the crossover frequencies. Returns them with 0 Hz prepended and the Nyquist frequency appended. */
function checkFrequencies(frequencies: unknown, sampleRate: number): number[] {
  if (!Array.isArray(frequencies) || frequencies.length === 0)
    refuse('frequencies', frequencies, 'an array of at least one frequency, such as [2000]');
  checkCount('frequencies.length', frequencies.length, LIMITS.channels - 1);
  const edges = [0];
  for (const [index, frequency] of frequencies.entries()) {
    if (typeof frequency !== 'number' || !(frequency > edges[index] && frequency < sampleRate / 2))
      refuse(
        `frequencies[${index}]`,
        frequency,
        `above ${edges[index]} Hz and below ${sampleRate / 2} Hz, since the frequencies must be in ascending order`,
      );
    edges.push(frequency);
  }
  return [...edges, sampleRate / 2];
}

/**
 * Designs a linear-phase crossover. The sum of its bands is a pure delay of `(length - 1) / 2` frames.
 *
 * @param specification The sample rate, the crossover frequencies and the steepness.
 * @returns One array of taps for each band, from the lowest band to the highest. All have the same length.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the crossover
 *   needs too many taps or bands.
 * @example
 * ```ts
 * const [woofer, tweeter] = designCrossover({ sampleRate: 48000, frequencies: [2000] });
 * ```
 */
export function designCrossover(specification: CrossoverSpecification): Float64Array[] {
  checkOptions(specification, '{ sampleRate: 48000, frequencies: [2000] }');
  warnOfUnknown('designCrossover', specification, ['sampleRate', 'frequencies', 'width', 'attenuation']);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const width = checkNumber('width', specification.width ?? 0.5, 0.001, 4, 'octaves');
  const attenuation = checkNumber('attenuation', specification.attenuation ?? 100, 10, 180, 'dB');
  const edges = checkFrequencies(specification.frequencies, sampleRate);
  const { beta, stopWidth } = kaiserShape(Math.max(attenuation, 44) + MARGIN);
  const halfLengths = edges.slice(1, -1).map((edge, index) => {
    // A transition extends equally far, in Hz, on both sides of its frequency. It is narrowed if it would reach past a
    // neighbouring crossover frequency, 0 Hz or the Nyquist frequency.
    const halfWidth = Math.min(edge * (1 - 2 ** (-width / 2)), edge - edges[index], edges[index + 2] - edge);
    return Math.ceil((stopWidth * sampleRate) / (2 * Math.PI * halfWidth));
  });
  const centre = Math.max(...halfLengths);
  const length = 2 * centre + 1;
  checkLimit(length, LIMITS.tapsPerRow, `This crossover needs ${length} taps`, 'Raise its width or its frequencies', {
    option: 'width',
  });
  const total = length * (halfLengths.length + 1);
  checkLimit(total, LIMITS.tapsInAll, `This crossover needs ${total} taps in all`, 'Use fewer frequencies', {
    option: 'frequencies',
  });
  const rows = times(halfLengths.length + 1, () => new Float64Array(length));
  rows[halfLengths.length][centre] = 1;
  for (const [index, half] of halfLengths.entries()) {
    const lowpass = windowedSinc(edges[index + 1] / sampleRate, half, beta);
    for (let time = -half; time <= half; time++) {
      const tap = lowpass(Math.abs(time));
      rows[index][centre + time] += tap;
      rows[index + 1][centre + time] -= tap;
    }
  }
  return rows;
}
