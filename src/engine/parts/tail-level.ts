/**
 * One level of a non-uniformly partitioned convolution. A level computes a later section of a long filter's taps, in
 * blocks that are longer than one call.
 *
 * The section starts at tap `blockSize + slack`. So after an input block is complete, its output is not needed for
 * another `slack` frames. The level spreads the computation evenly over those frames, and then starts to play the
 * result.
 *
 * If the taps can change, the second half of the outputs are "spare" outputs. They carry the new taps during a
 * crossfade.
 */

import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { TailStage } from '../../model/stage.js';
import { nextPowerOfTwo, times } from '../../shared/arithmetic.js';
import { SpectralFilter } from './spectral-filter.js';

/**
 * The most partitions whose products are summed together as one group. To spread a group's work over time, each step
 * computes a range of bins for all of the group's partitions. Each bin's sum is then written to memory once for the
 * group, instead of once for each partition.
 */
const PARTITIONS_AT_ONCE = 8;

/** A computation that is divided into steps of about equal cost. A step is one FFT pass or a part of a sum. */
interface Task {
  readonly steps: number;
  run(first: number, end: number): void;
}

export class TailLevel {
  readonly filter: SpectralFilter;
  private readonly tasks: Task[];
  private readonly firstSpareTask: number;
  private readonly inputSteps: number;
  /**
   * The number of steps that compute one block with the current taps. `allSteps` also counts the steps for the new taps
   * during a crossfade.
   */
  private readonly activeSteps: number;
  private readonly allSteps: number;
  private isFading = false;
  /** For each output, the address of a double buffer. One half plays while the other half is computed. */
  private readonly blocks: number[];
  private playing = 0;
  private played = 0;
  private readonly slack: number;
  /** Frames since the last input block was completed. */
  private elapsed = 0;
  /** Offsets in the input ring buffers of the two blocks that the forward FFT reads. */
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
    // The work is divided into steps that each take about as long as one FFT pass. Multiplying by one partition
    // normally takes one step. With the largest blocks it takes two, because their spectra do not fit in the CPU
    // caches.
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
              filter.delayLine.foldPart(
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

  /** Adds the level's next `frames` output frames to `outputs`. */
  play(outputs: readonly number[], offset: number, frames: number): void {
    for (let output = 0; output < outputs.length; output++) {
      this.kernels.accumulate(outputs[output] + offset, this.blocks[output] + this.playing + this.played, frames);
    }
    this.played += frames;
    this.elapsed += frames;
  }

  /**
   * Runs the steps that are due by now. The caller will discard the next `muted` output frames, so work that affects
   * only those frames is skipped.
   */
  runDueSteps(ringEnd: number, ringSize: number, muted: number): void {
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

  /**
   * Starts a crossfade by computing the output of the new taps (the spare outputs). It does so for the block that is
   * playing, and also for the next block if work on that has begun.
   */
  startSpare(): void {
    const isComputing = this.elapsed < this.slack;
    this.runUpTo(this.stepsWanted);
    this.isFading = true;
    if (isComputing) this.runSpareTasks();
    this.filter.delayLine.lag = Number(isComputing);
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
