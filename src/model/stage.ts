/**
 * The internal types of a plan's stages. A stage is one filter, and each kind of stage has only the fields that it
 * uses. The public `PlanStage` has all fields, with a placeholder such as 0 or 1 in each unused one.
 */

import type { Method, Plan, PlanStage } from './plan.js';

/** A filter's length, and its rate ratio `up / down` in lowest terms. */
export type Shape = Pick<PlanStage, 'up' | 'down' | 'tapCount'>;

export type BlockMethod = Exclude<Method, 'direct'>;

type Timed = Shape & Pick<PlanStage, 'blockSize' | 'advance'>;
type Partitioned = Timed &
  Pick<PlanStage, 'fftSize' | 'partitions' | 'partitionSize' | 'inverseFfts'> & { method: BlockMethod };

/** Time-domain filtering: each output is a dot product with one stored polyphase branch. */
export type DirectStage = Timed & { kind: 'direct'; method: 'direct' };
/**
 * Time-domain filtering at any ratio: the taps for each output are interpolated from `phases` stored polyphase
 * branches.
 */
export type FarrowStage = Timed & { kind: 'farrow'; method: 'direct'; phases: number };
/** FFT convolution with the taps split into partitions of equal length. */
export type UniformStage = Partitioned & { kind: 'uniform' };
/** FFT convolution with a low-pass filter in one partition. Only `keptBins` bins of its spectrum are multiplied. */
export type PrunedStage = Partitioned & { kind: 'pruned'; keptBins: number };
/**
 * FFT convolution with one section of a long filter, from tap `firstTap` on. It uses larger blocks than the filter's
 * first stage, and its output is added to that stage's output.
 */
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
 * A stage whose sizes are all stored as 32-bit integers.
 *
 * The purpose is to avoid garbage on the audio thread. V8 may store a whole number as a double. Addresses computed from
 * it are then doubles too, and passing a double to a function can allocate memory. V8 keeps a size as an integer if it
 * is truncated with `| 0` and stored in a class that only ever holds integers. Other code on the audio thread uses
 * `| 0` for the same reason.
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
  // A Farrow stage's sizes are not converted to 32-bit integers, because its `up` and `down` may not fit in 32 bits.
  if (stage.phases) return { ...stage, kind: 'farrow', method: 'direct' };
  const blockKind = stage.firstTap ? 'tail' : stage.keptBins ? 'pruned' : 'uniform';
  return new Int32Stage(stage.method === 'direct' ? 'direct' : blockKind, stage) as Stage;
}

/**
 * Returns the stages of a filter or resampler. A resampler's stages run in series. A long filter's stages run in
 * parallel.
 */
export function decodeStages(plan: Plan): Stage[] {
  return plan.stages.map(decodeStage);
}

/** Returns the stages of a filter bank, one for each band. They all have the same method and block size. */
export function decodeBands(plan: Plan): BandStage[] {
  return decodeStages(plan) as BandStage[];
}
