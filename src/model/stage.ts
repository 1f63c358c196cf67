import type { Method, Stage } from './plan.js';

/**
 * The planner's sizes are whole, but V8 may hold them as doubles. Every address computed from such a
 * size is then a double too, and is boxed at each call: garbage in every quantum. In a class of their
 * own, and truncated, they stay small integers.
 */
class WholeStage implements Stage {
  readonly method: Method;
  readonly up: number;
  readonly down: number;
  readonly tapCount: number;
  readonly firstTap: number;
  readonly blockSize: number;
  readonly fftSize: number;
  readonly partitions: number;
  readonly partitionSize: number;
  readonly inverseFfts: Stage['inverseFfts'];
  readonly keptBins: number;
  readonly phases = 0;
  readonly advance: number;

  constructor(stage: Stage) {
    this.method = stage.method;
    this.up = stage.up | 0;
    this.down = stage.down | 0;
    this.tapCount = stage.tapCount | 0;
    this.firstTap = stage.firstTap | 0;
    this.blockSize = stage.blockSize | 0;
    this.fftSize = stage.fftSize | 0;
    this.partitions = stage.partitions | 0;
    this.partitionSize = stage.partitionSize | 0;
    this.inverseFfts = stage.inverseFfts;
    this.keptBins = stage.keptBins | 0;
    this.advance = stage.advance | 0;
  }
}

/** An interpolating stage's ratio may not fit 32 bits, so it stays as it is. */
export function wholeStages(stages: readonly Stage[]): Stage[] {
  return stages.map((stage) => (stage.phases ? stage : new WholeStage(stage)));
}
