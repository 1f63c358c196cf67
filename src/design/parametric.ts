/** Validates the filters of a parametric equalizer, and interprets their settings as the Web Audio specification does. */

import { fromDecibels } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkNumber, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type AnalogBiquad, analogBiquad, type BiquadKind } from './biquads.js';
import { GAIN_RANGE } from './curve.js';

/** One filter of a parametric equalizer. Each setting means what it means on a `BiquadFilterNode`. */
export interface ParametricFilter {
  /** The kind of filter. An `'allpass'` filter has no effect, because the `phase` option sets the taps' phase. */
  type: 'lowpass' | 'highpass' | 'bandpass' | 'lowshelf' | 'highshelf' | 'peaking' | 'notch' | 'allpass';
  /** The centre or cutoff frequency, in Hz. */
  frequency: number;
  /** The gain of a peak or a shelf, in dB, from −120 to 60. The other types ignore it. Default 0. */
  gain?: number;
  /**
   * The quality factor, from 0.0001 to 1000. For `'lowpass'` and `'highpass'` it is the gain at the cutoff in dB, from
   * −60 to 60. Shelves ignore it. Default 1.
   */
  Q?: number;
}

/** A validated filter. */
export interface Section {
  readonly kind: BiquadKind;
  /** The centre frequency in Hz, between 0 and the Nyquist frequency. */
  readonly frequency: number;
  readonly q: number;
  readonly biquad: AnalogBiquad;
}

/** Filters in series. */
export interface Cascade {
  readonly sections: readonly Section[];
  /**
   * The combined linear gain of the filters that act as a constant gain, such as a shelf above the Nyquist frequency.
   * Those filters are left out of `sections`.
   */
  readonly level: number;
}

const MAX_FILTERS = 128;
const TYPES = ['lowpass', 'highpass', 'bandpass', 'lowshelf', 'highshelf', 'peaking', 'notch', 'allpass'] as const;

/** Validates a filter's `Q`, and returns the quality factor that it stands for. */
function checkQ(name: string, { type, Q }: ParametricFilter): number {
  if (type === 'lowshelf' || type === 'highshelf') return Math.SQRT1_2;
  if (type === 'lowpass' || type === 'highpass') return fromDecibels(checkNumber(name, Q ?? 1, -60, 60, 'dB'));
  return checkNumber(name, Q ?? 1, 0.0001, 1000);
}

function checkFilter(name: string, filter: ParametricFilter): Section {
  if (typeof filter !== 'object' || filter === null || Array.isArray(filter))
    refuse(name, filter, "an object such as { type: 'peaking', frequency: 1000, gain: 3, Q: 1 }");
  warnOfUnknown('an item of filters', filter, ['type', 'frequency', 'gain', 'Q']);
  const type = checkChoice(`${name}.type`, filter.type, TYPES);
  const kind = type === 'lowshelf' ? 'lowShelf' : type === 'highshelf' ? 'highShelf' : type;
  const frequency = checkNumber(`${name}.frequency`, filter.frequency, 0, 100e6, 'Hz');
  const gain = checkNumber(`${name}.gain`, filter.gain ?? 0, ...GAIN_RANGE, 'dB');
  const q = checkQ(`${name}.Q`, filter);
  return { kind, frequency, q, biquad: analogBiquad(kind, q, gain) };
}

export function checkFilters(filters: unknown, sampleRate: number): Cascade {
  if (!Array.isArray(filters)) refuse('filters', filters, 'an array of { type, frequency, gain, Q }');
  checkCount('filters.length', filters.length, MAX_FILTERS, 0);
  const sections: Section[] = [];
  let level = 1;
  for (const [index, filter] of filters.entries()) {
    const section = checkFilter(`filters[${index}]`, filter);
    const [numerator, denominator] = section.biquad;
    // A filter at or above the Nyquist frequency applies its low-frequency gain to the whole spectrum. A filter at 0 Hz
    // applies its high-frequency gain to the whole spectrum.
    if (section.frequency >= sampleRate / 2) level *= numerator[0] / denominator[0];
    else if (section.frequency < 1e-12 * sampleRate) level *= numerator[2] / denominator[2];
    else if (section.kind !== 'allpass') sections.push(section);
  }
  return { sections, level };
}
