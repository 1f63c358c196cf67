/** Validates and copies a filter bank's options, and designs the low-pass filter of each band. */

import { designTransitions } from '../design/filters.js';
import { type Quality, resolveQuality } from '../design/quality.js';
import { checkRow, copyRow, type TapRow } from '../design/taps.js';
import { type BandFilter, bandFilter } from '../planner/bank-plan.js';
import type { StreamOptions } from '../planner/options.js';
import { gainBound } from '../planner/rounding.js';
import {
  checkChoice,
  checkCount,
  checkFlag,
  checkNumber,
  checkOptions,
  checkRate,
  checkTapTotal,
  LIMITS,
  refuse,
} from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** One band of a filter bank. Give either `bandwidth` or `taps`, but not both. */
export interface Band {
  /** The band's centre frequency, in Hz. The bank shifts this frequency to 0 Hz. */
  frequency: number;
  /** The number of input frames for each output frame of I and Q. An integer from 1 to 1,024. */
  decimation: number;
  /**
   * The full width of the passband, in Hz, up to 99 % of the band's output rate. The stopband begins at 1.5 times this
   * width, or earlier if that is needed to keep aliases out of the passband.
   */
  bandwidth?: number;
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
   * stays below this level. Default `'high'`, which is 120 dB.
   */
  quality?: Quality;
  /** Forces a method: `'direct'` filters in the time domain, and `'overlap-save'` uses FFTs. Default `'auto'`. */
  method?: 'auto' | 'direct' | 'overlap-save';
}

/** A validated band, with its filter. */
export interface BandSettings {
  readonly frequency: number;
  readonly filter: BandFilter;
  readonly decimation: number;
  readonly outputFrequency: number | undefined;
  readonly invert: boolean;
}

export interface BankSettings {
  readonly sampleRate: number;
  /** 1 for a real signal, and 2 for I and Q. */
  readonly inputs: number;
  readonly attenuation: number;
  readonly audible: boolean;
  readonly bands: readonly BandSettings[];
}

const BAND_OPTIONS = ['frequency', 'decimation', 'bandwidth', 'taps'];

/** The largest `bandwidth`, as a fraction of the band's output rate. The remainder is left for the transition bands. */
const WIDEST_BAND = 0.99;

export function checkFrequency(name: string, value: unknown): number {
  return typeof value === 'number' && Number.isFinite(value) ? value : refuse(name, value, 'a finite number (Hz)');
}

/** Validates bands and designs their filters. Bands that need the same filter share one copy of it. */
export class BandChecker {
  private readonly filters = new Map<unknown, BandFilter>();
  private tapTotal = 0;

  constructor(
    private readonly sampleRate: number,
    private readonly attenuation: number,
    private readonly audible: boolean,
  ) {}

  check(band: Band, name: string): BandSettings {
    if (typeof band !== 'object' || band === null)
      refuse(name, band, 'an object such as { frequency: 1000, bandwidth: 200, decimation: 64 }');
    warnOfUnknown(
      this.audible ? 'a band' : "a stream's band",
      band,
      [...BAND_OPTIONS, ...(this.audible ? ['outputFrequency', 'invert'] : [])],
      {
        outputFrequency: "Only createFilterBankNode plays a band as audio. A stream always shifts 'frequency' to 0 Hz",
        invert: "Only createFilterBankNode mirrors a band. To mirror a stream's band, negate its Q samples",
      },
    );
    if ((band.taps === undefined) === (band.bandwidth === undefined)) {
      throw new BinfoldError(
        'invalid-option',
        `${name} has ${band.taps ? 'both bandwidth and' : 'neither bandwidth nor'} taps. Give exactly one of them.`,
      );
    }
    const frequency = checkFrequency(`${name}.frequency`, band.frequency);
    const decimation = checkCount(`${name}.decimation`, band.decimation, LIMITS.ratio);
    const outputFrequency =
      band.outputFrequency === undefined
        ? undefined
        : checkNumber(`${name}.outputFrequency`, band.outputFrequency, 0, this.sampleRate / 2, 'Hz');
    const invert = this.audible && checkFlag(`${name}.invert`, band.invert);
    if (invert && outputFrequency === undefined)
      refuse(
        `${name}.invert`,
        invert,
        'omitted unless the band has an outputFrequency, because it mirrors only the audio output',
      );
    const key = band.taps ?? `${band.bandwidth} ${typeof band.bandwidth} ${decimation}`;
    const filter = this.filters.get(key) ?? this.checkFilter(band, name);
    this.filters.set(key, filter);
    this.tapTotal += filter.taps.length;
    checkTapTotal(this.tapTotal);
    return { frequency, filter, decimation, invert, outputFrequency: this.audible ? outputFrequency : undefined };
  }

  private checkFilter({ taps, bandwidth, decimation }: Band, name: string): BandFilter {
    if (taps !== undefined) {
      checkTapTotal(this.tapTotal + checkRow(`${name}.taps`, taps).length);
      const row = copyRow(`${name}.taps`, taps);
      return bandFilter(row, runSteps(gainBound(row)), 0);
    }
    const widest = (WIDEST_BAND * this.sampleRate) / decimation;
    if (typeof bandwidth !== 'number' || !(bandwidth > 0 && bandwidth <= widest)) {
      refuse(
        `${name}.bandwidth`,
        bandwidth,
        `above 0, and at most ${Math.floor(100 * widest) / 100} Hz at decimation ${decimation}. For a wider band, lower the decimation`,
      );
    }
    const pass = bandwidth / this.sampleRate / 2;
    const designed = designTransitions(
      [{ pass, stop: Math.min(1.5 * pass, 1 / decimation - pass, 0.5) }],
      this.attenuation,
    );
    return bandFilter(designed, 1.02, (designed.length - 1) / 2);
  }
}

/** Validates a bank's options. `audible` is true for a node, whose bands may have an `outputFrequency`. */
export function checkBankOptions(options: FilterBankOptions, audible = false): BankSettings {
  const { bands } = checkOptions(
    options,
    '{ sampleRate: 48000, bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] }',
  );
  const sampleRate = checkRate('sampleRate', options.sampleRate);
  const inputs = checkChoice('input', options.input ?? 'real', ['real', 'complex']) === 'real' ? 1 : 2;
  const { attenuation } = resolveQuality(options.quality);
  checkChoice('method', options.method ?? 'auto', ['auto', 'direct', 'overlap-save']);
  if (!Array.isArray(bands) || bands.length === 0)
    refuse('bands', bands, 'an array with at least one { frequency, decimation, bandwidth }');
  checkCount('bands.length', bands.length, LIMITS.bands);
  const checker = new BandChecker(sampleRate, attenuation, audible);
  return {
    sampleRate,
    inputs,
    attenuation,
    audible,
    bands: Array.from(bands, (band, index) => checker.check(band, `bands[${index}]`)),
  };
}
