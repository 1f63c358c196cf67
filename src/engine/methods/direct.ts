/**
 * Polyphase filtering in the time domain. Each output frame is one dot product of the input with a branch: the subset
 * of the taps that falls on actual input frames. No work is spent on the zeros that upsampling inserts or on the frames
 * that decimation drops. There are no blocks, so the method adds no delay.
 */

import { BRANCH_GROUP, type Kernels } from '../../kernels/kernels.js';
import { listPaths, type Path, type Routing } from '../../model/routing.js';
import { branchCount, branchLength, maxOutput, rowSize } from '../../model/sizes.js';
import type { DirectStage } from '../../model/stage.js';
import { times } from '../../shared/arithmetic.js';
import { InputWindow } from '../buffers/input-window.js';
import type { Runner } from '../parts/runner.js';

/**
 * Allocates an output buffer for a runner. The buffer has `BRANCH_GROUP` spare samples before its start, because
 * `Direct` computes whole groups of outputs and may write there.
 */
export function allocateOutput(kernels: Kernels, frames: number): number {
  return kernels.allocateShared(BRANCH_GROUP + frames) + BRANCH_GROUP;
}

export class Direct implements Runner {
  readonly coefficients: number[];
  private readonly window: InputWindow;
  private readonly paths: Path[][];
  private readonly width: number;
  private readonly branches: number;
  private readonly rowSize: number;
  private readonly period: number;
  private readonly offsets: number;
  private readonly addend: number;
  /**
   * A branch is the subset of the taps that computes one output frame, and the branches are used in a repeating cycle.
   * `received` is the number of input frames since the present cycle began, and `branch` is the number of output frames
   * since then. Both restart with each cycle, so they stay small and exact in a stream of any length.
   */
  private received = 0;
  private branch = 0;

  constructor(
    private readonly kernels: Kernels,
    private readonly stage: DirectStage,
    routing: Routing,
    maxFramesPerCall: number,
  ) {
    const { up, down, advance } = stage;
    const groupSpan = BRANCH_GROUP * Math.ceil(down / up);
    this.width = branchLength(stage);
    this.branches = branchCount(stage);
    this.rowSize = rowSize(stage) | 0;
    this.period = (this.branches / up) * down;
    this.paths = listPaths(routing);
    this.window = new InputWindow(kernels, routing.inputs, this.width + groupSpan, maxFramesPerCall, groupSpan);
    this.coefficients = [kernels.allocateShared(routing.rows * this.rowSize)];
    this.offsets = kernels.allocateIntegers([
      ...times(this.branches, (branch) => Math.floor((branch * down + advance) / up)),
      this.period,
    ]);
    this.addend = allocateOutput(kernels, routing.matrix ? maxOutput(stage, maxFramesPerCall) : 0);
  }

  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number {
    const { up, down, advance } = this.stage;
    this.window.reserve(frames);
    this.window.append(inputs, 0, frames);
    this.received += frames;
    const count = Math.ceil((this.received * up - advance) / down) - this.branch;
    if (count <= 0) return 0;
    for (let output = 0; output < outputs.length; output++) {
      const paths = this.paths[output];
      this.filter(outputs[output], count, paths[0]);
      for (let index = 1; index < paths.length; index++) {
        this.filter(this.addend, count, paths[index]);
        this.kernels.accumulate(outputs[output], this.addend, count);
      }
    }
    this.received -= Math.floor((this.branch + count) / this.branches) * this.period;
    this.branch = (this.branch + count) % this.branches;
    return count;
  }

  reset(): void {
    this.window.reset();
    this.received = 0;
    this.branch = 0;
  }

  private filter(target: number, count: number, path: Path): void {
    const repeated = this.branch % BRANCH_GROUP;
    const source = this.window.end(path.input) - this.received - (this.width - 1);
    const table = this.coefficients[0] + path.row * this.rowSize;
    const first = this.branch - repeated;
    this.kernels.dot(
      target - repeated,
      count + repeated,
      source,
      table,
      this.width,
      this.offsets,
      first,
      this.branches,
    );
  }
}
