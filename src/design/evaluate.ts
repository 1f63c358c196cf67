/** Evaluates a filter's frequency response at any frequency, by summing over its taps. */

import { sampled, times, toDecibels } from '../shared/arithmetic.js';
import { checkLimit, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { absoluteSum } from './magnitude.js';
import { checkRow, copyRow, refuseTaps, type TapRow } from './taps.js';

/** Options of {@link evaluateFilter}. */
export interface EvaluateFilterOptions {
  /** The sample rate of the taps, in Hz. */
  sampleRate: number;
}

/** The result of {@link evaluateFilter}. Each array has one value for each frequency. */
export interface FilterEvaluation {
  /** The gain in dB. The lowest value is −400. */
  gainDb: Float64Array;
  /** The phase in radians, from −π to π. A delay gives a negative phase. */
  phase: Float64Array;
  /** The group delay in seconds. It is `NaN` where the gain is zero, because the phase has no slope there. */
  groupDelay: Float64Array;
}

const MAX_FREQUENCIES = 2 ** 22;
/** The limit on taps times frequencies. That much work takes about ten seconds. */
const MAX_PRODUCTS = 2 ** 32;
/**
 * A gain counts as zero if it is below this fraction of the sum of the taps' magnitudes, since rounding errors are that
 * large.
 */
const ROUNDING = 1e-14;

/** Returns the complex gain and the group delay, in frames, at a frequency in cycles per frame. */
export function responseAt(taps: Float64Array, cycles: number): { real: number; imaginary: number; delay: number } {
  const angleAt = (time: number): number => -2 * Math.PI * (cycles * time - Math.round(cycles * time));
  // Each tap is multiplied by a phasor (a complex exponential). The taps are split into blocks, so that this phasor is
  // the product of two: one for the block's start, and one for the offset within the block. That needs few sines, and
  // rounding errors do not accumulate as they would in a recurrence.
  const blockSize = Math.ceil(Math.sqrt(taps.length));
  const cosines = sampled(blockSize, (time) => Math.cos(angleAt(time)));
  const sines = sampled(blockSize, (time) => Math.sin(angleAt(time)));
  // The response is the sum of each tap times its phasor. The moment is the same sum with each term multiplied by the
  // tap's index. The group delay is the real part of moment / response.
  let [real, imaginary, momentReal, momentImaginary] = [0, 0, 0, 0];
  for (let start = 0; start < taps.length; start += blockSize) {
    let [sumReal, sumImaginary, weightedReal, weightedImaginary] = [0, 0, 0, 0];
    for (let time = start, end = Math.min(taps.length, start + blockSize); time < end; time++) {
      const termReal = taps[time] * cosines[time - start];
      const termImaginary = taps[time] * sines[time - start];
      sumReal += termReal;
      sumImaginary += termImaginary;
      weightedReal += time * termReal;
      weightedImaginary += time * termImaginary;
    }
    const cosine = Math.cos(angleAt(start));
    const sine = Math.sin(angleAt(start));
    real += cosine * sumReal - sine * sumImaginary;
    imaginary += sine * sumReal + cosine * sumImaginary;
    momentReal += cosine * weightedReal - sine * weightedImaginary;
    momentImaginary += sine * weightedReal + cosine * weightedImaginary;
  }
  return { real, imaginary, delay: (momentReal * real + momentImaginary * imaginary) / (real ** 2 + imaginary ** 2) };
}

function checkFrequencies(frequencies: unknown, tapCount: number, sampleRate: number): Float64Array {
  if (!Array.isArray(frequencies) && !(ArrayBuffer.isView(frequencies) && 'length' in frequencies))
    refuse('frequencies', frequencies, 'an array of frequencies in Hz, such as [1000]');
  const list = frequencies as ArrayLike<unknown>;
  const most = Math.min(MAX_FREQUENCIES, Math.floor(MAX_PRODUCTS / tapCount));
  const finding = `frequencies has ${list.length} values for ${tapCount} taps`;
  checkLimit(list.length, most, finding, 'Use fewer frequencies', { option: 'frequencies' });
  const nyquist = sampleRate / 2;
  return sampled(list.length, (index) => {
    const frequency = list[index];
    // The last point of a computed grid may exceed the Nyquist frequency by a rounding error.
    if (typeof frequency === 'number' && Math.abs(frequency) <= nyquist * (1 + 1e-6)) return frequency;
    return refuse(`frequencies[${index}]`, frequency, `a number from ${-nyquist} to ${nyquist} (Hz)`);
  });
}

/**
 * Computes a filter's gain, phase and group delay at exactly the given frequencies.
 *
 * @param taps The filter's impulse response, for one channel.
 * @param frequencies The frequencies in Hz, in any order, up to the Nyquist frequency.
 * @param options The sample rate of the taps.
 * @returns The gain in dB, the phase in radians and the group delay in seconds, for each frequency.
 * @throws A `BinfoldError` with the code `invalid-taps` or `invalid-option` for an invalid argument, or
 *   `limit-exceeded` if the number of taps times the number of frequencies exceeds 2³².
 * @example
 * ```ts
 * const taps = designLowpass({ sampleRate: 48000, passband: 4000, stopband: 5000 });
 * const { gainDb, groupDelay } = evaluateFilter(taps, [1000, 4500, 5000], { sampleRate: 48000 });
 * ```
 */
export function evaluateFilter(
  taps: TapRow,
  frequencies: readonly number[] | Float32Array | Float64Array,
  options: EvaluateFilterOptions,
): FilterEvaluation {
  checkOptions(options, '{ sampleRate: 48000 }');
  warnOfUnknown('evaluateFilter', options, ['sampleRate']);
  const sampleRate = checkRate('sampleRate', options.sampleRate);
  if (typeof taps === 'object' && taps !== null && ('channels' in taps || 'getChannelData' in taps))
    refuseTaps('taps holds channels, but it must be one row. Pass channels[0], or getChannelData(0).', 'taps');
  const checked = checkFrequencies(frequencies, checkRow('taps', taps).length, sampleRate);
  const row = copyRow('taps', taps);
  const zero = ROUNDING * absoluteSum(row);
  const [gainDb, phase, groupDelay] = times(3, () => new Float64Array(checked.length));
  for (const [index, frequency] of checked.entries()) {
    const { real, imaginary, delay } = responseAt(row, frequency / sampleRate);
    const gain = Math.hypot(real, imaginary);
    gainDb[index] = toDecibels(gain);
    phase[index] = Math.atan2(imaginary, real);
    groupDelay[index] = gain > zero ? delay / sampleRate : Number.NaN;
  }
  return { gainDb, phase, groupDelay };
}
