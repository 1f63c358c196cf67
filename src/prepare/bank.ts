/** From a bank's settings to its plan and coefficients. Streams and nodes both come this way. */

import { bandCoefficients } from '../coefficients/bands.js';
import type { BandCoefficients, EngineDefinition } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { type Routing, sharedRow } from '../model/routing.js';
import { type BandStage, decodeBands } from '../model/stage.js';
import { chooseBankPlan } from '../planner/bank-plan.js';
import type { Constraints } from '../planner/options.js';
import { type BandSettings, type BankSettings, checkFrequency } from './bank-options.js';

/** A stage of the plan: a band's I and Q, or its audio. */
interface Output extends BandSettings {
  readonly band: number;
}

export class PreparedBank implements EngineDefinition<BandCoefficients> {
  readonly plan: Plan;
  readonly routing: Routing;
  readonly coefficients = this.firstCoefficients();
  /** Every band's I and Q in order, and then the audio of those that have it. */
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

  /** The coefficients that move a band to a new centre. */
  retune(band: number, frequency: number): BandCoefficients[] {
    checkFrequency('frequency', frequency);
    return this.outputs.flatMap((output, stage) => (output.band === band ? [this.chunk(stage, frequency)] : []));
  }

  private *firstCoefficients(): Generator<BandCoefficients> {
    for (const [stage, { frequency }] of this.outputs.entries()) yield this.chunk(stage, frequency);
  }

  private chunk(stage: number, frequency: number): BandCoefficients {
    const { filter, outputFrequency, invert } = this.outputs[stage];
    // Real audio around a negative centre is the mirror image of that around the positive one.
    const outputCentre =
      outputFrequency === undefined ? undefined : (invert ? -outputFrequency : outputFrequency) / this.sampleRate;
    // A centre past the Nyquist frequency is the same as its alias.
    const turns = frequency / this.sampleRate;
    return bandCoefficients(this.plan, this.stages[stage], stage, this.routing.inputs, {
      taps: filter.taps,
      centre: turns - Math.round(turns),
      outputCentre,
    });
  }
}
