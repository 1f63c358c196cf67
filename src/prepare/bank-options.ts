/** Validates and copies a filter bank's options. */

import { type Quality, resolveQuality } from '../design/quality.js';
import type { TapRow } from '../design/taps.js';
import { realFftFor } from '../kernels/simd/real-fft.js';
import type { StreamOptions } from '../planner/options.js';
import {
  checkChoice,
  checkCount,
  checkFlag,
  checkLimit,
  checkNumber,
  checkOptions,
  checkRate,
  LIMITS,
  refuse,
} from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { FilterChecker, type FilterSource } from './bank-filters.js';

/** One band of a filter bank. Give either `bandwidth` or `taps`, but not both. */
export interface Band {
  /** The band's centre frequency, in Hz. The bank shifts this frequency to 0 Hz. */
  frequency: number;
  /** The number of input frames for each output frame of I and Q. An integer from 1 to 1,024. */
  decimation: number;
  /** The full width of the passband, in Hz, up to 99 % of the band's output rate. */
  bandwidth?: number;
  /**
   * The full width beyond which the band is fully attenuated, in Hz. It must be above `bandwidth`. The closer the two
   * are, the longer the filter's delay. The default is 1.5 times `bandwidth`, or less if that is needed to keep aliases
   * out of the passband.
   */
  stopbandWidth?: number;
  /** Your own low-pass filter, at the input's sample rate. It is applied after the shift to 0 Hz. */
  taps?: TapRow;
  /**
   * Nodes only. Also plays the band as real audio, with its centre moved to this frequency in Hz. Band `k` plays on
   * output `k` of the node. By default the band is not played.
   */
  outputFrequency?: number;
  /** Mirrors the played band around `outputFrequency`, as a lower sideband requires. Default `false`. */
  invert?: boolean;
}

/** A band that a node only plays as audio. It needs no `decimation`, because it delivers no chunks of I and Q. */
export interface HeardBand extends Omit<Band, 'decimation'> {
  decimation?: undefined;
  /** The frequency in Hz to which the band's centre is moved. Band `k` plays on output `k` of the node. */
  outputFrequency: number;
}

/** Options of a filter bank's `setBandwidth`. */
export interface BandwidthOptions {
  /**
   * The new full width beyond which the band is fully attenuated, in Hz. By default, a band that has a `stopbandWidth`
   * keeps the difference between its two widths.
   */
  stopbandWidth?: number;
}

/** Options of {@link createFilterBank} and {@link planFilterBank}. */
export interface FilterBankOptions extends Omit<StreamOptions, 'method' | 'partitions'> {
  /** The input's sample rate, in Hz. */
  sampleRate: number;
  /** The bands, from 1 to 1,024. A band's index is its position in this list. */
  bands: readonly Band[];
  /** The kind of input: one `'real'` channel, or `'complex'` as `[I, Q]`. Default `'real'`. */
  input?: 'real' | 'complex';
  /**
   * Sets the stopband attenuation of bands that have a `bandwidth`. The error from skipping negligible FFT bins also
   * stays below this level. Give a preset, or `{ attenuation }` from 20 to 160 dB. Default `'high'`, which is 120 dB.
   */
  quality?: Quality | { readonly attenuation: number };
  /** Forces a method: `'direct'` filters in the time domain, and `'overlap-save'` uses FFTs. Default `'auto'`. */
  method?: 'auto' | 'direct' | 'overlap-save';
}

/** A validated band, with its filter. */
export interface BandSettings {
  readonly frequency: number;
  readonly filter: FilterSource;
  /** Undefined if the band is only played as audio, and has no I and Q output. */
  readonly decimation: number | undefined;
  readonly outputFrequency: number | undefined;
  readonly invert: boolean;
}

export interface BankSettings {
  readonly sampleRate: number;
  /** 1 for a real signal, and 2 for I and Q. */
  readonly inputs: number;
  readonly attenuation: number;
  /** True for a node, whose bands may have an `outputFrequency`. */
  readonly audible: boolean;
  readonly bands: readonly BandSettings[];
}

const STREAM_BAND_OPTIONS = ['frequency', 'decimation', 'bandwidth', 'stopbandWidth', 'taps'];
const NODE_BAND_OPTIONS = [...STREAM_BAND_OPTIONS, 'outputFrequency', 'invert'];

export function checkFrequency(name: string, value: unknown): number {
  return typeof value === 'number' && Number.isFinite(value) ? value : refuse(name, value, 'a finite number (Hz)');
}

export function checkOutputFrequency(name: string, value: unknown, sampleRate: number): number {
  return checkNumber(name, value, 0, sampleRate / 2, 'Hz');
}

