/**
 * Non-uniformly partitioned convolution, for long filters. The first taps (the head) use overlap-save with short
 * blocks, which determines the delay. The remaining taps are split among tail levels with longer and longer blocks.
 *
 * The ratio must be 1/1. Each level's block size must be a power of two. A level's slack is `firstTap - blockSize`: the
 * number of frames that the level has in which to compute a block. The slack must be zero or a power of two.
 */

import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { BlockStage, TailStage } from '../../model/stage.js';
import { times } from '../../shared/arithmetic.js';
import { TailLevel } from '../parts/tail-level.js';
import { OverlapSave } from './overlap-save.js';

export class NonUniform extends OverlapSave {
  private readonly levels: TailLevel[];
  private readonly rings: number[];
  private readonly ringSize: number;
  /** The largest frame count that divides every level's block size and slack. */
  private readonly shortestPeriod: number;
  private ringEnd = 0;
  /** The number of coming frames whose output the caller will discard. */
  private muted = 0;

  constructor(kernels: Kernels, head: BlockStage, tail: readonly TailStage[], routing: Routing) {
    super(kernels, head, routing);
    // Each channel's input is kept in a ring buffer that holds three of the longest blocks. The FFT reads two of them
    // while the third is being filled.
    this.ringSize = 3 * tail[tail.length - 1].blockSize;
    this.rings = times(routing.inputs, () => kernels.allocate(this.ringSize));
    this.shortestPeriod =
      Math.min(tail[0].blockSize, ...tail.map(({ firstTap, blockSize }) => firstTap - blockSize).filter(Boolean)) | 0;
    this.levels = tail.map((stage) => new TailLevel(kernels, stage, routing, this.rings));
    this.coefficients.push(...this.levels.map((level) => level.filter.coefficients));
  }

  mute(frames: number): void {
    this.muted = frames;
  }

  startSpare(): void {
    for (let index = 0; index < this.levels.length; index++) this.levels[index].startSpare();
  }

  promoteSpare(): void {
    for (let index = 0; index < this.levels.length; index++) this.levels[index].promoteSpare();
  }

  protected override runBlock(outputs: readonly number[], block: number): void {
    const offset = block * this.outputBlock;
    const { rings, levels, shortestPeriod } = this;
    const { blockSize, partitions, partitionSize } = this.stage;
    if (this.muted < blockSize + partitions * partitionSize) super.runBlock(outputs, block);
    for (let done = 0; done < blockSize; ) {
      const frames = Math.min(blockSize - done, shortestPeriod - (this.ringEnd & (shortestPeriod - 1)));
      for (let input = 0; input < rings.length; input++) {
        this.kernels.copy(rings[input] + this.ringEnd, this.window.end(input) - blockSize + done, frames);
      }
      this.ringEnd = this.ringEnd + frames < this.ringSize ? this.ringEnd + frames : 0;
      this.muted = Math.max(0, this.muted - frames);
      for (let index = 0; index < levels.length; index++) {
        levels[index].play(outputs, offset + done, frames);
        levels[index].runDueSteps(this.ringEnd, this.ringSize, this.muted);
      }
      done += frames;
    }
  }

  override reset(): void {
    super.reset();
    for (const level of this.levels) level.reset();
    for (const ring of this.rings) this.kernels.samples.fill(0, ring, ring + this.ringSize);
    this.ringEnd = 0;
    this.muted = 0;
  }
}
