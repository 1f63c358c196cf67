/** Turns a filter bank's settings into its plan and coefficients, for both streams and nodes. */

import { bandCoefficients } from '../coefficients/bands.js';
import type { BandCoefficients, EngineDefinition } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { type Routing, sharedRow } from '../model/routing.js';
import { type BandStage, decodeBands } from '../model/stage.js';
import { chooseBankPlan } from '../planner/bank-plan.js';
import type { Constraints } from '../planner/options.js';
import { type BandSettings, type BankSettings, checkFrequency } from './bank-options.js';

/** The settings of one stage (one filter) of the plan. A stage produces either a band's I and Q, or its audio. */
interface Output extends BandSettings {
  readonly band: number;
}

export class PreparedBank implements EngineDefinition<BandCoefficients> {
  readonly plan: Plan;
  readonly routing: Routing;
  readonly coefficients = this.firstCoefficients();
  /** One entry for each stage: first the I and Q of every band, then the audio of the bands that are played. */
  readonly outputs: Output[];
  readonly bandCount: number;
  private readonly stages: BandStage[];
  readonly sampleRate: number;

  constructor(settings: BankSettings, constraints: Constraints) {
    const all = settings.bands.map((each, band) => ({ ...each, band }));
    this.sampleRate = settings.sampleRate;
    this.routing = sharedRow(settings.inputs);
    this.bandCount = all.length;
    this.outputs = [
      ...all.map((output) => ({ ...output, outputFrequency: undefined })),
      ...all.filter((output) => output.outputFrequency !== undefined).map((output) => ({ ...output, decimation: 1 })),
    ];
    this.plan = chooseBankPlan({ ...settings, bands: this.outputs }, constraints);
    this.stages = decodeBands(this.plan);
  }

  /** Returns the coefficients that move all stages of `band` to a new centre frequency. */
  retune(band: number, frequency: number): BandCoefficients[] {
    checkFrequency('frequency', frequency);
    return this.outputs.flatMap((output, stage) => (output.band === band ? [this.chunk(stage, frequency)] : []));
  }

  private *firstCoefficients(): Generator<BandCoefficients> {
    for (const [stage, { frequency }] of this.outputs.entries()) yield this.chunk(stage, frequency);
  }

  private chunk(stage: number, frequency: number): BandCoefficients {
    const { filter, outputFrequency, invert } = this.outputs[stage];
    // Taking the real part of a band that is centred on -f gives the mirror image of the band centred on +f.
    const outputCentre =
      outputFrequency === undefined ? undefined : (invert ? -outputFrequency : outputFrequency) / this.sampleRate;
    // A centre beyond the Nyquist frequency is equivalent to its alias, so whole cycles per frame are removed.
    const turns = frequency / this.sampleRate;
    return bandCoefficients(this.plan, this.stages[stage], stage, this.routing.inputs, {
      taps: filter.taps,
      centre: turns - Math.round(turns),
      outputCentre,
    });
  }
}
