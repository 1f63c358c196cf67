/**
 * One level of a non-uniform partition: a share of a long filter
 * in blocks larger than a call. Its taps begin a block and some slack in. Once a block is in, the slack
 * is the time to compute it, a little in each call; then the result starts to play.
 */

import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { TailStage } from '../../model/stage.js';
import { nextPowerOfTwo, times } from '../../shared/arithmetic.js';
import { SpectralFilter } from './spectral-filter.js';

/** A sum is cut by bins within groups of this many partitions, so that it seldom goes to memory. */
const PARTITIONS_AT_ONCE = 8;

/** A computation in steps of about equal cost: a pass of an FFT, or a share of a sum. */
interface Task {
  readonly steps: number;
  run(first: number, end: number): void;
}

export class TailLevel {
  readonly filter: SpectralFilter;
  private readonly tasks: Task[];
  private readonly firstSpareTask: number;
  private readonly inputSteps: number;
  /** The steps for the outputs that are active, and whether the spare ones are wanted too. */
  private readonly activeSteps: number;
  private readonly allSteps: number;
  private isFading = false;
  /** Two blocks for each output: one plays while the other is made. */
  private readonly blocks: number[];
  private playing = 0;
  private played = 0;
  private readonly slack: number;
  /** Frames since the last block came in. */
  private elapsed = 0;
  /** Where the two blocks to transform lie in the input rings. */
  private older = 0;
  private newer = 0;
  private stepsWanted = 0;
  private stepsDone = 0;
  private task = 0;
  private taskStep = 0;

  constructor(
    private readonly kernels: Kernels,
    private readonly stage: TailStage,
    routing: Routing,
    rings: readonly number[],
  ) {
    const { blockSize, partitions } = stage;
    const filter = new SpectralFilter(kernels, stage, routing);
    const fft = kernels.createFft(blockSize);
    const sum = kernels.allocate(2 * blockSize);
    const wrapped = kernels.allocate(blockSize);
    const { steps } = fft;
    const groups = Math.ceil(partitions / PARTITIONS_AT_ONCE);
    // The largest levels' spectra come from beyond the caches, so a partition costs as much as two passes.
    const weight = blockSize > 2 ** 14 ? 2 : 1;
    const forward = rings.map<Task>((ring, input) => ({
      steps,
      run: (first, end) =>
        fft.forward(ring + this.older, ring + this.newer, filter.delayLine.slot(input, 0), first, end),
    }));
    const back = filter.paths.flatMap((paths, output): Task[] => [
      ...paths.flatMap(({ input, row }, index) =>
        times(groups, (group): Task => {
          const [start, stop] = [group, group + 1].map((edge) => ((edge * partitions) / groups) | 0);
          const steps = nextPowerOfTwo(weight * (stop - start)) | 0;
          const bins = (blockSize / steps) | 0;
          return {
            steps,
            run: (first, end) =>
              filter.delayLine.foldShare(
                sum,
                input,
                filter.row(row),
                start,
                stop - start,
                first * bins,
                (end - first) * bins,
                index + group > 0,
              ),
          };
        }),
      ),
      {
        steps,
        run: (first, end) => fft.inverse(wrapped, this.blocks[output] + blockSize - this.playing, sum, first, end),
      },
    ]);
    this.filter = filter;
    this.slack = stage.firstTap - blockSize;
    this.blocks = times(routing.outputs, () => kernels.allocate(2 * blockSize));
    this.tasks = [...forward, ...back];
    this.firstSpareTask = forward.length + (back.length >> 1);
    this.inputSteps = forward.length * steps;
    this.allSteps = this.tasks.reduce((total, task) => total + task.steps, 0);
    this.activeSteps = routing.hasSpare ? (this.inputSteps + this.allSteps) >> 1 : this.allSteps;
  }

  /** Adds the next frames to the outputs. */
  play(outputs: readonly number[], offset: number, frames: number): void {
    for (let output = 0; output < outputs.length; output++) {
      this.kernels.accumulate(outputs[output] + offset, this.blocks[output] + this.playing + this.played, frames);
    }
    this.played += frames;
    this.elapsed += frames;
  }

  /** Does the work that is due by now. What only `muted` frames would hear is left out. */
  catchUp(ringEnd: number, ringSize: number, muted: number): void {
    const { blockSize, partitions, firstTap } = this.stage;
    if (this.elapsed === blockSize) {
      this.newer = (ringEnd + ringSize - blockSize) % ringSize;
      this.older = (ringEnd + ringSize - 2 * blockSize) % ringSize;
      this.filter.delayLine.advance();
      if (muted < firstTap) this.begin(this.isFading ? this.allSteps : this.activeSteps);
      else this.begin(muted < firstTap + (partitions - 1) * blockSize ? this.inputSteps : 0);
    }
    if (this.elapsed < this.slack) {
      this.runUpTo(((this.stepsWanted * this.elapsed) / this.slack) | 0);
    } else if (this.elapsed === this.slack) {
      this.runUpTo(this.stepsWanted);
      this.playing = blockSize - this.playing;
      this.played = 0;
    }
  }

  /** Computes, for the spare outputs, the block that plays and the one that is being made. */
  startSpare(): void {
    const isMaking = this.elapsed < this.slack;
    this.runUpTo(this.stepsWanted);
    this.isFading = true;
    if (isMaking) this.runSpareTasks();
    this.filter.delayLine.lag = Number(isMaking);
    this.playing = this.stage.blockSize - this.playing;
    this.runSpareTasks();
    this.playing = this.stage.blockSize - this.playing;
    this.filter.delayLine.lag = 0;
  }

  promoteSpare(): void {
    const { blocks } = this;
    const active = blocks.length >> 1;
    this.runUpTo(this.stepsWanted);
    this.isFading = false;
    for (let output = 0; output < active; output++)
      this.kernels.copy(blocks[output], blocks[active + output], 2 * this.stage.blockSize);
  }

  reset(): void {
    this.isFading = false;
    this.filter.delayLine.reset();
    for (const start of this.blocks) this.kernels.samples.fill(0, start, start + 2 * this.stage.blockSize);
    this.played = 0;
    this.begin(0);
  }

  private runSpareTasks(): void {
    for (let index = this.firstSpareTask; index < this.tasks.length; index++)
      this.tasks[index].run(0, this.tasks[index].steps);
  }

  private runUpTo(due: number): void {
    while (this.stepsDone < due) {
      const task = this.tasks[this.task];
      const count = Math.min(due - this.stepsDone, task.steps - this.taskStep);
      task.run(this.taskStep, this.taskStep + count);
      this.stepsDone += count;
      this.taskStep += count;
      if (this.taskStep < task.steps) continue;
      this.taskStep = 0;
      this.task++;
    }
  }

  private begin(steps: number): void {
    this.stepsWanted = steps;
    this.elapsed = 0;
    this.stepsDone = 0;
    this.task = 0;
    this.taskStep = 0;
  }
}
