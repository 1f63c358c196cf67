import type { Kernels } from '../kernels/kernels.js';
import type { Channels } from '../model/channels.js';
import type { TunedPiece } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import type { BlockStage, DirectStage } from '../model/stage.js';
import { decodeBands } from '../model/stage.js';
import type { BankRunner } from './bank/bank-runner.js';
import { DirectBank } from './bank/direct-bank.js';
import { SpectralBank } from './bank/spectral-bank.js';
import { Inlet } from './buffers/inlet.js';
import { createKernels } from './create-kernels.js';

const LONGEST_RUN = 1024;

/** Runs a bank's plan. After construction it allocates nothing. */
export class BankEngine {
  /** Frames that the last call wrote to each band. */
  readonly written: Int32Array;
  private readonly kernels: Kernels;
  private readonly inlet: Inlet;
  private readonly runner: BankRunner;
  private readonly blockSize: number;
  private filled = 0;

  /** `inputs` is 1 for a real signal, and 2 for I and Q. */
  constructor(plan: Plan, inputs: number) {
    const stages = decodeBands(plan);
    const kernels = createKernels(plan);
    this.kernels = kernels;
    this.inlet = new Inlet(kernels, inputs, LONGEST_RUN);
    this.runner =
      stages[0].method === 'direct'
        ? new DirectBank(kernels, stages as DirectStage[], inputs, LONGEST_RUN)
        : new SpectralBank(kernels, stages as BlockStage[], inputs);
    this.written = new Int32Array(stages.length);
    this.blockSize = stages[0].blockSize;
    kernels.seal();
  }

  /** Takes effect from the next frame that the band puts out. */
  load({ stage, values, tuning }: TunedPiece): void {
    this.kernels.samples.set(values, this.runner.coefficients[stage]);
    this.runner.mixers[stage].tune(tuning);
  }

  /** Whether a call of this length would complete a block. */
  willWrite(frames: number): boolean {
    return this.filled + frames >= this.blockSize;
  }

  process(inputs: Channels, frames: number, outputs: readonly Channels[], outputStarts: Int32Array): void {
    const { inlet, runner, written } = this;
    for (let done = 0; done < frames; done += LONGEST_RUN) {
      const count = Math.min(frames - done, LONGEST_RUN);
      inlet.copyIn(inputs, done, count);
      runner.run(inlet.addresses, count, outputs, outputStarts);
    }
    if (this.willWrite(frames)) {
      for (let band = 0; band < written.length; band++) {
        written[band] = runner.mixers[band].written;
        runner.mixers[band].written = 0;
      }
    } else {
      written.fill(0);
    }
    this.filled = (this.filled + frames) % this.blockSize;
  }

  reset(): void {
    this.runner.reset();
    for (const mixer of this.runner.mixers) mixer.reset();
    this.filled = 0;
  }

  release(): void {
    this.kernels.release();
  }
}
