/** From a bank's options to its plan and coefficients. Streams and nodes both come this way. */

import {
  checkChoice,
  checkCount,
  checkNumber,
  checkOptions,
  checkRate,
  checkTapTotal,
  LIMITS,
  refuse,
} from '../checks.js';
import { bandPiece } from '../coefficients/bands.js';
import { designTransitions } from '../design/filters.js';
import { type Quality, resolveQuality } from '../design/quality.js';
import { checkRow, copyRow, type TapRow } from '../design/taps.js';
import { BinfoldError } from '../errors.js';
import type { TunedPiece } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import type { BandStage } from '../model/stage.js';
import { decodeBands } from '../model/stage.js';
import { type BandFilter, bandFilter, chooseBankPlan } from '../planner/bank-plan.js';
import { type Constraints, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { gainBound } from '../planner/rounding.js';
import { finish } from '../steps.js';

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

/** A stage of the plan: a band's I and Q, or its audio. */
interface Output {
  readonly band: number;
  readonly filter: BandFilter;
  readonly decimation: number;
  readonly outputFrequency: number | undefined;
}

/** The widest share of its output rate that a designed band may pass. The rest is its transition. */
const WIDEST_BAND = 0.99;

export class PreparedBank {
  readonly plan: Plan;
  readonly inputs: number;
  /** Every band's I and Q in order, and then the audio of those that have it. */
  readonly outputs: Output[];
  readonly bandCount: number;
  private readonly stages: BandStage[];
  private readonly sampleRate: number;
  private readonly attenuation: number;
  private readonly frequencies: number[] = [];
  private readonly filters = new Map<unknown, BandFilter>();
  private tapTotal = 0;

  /** A node brings its own `constraints`, and only a node has audio outputs. */
  constructor(options: FilterBankOptions, nodeConstraints?: Constraints) {
    const { bands } = checkOptions(
      options,
      '{ sampleRate: 48000, bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] }',
    );
    this.sampleRate = checkRate('sampleRate', options.sampleRate);
    this.inputs = checkChoice('input', options.input ?? 'real', ['real', 'complex']) === 'real' ? 1 : 2;
    this.attenuation = resolveQuality(options.quality).attenuation;
    checkChoice('method', options.method ?? 'auto', ['auto', 'direct', 'overlap-save']);
    if (!Array.isArray(bands) || bands.length === 0)
      refuse('bands', bands, 'an array with at least one { frequency, decimation, bandwidth }');
    this.bandCount = checkCount('bands.length', bands.length, LIMITS.bands);
    const constraints = nodeConstraints ?? resolveConstraints({ ...options, partitions: undefined });
    const all = Array.from(bands, (band, index) => this.readBand(band, index));
    const audio = nodeConstraints ? all.filter((output) => output.outputFrequency !== undefined) : [];
    this.outputs = [
      ...all.map((output) => ({ ...output, outputFrequency: undefined })),
      ...audio.map((output) => ({ ...output, decimation: 1 })),
    ];
    this.plan = chooseBankPlan(
      { sampleRate: this.sampleRate, inputs: this.inputs, attenuation: this.attenuation, bands: this.outputs },
      constraints,
    );
    this.stages = decodeBands(this.plan);
  }

  *pieces(): Generator<TunedPiece> {
    for (let stage = 0; stage < this.outputs.length; stage++) yield this.piece(stage);
  }

  /** The pieces that move a band to a new centre. */
  retune(band: number, frequency: number): TunedPiece[] {
    if (!Number.isInteger(band) || band < 0 || band >= this.bandCount)
      refuse('band', band, `the index of a band, from 0 to ${this.bandCount - 1}`);
    this.frequencies[band] = this.checkFrequency('frequency', frequency);
    return this.outputs.flatMap((output, stage) => (output.band === band ? [this.piece(stage)] : []));
  }

  private piece(stage: number): TunedPiece {
    const { band, filter, outputFrequency } = this.outputs[stage];
    const outputCentre = outputFrequency === undefined ? undefined : outputFrequency / this.sampleRate;
    // A centre past the Nyquist frequency is the same as its alias.
    const turns = this.frequencies[band] / this.sampleRate;
    return bandPiece(this.plan, this.stages[stage], stage, this.inputs, {
      taps: filter.taps,
      centre: turns - Math.round(turns),
      outputCentre,
    });
  }

  private checkFrequency(name: string, value: unknown): number {
    return typeof value === 'number' && Number.isFinite(value) ? value : refuse(name, value, 'a finite number (Hz)');
  }

  private readBand(band: Band, index: number): Output {
    const name = `bands[${index}]`;
    if (typeof band !== 'object' || band === null)
      refuse(name, band, 'an object such as { frequency: 1000, bandwidth: 200, decimation: 64 }');
    if ((band.taps === undefined) === (band.bandwidth === undefined)) {
      throw new BinfoldError(
        'invalid-option',
        `${name} has ${band.taps ? 'both bandwidth and' : 'neither bandwidth nor'} taps. Give exactly one of them.`,
      );
    }
    this.frequencies.push(this.checkFrequency(`${name}.frequency`, band.frequency));
    const decimation = checkCount(`${name}.decimation`, band.decimation, LIMITS.ratio);
    const outputFrequency =
      band.outputFrequency === undefined
        ? undefined
        : checkNumber(`${name}.outputFrequency`, band.outputFrequency, 0, this.sampleRate / 2, 'Hz');
    const key = band.taps ?? `${band.bandwidth} ${typeof band.bandwidth} ${decimation}`;
    const filter = this.filters.get(key) ?? this.readFilter(band, name);
    this.filters.set(key, filter);
    this.tapTotal += filter.taps.length;
    checkTapTotal(this.tapTotal);
    return { band: index, filter, decimation, outputFrequency };
  }

  private readFilter({ taps, bandwidth, decimation }: Band, name: string): BandFilter {
    if (taps !== undefined) {
      checkTapTotal(this.tapTotal + checkRow(`${name}.taps`, taps).length);
      const row = copyRow(`${name}.taps`, taps);
      return bandFilter(row, finish(gainBound(row)), 0);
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
