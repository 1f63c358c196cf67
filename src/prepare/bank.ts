/** Turns a filter bank's settings into its plan and coefficients, for both streams and nodes. */

import { bandCoefficients } from '../coefficients/bands.js';
import type { BandCoefficients, EngineDefinition } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { type Routing, sharedRow } from '../model/routing.js';
import { type BandStage, decodeBands } from '../model/stage.js';
import { type BandFilter, chooseBankPlan } from '../planner/bank-plan.js';
import type { Constraints } from '../planner/options.js';
import { checkBankTaps } from './bank-filters.js';
import type { BandSettings, BankSettings } from './bank-options.js';

/** What one stage (one filter) of the plan produces: either a band's I and Q, or its audio. */
interface Output {
  readonly band: number;
  readonly filter: BandFilter;
  readonly decimation: number;
  readonly isAudio: boolean;
}

export class PreparedBank implements EngineDefinition<BandCoefficients> {
  readonly plan: Plan;
  readonly routing: Routing;
  readonly coefficients = this.firstCoefficients();
  /**
   * What each stage (each filter of the plan) produces. Stage `k` belongs to band `k`, and produces its I and Q, or its
   * audio if the band has no I and Q output. A band that has both gets an extra stage for its audio, at the end of the
   * list.
   */
  readonly outputs: Output[];
  /** For each band, the indices of its one or two stages. */
  readonly bandStages: number[][];
  private readonly stages: BandStage[];

  constructor(
    private readonly settings: BankSettings,
    constraints: Constraints,
  ) {
    const { bands, inputs } = settings;
    this.routing = sharedRow(inputs);
    this.outputs = bands.map(({ filter, decimation }, band) => ({
      band,
      filter: filter.design(),
      decimation: decimation ?? 1,
      isAudio: decimation === undefined,
    }));
    checkBankTaps(
      this.outputs.reduce((sum, { filter }) => sum + filter.taps.length, 0),
      'bands',
    );
    this.bandStages = bands.map((_, band) => [band]);
    for (const [band, { decimation, outputFrequency }] of bands.entries()) {
      if (decimation === undefined || outputFrequency === undefined) continue;
      this.bandStages[band].push(this.outputs.length);
      this.outputs.push({ ...this.outputs[band], decimation: 1, isAudio: true });
    }
    this.plan = chooseBankPlan({ ...settings, bands: this.outputs }, constraints);
    this.stages = decodeBands(this.plan);
  }

  /** Returns the coefficients that move all stages of `band` to the frequencies in `tuned`. */
  tune(band: number, tuned: BandSettings): BandCoefficients[] {
    return this.bandStages[band].map((stage) => this.chunk(stage, tuned));
  }

  private *firstCoefficients(): Generator<BandCoefficients> {
    for (const [stage, { band }] of this.outputs.entries()) yield this.chunk(stage, this.settings.bands[band]);
  }

  private chunk(stage: number, { frequency, outputFrequency = 0, invert }: BandSettings): BandCoefficients {
    const { filter, isAudio } = this.outputs[stage];
    const { sampleRate, inputs } = this.settings;
    // To invert a band, shift it to the negative of its output frequency. The real part of that signal is the mirrored
    // band at the positive frequency.
    const outputCentre = isAudio ? (invert ? -outputFrequency : outputFrequency) / sampleRate : undefined;
    // Frequencies that differ by a multiple of the sample rate are equivalent. A centre beyond the Nyquist frequency is
    // therefore wrapped back into range.
    const turns = frequency / sampleRate;
    return bandCoefficients(this.plan, this.stages[stage], stage, inputs, {
      taps: filter.taps,
      centre: turns - Math.round(turns),
      outputCentre,
    });
  }
}
