/** The sizes that follow from a stage. Engines, coefficients and the cost model all read them here. */

import { BIN_GROUP, BRANCH_GROUP } from '../kernels/kernels.js';
import { greatestCommonDivisor, leastCommonMultiple, roundUp } from '../shared/arithmetic.js';
import type { BlockStage, DirectStage, Stage, TimeStage } from './stage.js';

/** Input frames under the taps of one polyphase branch, padded to whole vectors. */
export function branchLength(stage: TimeStage): number {
  return roundUp(stage.kind === 'farrow' ? stage.tapCount : stage.tapCount / stage.up, 4) | 0;
}

/** Outputs after which the branches and the kernel's groups both repeat. */
export function branchCount(stage: DirectStage): number {
  return leastCommonMultiple(stage.up, BRANCH_GROUP) | 0;
}

/** An input block has `down` slices of this many bins, and an output block has `up`. */
export function sliceBins(stage: BlockStage): number {
  return (stage.fftSize / 2 / (stage.method === 'polyphase-fft' ? 1 : stage.down)) | 0;
}

/**
 * The last frames of a block reach none of its outputs, so overlap-save sets its window back by as
 * many. That is the relaxed block condition of Muramatsu and Kiya.
 */
export function windowSetback(stage: Pick<Stage, 'method' | 'up' | 'down'>): number {
  return stage.method === 'overlap-save' ? ((stage.down - 1) / stage.up) | 0 : 0;
}

/** Coefficients that one row of taps turns into. */
export function rowSize(stage: Stage): number {
  if (stage.kind === 'direct') return branchLength(stage) * branchCount(stage);
  if (stage.kind === 'farrow') return branchLength(stage) * 3 * stage.phases;
  return 2 * (stage.kind === 'pruned' ? stage.keptBins : stage.up * stage.partitions * stage.down * sliceBins(stage));
}

/** The most frames that a stage can return for a call, whatever it holds. */
export function maxOutput(stage: Pick<Stage, 'blockSize' | 'up' | 'down'>, inputFrames: number): number {
  return Math.ceil((roundUp(inputFrames, stage.blockSize) * stage.up) / stage.down);
}

/** The part of a band's decimation that the block allows in the spectrum. The rest picks frames. */
export function foldedDecimation({ down, blockSize, fftSize }: BlockStage): number {
  return greatestCommonDivisor(down, greatestCommonDivisor(blockSize, fftSize / BIN_GROUP)) | 0;
}

/** The bins that each partition of a band multiplies. */
export function bandBins(stage: BlockStage): number {
  return stage.kind === 'pruned' ? stage.keptBins : stage.fftSize;
}

/** Coefficients that a band's taps turn into. They are complex; `inputs` is 2 if the signal is too. */
export function bandSize(stage: Stage, inputs: number): number {
  return 2 * (stage.method === 'direct' ? inputs * rowSize(stage) : stage.partitions * bandBins(stage));
}

/** The frames that a band has yet to put out, if its input ends after `received` frames. */
export function bandRest(
  { tapCount, blockSize, down }: Pick<Stage, 'tapCount' | 'blockSize' | 'down'>,
  received: number,
): number {
  if (received === 0) return 0;
  return Math.ceil((received + tapCount - 1) / down) - Math.ceil((received - (received % blockSize)) / down);
}

/** Past this, a second set would weigh too much, and switching to it would take too long a task. */
const MAX_SPARE_COEFFICIENTS = 2 ** 17;

/** Whether a filter's engine holds a second set of taps. Methods that add up past outputs would have to catch up. */
export function hasSpareCoefficients(stages: readonly Stage[], rows: number): boolean {
  const sumsOutputs = (stage: Stage): boolean =>
    stage.method === 'overlap-add' || (stage.method !== 'direct' && stage.inverseFfts === 'each');
  return (
    !stages.some(sumsOutputs) && rows * stages.reduce((sum, stage) => sum + rowSize(stage), 0) <= MAX_SPARE_COEFFICIENTS
  );
}
