/**
 * The exponential sine sweep, from Angelo Farina,
 * "Simultaneous Measurement of Impulse Response and Distortion with a Swept-Sine Technique".
 */

import { checkLimit, checkNumber, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Options of {@link designSweep}. */
export interface SweepSpecification {
  /** The sample rate, in Hz. */
  sampleRate: number;
  /** The length of the sweep, in seconds. Doubling it improves the signal-to-noise ratio by 3 dB. Default 3. */
  duration?: number;
  /** The first and the last frequency, in Hz. By default, 20 Hz and 95 % of the Nyquist frequency. */
  band?: readonly [low: number, high: number] | readonly number[];
  /** The peak level, as a fraction of full scale. Default 0.5. */
  amplitude?: number;
}

export const SWEEP_OPTIONS = ['duration', 'band', 'amplitude'];

const MAX_FRAMES = 2 ** 23;
/** The lengths of the fades, in octaves. At the default settings, each fade lasts at least one cycle. */
const [FADE_IN, FADE_OUT] = [1 / 6, 1 / 48];

/** Validates a range of frequencies, and returns the default sweep's range if there is none. */
export function checkBand(band: unknown, sampleRate: number, name = 'band'): [low: number, high: number] {
  if (band === undefined) return [Math.min(20, sampleRate / 100), 0.475 * sampleRate];
  const [low, high] =
    Array.isArray(band) && band.length === 2 ? band : refuse(name, band, 'a pair of frequencies, [low, high]');
  checkNumber(`${name}[1]`, high, 0, sampleRate / 2, 'Hz');
  if (typeof low !== 'number' || !(low > 0 && low < high))
    refuse(`${name}[0]`, low, `above 0 Hz and below ${name}[1] (${high} Hz)`);
  return [low, high];
}

/**
 * Generates an exponential sine sweep, which spends the same time in each octave. The sweep fades in and out.
 *
 * @param specification - The sample rate, and optionally the duration, the frequency range and the level.
 * @returns The samples of the sweep.
 * @throws {BinfoldError} `invalid-option` if an option is out of range, and `limit-exceeded` if the sweep would have more
 * than 2²³ frames.
 * @example
 * ```ts
 * const sweep = designSweep({ sampleRate: 48000, duration: 5, band: [20, 20000] });
 * ```
 */
export function designSweep(specification: SweepSpecification): Float32Array<ArrayBuffer> {
  checkOptions(specification, '{ sampleRate: 48000 }');
  warnOfUnknown('designSweep', specification, ['sampleRate', ...SWEEP_OPTIONS]);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const duration = checkNumber('duration', specification.duration ?? 3, 0.01, Infinity, 'seconds');
  const amplitude = checkNumber(
    'amplitude',
    specification.amplitude ?? 0.5,
    1e-6,
    1,
    'a fraction of full scale, not dB',
  );
  const [low, high] = checkBand(specification.band, sampleRate);
  const frames = Math.max(3, Math.round(duration * sampleRate));
  checkLimit(
    frames,
    MAX_FRAMES,
    `A sweep of ${duration} s has ${frames} frames`,
    'Shorten duration, which is in seconds',
  );
  const octaves = Math.log2(high / low);
  const growth = (octaves * Math.LN2) / frames;
  const [fadeIn, fadeOut] = [FADE_IN, FADE_OUT].map((width) => frames * Math.min(0.1, width / octaves));
  const fade = (position: number): number => (position < 1 ? Math.sin((Math.PI / 2) * position) ** 2 : 1);
  return new Float32Array(frames).map((_, frame) => {
    const cycles = (low * Math.expm1(growth * frame)) / (growth * sampleRate);
    return amplitude * fade(frame / fadeIn) * fade((frames - 1 - frame) / fadeOut) * Math.sin(2 * Math.PI * cycles);
  });
}
