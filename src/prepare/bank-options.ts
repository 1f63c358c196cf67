/** A bank's options, checked and copied, with each band's filter designed. */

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

/** One band of a bank. It has either a `bandwidth` or `taps`. */
export interface Band {
  /** The centre, in Hz, which is mixed down to zero. */
  frequency: number;
  /** Input frames for each frame of I and Q. */
  decimation: number;
  /** The whole width that passes, in Hz. The stopband begins at 1.5 times that, or sooner if aliases would enter. */
  bandwidth?: number;
  /** The low-pass that follows the mixer, at the input's rate. */
  taps?: TapRow;
  /** On a node: the band is also played on the output of its index, as real audio around this centre. */
  outputFrequency?: number;
  /** With `outputFrequency`: the band is heard mirrored, as a lower sideband must be. Default false. */
  invert?: boolean;
}

/** Options of {@link createFilterBank} and {@link planFilterBank}. */
export interface FilterBankOptions extends Omit<StreamOptions, 'method' | 'partitions'> {
  sampleRate: number;
  bands: readonly Band[];
  /** Default `'real'`. Complex input is `[I, Q]`. */
  input?: 'real' | 'complex';
  /** Its attenuation holds for designed bands, and for any bins left out. Default `'high'`. */
  quality?: Quality;
  /** `'direct'` is the time-domain baseline. Default `'auto'`. */
  method?: 'auto' | 'direct' | 'overlap-save';
}

/** A band as the planner and the coefficients need it. */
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

/** The widest share of its output rate that a designed band may pass. The rest is its transition. */
const WIDEST_BAND = 0.99;

export function checkFrequency(name: string, value: unknown): number {
  return typeof value === 'number' && Number.isFinite(value) ? value : refuse(name, value, 'a finite number (Hz)');
}

/** Bands that ask for the same filter share it. */
export class BandReader {
  private readonly filters = new Map<unknown, BandFilter>();
  private tapTotal = 0;

  constructor(
    private readonly sampleRate: number,
    private readonly attenuation: number,
    private readonly audible: boolean,
  ) {}

  read(band: Band, name: string): BandSettings {
    if (typeof band !== 'object' || band === null)
      refuse(name, band, 'an object such as { frequency: 1000, bandwidth: 200, decimation: 64 }');
    warnOfUnknown(
      this.audible ? 'a band' : "a stream's band",
      band,
      [...BAND_OPTIONS, ...(this.audible ? ['outputFrequency', 'invert'] : [])],
      {
        outputFrequency: "Only createFilterBankNode plays a band; a stream's is mixed down from 'frequency' to zero",
        invert: "It mirrors what createFilterBankNode plays; to mirror a stream's band, negate its Q",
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
      refuse(`${name}.invert`, invert, 'left out without outputFrequency, since it mirrors only what is heard');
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
        `above 0, and at most ${Math.floor(100 * widest) / 100} Hz at decimation ${decimation}; a wider band needs less decimation`,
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

/** Only a node's bands are `audible`. */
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
  const reader = new BandReader(sampleRate, attenuation, audible);
  return {
    sampleRate,
    inputs,
    attenuation,
    audible,
    bands: Array.from(bands, (band, index) => reader.read(band, `bands[${index}]`)),
  };
}
