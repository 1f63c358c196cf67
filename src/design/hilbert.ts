/**
 * Designs a Hilbert transformer. A half-band low-pass filter that is shifted up by a quarter of the sample rate passes
 * only positive frequencies. The real part of that complex filter is a delay, and its imaginary part is the transformer.
 */

import { checkLimit, checkNumber, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { kaiserShape, windowedSinc } from './kaiser.js';

/** Options of {@link designHilbert}. */
export interface HilbertSpecification {
  /** The sample rate that the taps will run at, in Hz. */
  sampleRate: number;
  /**
   * The range of frequencies whose phase is shifted by −90°, in Hz. The closer an edge is to 0 Hz or the Nyquist
   * frequency, the longer the filter.
   */
  band: readonly [low: number, high: number] | readonly number[];
  /**
   * The attenuation of the band's negative frequencies in the analytic signal, in dB, from 10 to 180. This is also the
   * attenuation of the unwanted sideband in a frequency shifter. Default 100.
   */
  attenuation?: number;
}

/**
 * The least attenuation to design for, in dB. With less, the transformer's gain would deviate from unity by more than
 * 0.1 dB.
 */
const LEAST_ATTENUATION = 45;
/** Extra attenuation to design for, in dB. The ripples from the transitions at both ends of the band add up. */
const MARGIN = 7;

function checkBand(band: unknown, sampleRate: number): number[] {
  if (!Array.isArray(band) || band.length !== 2) refuse('band', band, 'a pair of frequencies, [low, high]');
  for (const [index, edge] of band.entries()) {
    const below = index === 0 ? 0 : band[0];
    if (typeof edge !== 'number' || !(edge > below && edge < sampleRate / 2))
      refuse(`band[${index}]`, edge, `above ${below} Hz and below ${sampleRate / 2} Hz`);
  }
  return band;
}

/**
 * Designs a Hilbert transformer, which shifts the phase by −90° and so turns a cosine into a sine. Its gain is within
 * 0.1 dB of 0 dB over `band`.
 *
 * @param specification The sample rate, the band and the attenuation.
 * @returns An odd number of taps, which also delay the signal by `(length - 1) / 2` frames.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the filter
 *   needs too many taps.
 * @example
 * ```ts
 * const taps = designHilbert({ sampleRate: 48000, band: [100, 20000] });
 * ```
 */
export function designHilbert(specification: HilbertSpecification): Float64Array {
  checkOptions(specification, '{ sampleRate: 48000, band: [100, 20000] }');
  warnOfUnknown('designHilbert', specification, ['sampleRate', 'band', 'attenuation']);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const attenuation = checkNumber('attenuation', specification.attenuation ?? 100, 10, 180, 'dB');
  const [low, high] = checkBand(specification.band, sampleRate);
  const { beta, stopWidth } = kaiserShape(Math.max(attenuation, LEAST_ATTENUATION) + MARGIN);
  const half = Math.ceil((stopWidth * sampleRate) / (2 * Math.PI * Math.min(low, sampleRate / 2 - high)));
  const length = 2 * half + 1;
  const fix = 'Move the band further from 0 Hz and from the Nyquist frequency';
  checkLimit(length, LIMITS.tapsPerRow, `This filter needs ${length} taps`, fix, { option: 'band' });
  const lowpass = windowedSinc(1 / 4, half, beta);
  const taps = new Float64Array(length);
  // Shifting the low-pass filter up by a quarter of the sample rate multiplies its taps by 2 · sin(π · time / 2), where
  // `time` counts from the centre tap. The product is 0 at even times, and positive at the times 1, 3, 5 and so on.
  for (let time = 1; time <= half; time += 2) {
    taps[half + time] = 2 * Math.abs(lowpass(time));
    taps[half - time] = -taps[half + time];
  }
  return taps;
}