/** Returns the `stopbandWidth` from the options of `setBandwidth`. Its value is validated later, with the bandwidth. */
export function stopbandWidthOf(options: BandwidthOptions = {}): number | undefined {
  warnOfUnknown('setBandwidth', checkOptions(options, '{ stopbandWidth: 3000 }'), ['stopbandWidth']);
  return options.stopbandWidth;
}

function checkDecimation(name: string, band: Band | HeardBand, audible: boolean): number | undefined {
  if (band.decimation !== undefined || !audible) return checkCount(name, band.decimation, LIMITS.ratio);
  if (band.outputFrequency !== undefined) return undefined;
  return refuse(name, undefined, `a whole number from 1 to ${LIMITS.ratio}, unless the band has an outputFrequency`);
}

function checkFilter(name: string, band: Band | HeardBand, filters: FilterChecker): FilterSource {
  const { taps, bandwidth, stopbandWidth, decimation } = band;
  if ((taps === undefined) === (bandwidth === undefined)) {
    throw new BinfoldError(
      'invalid-option',
      `${name} has ${taps === undefined ? 'neither bandwidth nor' : 'both bandwidth and'} taps. Give exactly one of them.`,
      { option: `${name}.bandwidth` },
    );
  }
  if (taps === undefined) return filters.checkWidths(`${name}.`, bandwidth, stopbandWidth, decimation);
  if (stopbandWidth !== undefined)
    refuse(`${name}.stopbandWidth`, stopbandWidth, 'omitted when the band has taps, because the taps set the stopband');
  return filters.checkTaps(`${name}.`, taps);
}

/** Validates and copies one band. `name` is its name in errors, such as `bands[2]`. */
export function checkBand(
  name: string,
  band: Band | HeardBand,
  { sampleRate, audible }: Pick<BankSettings, 'sampleRate' | 'audible'>,
  filters: FilterChecker,
): BandSettings {
  if (typeof band !== 'object' || band === null)
    refuse(name, band, 'an object such as { frequency: 1000, bandwidth: 200, decimation: 64 }');
  warnOfUnknown(audible ? 'a band' : "a stream's band", band, audible ? NODE_BAND_OPTIONS : STREAM_BAND_OPTIONS, {
    outputFrequency: "Only createFilterBankNode plays a band as audio. A stream always shifts 'frequency' to 0 Hz",
    invert: "Only createFilterBankNode mirrors a band. To mirror a stream's band, negate its Q samples",
  });
  const frequency = checkFrequency(`${name}.frequency`, band.frequency);
  const decimation = checkDecimation(`${name}.decimation`, band, audible);
  const { outputFrequency } = band;
  if (outputFrequency !== undefined) checkOutputFrequency(`${name}.outputFrequency`, outputFrequency, sampleRate);
  const invert = audible && checkFlag(`${name}.invert`, band.invert);
  if (invert && outputFrequency === undefined)
    refuse(
      `${name}.invert`,
      invert,
      'omitted unless the band has an outputFrequency, because it mirrors only the audio output',
    );
  const filter = checkFilter(name, band, filters);
  return { frequency, filter, decimation, invert, outputFrequency: audible ? outputFrequency : undefined };
}

function checkAttenuation(quality: FilterBankOptions['quality']): number {
  if (typeof quality !== 'object' || quality === null) return resolveQuality(quality).attenuation;
  // A bank does not use `passband`, but accepts it so that one quality can also serve a resampler.
  warnOfUnknown('quality', quality, ['attenuation', 'passband']);
  return resolveQuality({ ...resolveQuality(), attenuation: quality.attenuation }).attenuation;
}

/** Validates a bank's options. `audible` is true for a node, whose bands may have an `outputFrequency`. */
export function checkBankOptions(
  options: Omit<FilterBankOptions, 'bands'> & { bands: readonly (Band | HeardBand)[] },
  audible = false,
): BankSettings {
  const { bands } = checkOptions(
    options,
    '{ sampleRate: 48000, bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] }',
  );
  const sampleRate = checkRate('sampleRate', options.sampleRate);
  const inputs = checkChoice('input', options.input ?? 'real', ['real', 'complex']) === 'real' ? 1 : 2;
  const attenuation = checkAttenuation(options.quality);
  checkChoice('method', options.method ?? 'auto', ['auto', 'direct', 'overlap-save']);
  if (!Array.isArray(bands) || bands.length === 0)
    refuse('bands', bands, 'an array with at least one { frequency, decimation, bandwidth }');
  checkLimit(bands.length, LIMITS.bands, `bands has ${bands.length} bands`, 'Use several banks', { option: 'bands' });
  const filters = new FilterChecker(sampleRate, attenuation, realFftFor(options.backend));
  return {
    sampleRate,
    inputs,
    attenuation,
    audible,
    bands: Array.from(bands, (band, index) => checkBand(`bands[${index}]`, band, { sampleRate, audible }, filters)),
  };
}
