import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { hasSpareCoefficients, rowSize } from '../model/sizes.js';
import { decodeStages } from '../model/stage.js';
import { FilterEngine } from './filter-engine.js';
import type { Crossfade } from './parts/crossfade.js';

/** The coefficients of new taps, computed for the plan of an engine that is already running. */
export type SwappedTaps = readonly CoefficientChunk[];

/**
 * A filter engine with memory for a second ("spare") set of taps. During a crossfade, the old and the new taps share
 * one input window and one delay line of input spectra. The new taps therefore give correct output at once, and past
 * input does not have to be processed again.
 */
export class ChangeableEngine extends FilterEngine {
  /** For each stage, the number of values in one set of coefficients. */
  private readonly setSizes: number[];
  private readonly allOutputs: readonly number[];
  private crossfade: Crossfade | undefined;

  constructor(plan: Plan, routing: Routing) {
    const stages = decodeStages(plan);
    super(plan, routing, { hasSpare: hasSpareCoefficients(stages, routing.rows) });
    this.setSizes = stages.map((stage) => (routing.rows * rowSize(stage)) | 0);
    this.allOutputs = this.buffers[1];
    this.buffers[1] = this.outlet.addresses;
  }

  /** Replaces the taps without a crossfade. Call this only on an engine that is new or has just been reset. */
  replace(taps: SwappedTaps): void {
    for (let index = 0; index < taps.length; index++) this.load(taps[index]);
  }

  /** Loads `taps` into the spare set, and starts to blend their output in as `crossfade` directs. */
  fadeTo(taps: SwappedTaps, crossfade: Crossfade): void {
    for (let index = 0; index < taps.length; index++) {
      const { stage, offset, values } = taps[index];
      this.kernels.samples.set(values, this.coefficients[stage] + this.setSizes[stage] + offset);
    }
    this.crossfade = crossfade;
    this.buffers[1] = this.allOutputs;
    this.runners[0].startSpare?.();
  }

  /** Ends the crossfade, and copies the new taps over the old ones. */
  endFade(): void {
    const { coefficients, setSizes } = this;
    this.runners[0].promoteSpare?.();
    for (let stage = 0; stage < setSizes.length; stage++)
      this.kernels.copy(coefficients[stage], coefficients[stage] + setSizes[stage], setSizes[stage]);
    this.crossfade = undefined;
    this.buffers[1] = this.outlet.addresses;
  }

  override run(frames: number): number {
    const count = super.run(frames);
    const { crossfade, allOutputs } = this;
    if (!crossfade) return count;
    const { samples } = this.kernels;
    const active = allOutputs.length >> 1;
    for (let output = 0; output < active; output++)
      crossfade.blend(samples, allOutputs[output], samples, allOutputs[active + output], count);
    crossfade.advance(count);
    return count;
  }
}
