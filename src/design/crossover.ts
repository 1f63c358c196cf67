/** Each band is the difference of two linear-phase low-passes, so that the sum of all is exactly a delay. */

import { times } from '../shared/arithmetic.js';
import {
  checkCount,
  checkLimit,
  checkNumber,
  checkOptions,
  checkRate,
  checkTapTotal,
  LIMITS,
  refuse,
} from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { kaiserShape, windowedSinc } from './kaiser.js';

/** What a crossover must do. */
export interface CrossoverSpecification {
  sampleRate: number;
  /** Where one band gives way to the next, in Hz, from low to high. Both are at −6 dB there. */
  frequencies: readonly number[];
  /** The octaves around each frequency in which both bands sound. Default 0.5. */
  width?: number;
  /** How far down a band is beyond that, in dB. Default 100. */
  attenuation?: number;
}

/** In dB. The ripples of a band's two edges add, and so do their mirror images. */
const MARGIN = 8;

/** With zero and the Nyquist frequency at the ends. */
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
        `above ${edges[index]} Hz and below ${sampleRate / 2} Hz, since they rise`,
      );
    edges.push(frequency);
  }
  return [...edges, sampleRate / 2];
}

/**
 * A row for each band, from low to high. They sum to a delay of half their length, and to nothing else.
 * @example const [woofer, tweeter] = designCrossover({ sampleRate: 48000, frequencies: [2000] })
 */
export function designCrossover(specification: CrossoverSpecification): Float64Array[] {
  checkOptions(specification, '{ sampleRate: 48000, frequencies: [2000] }');
  warnOfUnknown('designCrossover', specification, ['sampleRate', 'frequencies', 'width', 'attenuation']);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const width = checkNumber('width', specification.width ?? 0.5, 0.001, 4, 'octaves');
  const attenuation = checkNumber('attenuation', specification.attenuation ?? 100, 10, 180, 'dB');
  const edges = checkFrequencies(specification.frequencies, sampleRate);
  const { beta, stopWidth } = kaiserShape(Math.max(attenuation, 44) + MARGIN);
  const halves = edges.slice(1, -1).map((edge, index) => {
    // A transition is symmetric in Hz, and ends before the next edge.
    const reach = Math.min(edge * (1 - 2 ** (-width / 2)), edge - edges[index], edges[index + 2] - edge);
    return Math.ceil((stopWidth * sampleRate) / (2 * Math.PI * reach));
  });
  const centre = Math.max(...halves);
  const length = 2 * centre + 1;
  checkLimit(length, LIMITS.tapsPerRow, `This crossover needs ${length} taps`, 'Raise its width or its frequencies');
  checkTapTotal(length * (halves.length + 1));
  const rows = times(halves.length + 1, () => new Float64Array(length));
  rows[halves.length][centre] = 1;
  for (const [index, half] of halves.entries()) {
    const lowpass = windowedSinc(edges[index + 1] / sampleRate, half, beta);
    for (let time = -half; time <= half; time++) {
      const tap = lowpass(Math.abs(time));
      rows[index][centre + time] += tap;
      rows[index + 1][centre + time] -= tap;
    }
  }
  return rows;
}
