import type { Kernels } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { bandSize } from '../model/sizes.js';
import { type BandStage, type BlockStage, decodeBands } from '../model/stage.js';
import type { Steps } from '../shared/steps.js';
import type { BankRunner } from './bank/bank-runner.js';
import { DirectBank } from './bank/direct-bank.js';
import type { BandOutputs, Mixer } from './bank/mixer.js';
import { SpectralBank } from './bank/spectral-bank.js';
import { Inlet } from './buffers/inlet.js';
import { createKernels } from './create-kernels.js';
import type { Loadable } from './engine.js';

const MAX_FRAMES_PER_CALL = 2048;

/**
 * Runs a filter bank's plan, which has one stage (one filter) for each band. The engine allocates nothing after
 * `prepare` has finished.
 */
export class BankEngine implements Loadable<BandCoefficients> {
  /** A `process` call of up to this many frames reads all its input before it writes any output. */
  readonly maxFramesPerCall = MAX_FRAMES_PER_CALL;
  readonly stages: BandStage[];
  readonly kernels: Kernels;
  private readonly inlet: Inlet;
  private readonly runner: BankRunner;

  /** `inputs` is 1 for a real signal, and 2 for I and Q. */
  constructor(
    readonly plan: Plan,
    { inputs }: Routing,
  ) {
    const stages = decodeBands(plan);
    const kernels = createKernels(
      plan,
      stages.reduce((sum, stage) => sum + bandSize(stage, inputs), 0),
    );
    this.kernels = kernels;
    this.stages = stages;
    this.inlet = new Inlet(kernels, inputs, MAX_FRAMES_PER_CALL);
    this.runner = stages.every((stage) => stage.kind === 'direct')
      ? new DirectBank(kernels, stages, inputs, MAX_FRAMES_PER_CALL)
      : new SpectralBank(kernels, stages as BlockStage[], inputs);
  }

  prepare(): Steps<void> {
    return this.kernels.prepare();
  }

  /** One mixer for each stage of the plan. */
  get mixers(): readonly Mixer[] {
    return this.runner.mixers;
  }

  /** Stores a stage's coefficients and tunes its mixer. Both apply from the stage's next output frame. */
  load({ stage, offset, values, tuning }: BandCoefficients): void {
    this.kernels.samples.set(values, this.runner.coefficients[stage] + offset);
    this.runner.mixers[stage].tune(tuning);
  }

  /**
   * Whether a `process` call of `frames` frames may write output. With long blocks most calls write nothing, so the
   * caller can skip setting up its output buffers.
   */
  willWrite(frames: number): boolean {
    return this.runner.completesBlock(frames);
  }

  process(inputs: Channels, start: number, frames: number, outputs: BandOutputs): void {
    for (let done = 0; done < frames; done += MAX_FRAMES_PER_CALL) {
      const count = Math.min(frames - done, MAX_FRAMES_PER_CALL);
      this.inlet.copyIn(inputs, start + done, count);
      this.runner.runBlocks(this.inlet.addresses, count, outputs);
    }
  }

  reset(): void {
    this.runner.reset();
    for (const mixer of this.runner.mixers) mixer.reset();
  }

  release(): void {
    this.kernels.release();
  }
}
