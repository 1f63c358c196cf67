/** A plan's stages as the planner and the engine see them. The public JSON has zeros where a kind has no such field. */
import type { Method, Plan, PlanStage } from './plan.js';

/** A filter and its ratio, in lowest terms. */
export type Shape = Pick<PlanStage, 'up' | 'down' | 'tapCount'>;

export type BlockMethod = Exclude<Method, 'direct'>;

type Timed = Shape & Pick<PlanStage, 'blockSize' | 'advance'>;
type Partitioned = Timed &
  Pick<PlanStage, 'fftSize' | 'partitions' | 'partitionSize' | 'inverseFfts'> & { method: BlockMethod };

/** Dot products with stored polyphase branches. */
export type DirectStage = Timed & { kind: 'direct'; method: 'direct' };
/** Dot products with taps that are interpolated between stored `phases`. */
export type FarrowStage = Timed & { kind: 'farrow'; method: 'direct'; phases: number };
/** Fast convolution in equal partitions. */
export type UniformStage = Partitioned & { kind: 'uniform' };
/** A low-pass in one partition, of whose spectrum only `keptBins` take part. */
export type PrunedStage = Partitioned & { kind: 'pruned'; keptBins: number };
/** A later share of a long filter's taps, in larger blocks. Its output is added to the first stage's. */
export type TailStage = Partitioned & { kind: 'tail'; firstTap: number };

export type TimeStage = DirectStage | FarrowStage;
export type BlockStage = UniformStage | PrunedStage | TailStage;
export type BandStage = DirectStage | UniformStage | PrunedStage;
export type Stage = TimeStage | BlockStage;

export function directStage({ up, down, tapCount }: Shape, advance = 0): DirectStage {
  return { kind: 'direct', method: 'direct', up, down, tapCount, blockSize: 1, advance };
}

const UNUSED_SIZES = {
  up: 1,
  down: 1,
  tapCount: 0,
  firstTap: 0,
  blockSize: 1,
  fftSize: 0,
  partitions: 1,
  partitionSize: 0,
};

export function encodeStage({ kind: _, method, ...fields }: Stage): PlanStage {
  return { method, ...UNUSED_SIZES, inverseFfts: 'one', keptBins: 0, phases: 0, ...fields };
}

/**
 * Why the audio thread's code has `| 0`: V8 may hold a whole number as a double. Every address computed
 * from it is then a double too, and is boxed at each call, which is garbage in every quantum. Truncated,
 * and in a class that never holds anything else, sizes stay small integers.
 */
class Int32Stage {
  constructor(
    readonly kind: Stage['kind'],
    { method, inverseFfts, ...sizes }: PlanStage,
  ) {
    Object.assign(
      this,
      { method, inverseFfts },
      ...Object.entries(sizes).map(([name, size]) => ({ [name]: size | 0 })),
    );
  }
}

function decodeStage(stage: PlanStage): Stage {
  // Its ratio may not fit 32 bits.
  if (stage.phases) return { ...stage, kind: 'farrow', method: 'direct' };
  const blockKind = stage.firstTap ? 'tail' : stage.keptBins ? 'pruned' : 'uniform';
  return new Int32Stage(stage.method === 'direct' ? 'direct' : blockKind, stage) as Stage;
}

/** A filter's or a resampler's stages run in series, but for tail levels, which run beside the first. */
export function decodeStages(plan: Plan): Stage[] {
  return plan.stages.map(decodeStage);
}

/** A bank's stages, one for each band. All have the same method and block. */
export function decodeBands(plan: Plan): BandStage[] {
  return decodeStages(plan) as BandStage[];
}
