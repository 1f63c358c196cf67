/**
 * Sizes derived from a stage, which is one filter of a plan. The engines, the coefficient code and the cost model all
 * use these functions, so that they agree.
 */

import { BIN_GROUP, BRANCH_GROUP } from '../kernels/kernels.js';
import { greatestCommonDivisor, leastCommonMultiple, roundUp } from '../shared/arithmetic.js';
import type { BlockStage, DirectStage, Stage, TimeStage } from './stage.js';

/** The number of taps in one polyphase branch, rounded up to a whole number of SIMD vectors. */
export function branchLength(stage: TimeStage): number {
  return roundUp(stage.kind === 'farrow' ? stage.tapCount : stage.tapCount / stage.up, 4) | 0;
}

/**
 * The number of branches stored for a direct stage. This is the least common multiple of `up` and `BRANCH_GROUP`,
 * because the sequence of branches repeats every `up` outputs and the kernel computes `BRANCH_GROUP` outputs at once.
 */
export function branchCount(stage: DirectStage): number {
  return leastCommonMultiple(stage.up, BRANCH_GROUP) | 0;
}

/**
 * The number of bins in one slice of a spectrum. To change the rate by `up / down`, a block's input spectrum is cut
 * into `down` slices of this size, and its output spectrum is built from `up` slices.
 */
export function sliceBins(stage: BlockStage): number {
  return (stage.fftSize / 2 / (stage.method === 'polyphase-fft' ? 1 : stage.down)) | 0;
}

/**
 * The number of frames by which overlap-save shifts its FFT's input window back in time. When downsampling, the last
 * input frames of a block come after its last output frame, so the window can leave them out. For example, decimating
 * by 4 leaves out 3 frames. Muramatsu and Kiya use this to allow more block sizes.
 */
export function windowSetback(stage: Pick<Stage, 'method' | 'up' | 'down'>): number {
  return stage.method === 'overlap-save' ? ((stage.down - 1) / stage.up) | 0 : 0;
}

/** The number of coefficients that the stage stores for one row (one impulse response). */
export function rowSize(stage: Stage): number {
  if (stage.kind === 'direct') return branchLength(stage) * branchCount(stage);
  if (stage.kind === 'farrow') return branchLength(stage) * 3 * stage.phases;
  return 2 * (stage.kind === 'pruned' ? stage.keptBins : stage.up * stage.partitions * stage.down * sliceBins(stage));
}

/** The maximum number of frames that a stage can return for `inputFrames`, however much input it has buffered. */
export function maxOutput(stage: Pick<Stage, 'blockSize' | 'up' | 'down'>, inputFrames: number): number {
  return Math.ceil((roundUp(inputFrames, stage.blockSize) * stage.up) / stage.down);
}

/**
 * A band is decimated in two steps: first in the frequency domain, and then by dropping output frames. Returns the
 * factor of the first step, which must divide the decimation, the block size and the FFT size.
 */
export function foldedDecimation({ down, blockSize, fftSize }: BlockStage): number {
  return greatestCommonDivisor(down, greatestCommonDivisor(blockSize, fftSize / BIN_GROUP)) | 0;
}

/** The number of FFT bins that a band multiplies by coefficients, for each partition of its taps. */
export function bandBins(stage: BlockStage): number {
  return stage.kind === 'pruned' ? stage.keptBins : stage.fftSize;
}

/** The number of values stored for a band's complex coefficients. `inputs` is 2 for complex input, and 1 for real. */
export function bandSize(stage: Stage, inputs: number): number {
  return 2 * (stage.method === 'direct' ? inputs * rowSize(stage) : stage.partitions * bandBins(stage));
}

/** The number of frames that a band still has to output if its input ends after `received` frames. */
export function bandRest(
  { tapCount, blockSize, down }: Pick<Stage, 'tapCount' | 'blockSize' | 'down'>,
  received: number,
): number {
  if (received === 0) return 0;
  return Math.ceil((received + tapCount - 1) / down) - Math.ceil((received - (received % blockSize)) / down);
}

/**
 * An engine with more coefficients than this reserves no room for a second set of taps. The second set would use too
 * much memory, and switching to it would take too long.
 */
const MAX_SPARE_COEFFICIENTS = 2 ** 17;

/**
 * Whether a filter's engine reserves room for a second set of taps, so that the taps can be changed in place. Methods
 * such as overlap-add get no second set. They carry partial output from one block to the next, and that output would be
 * missing for the new taps.
 */
export function hasSpareCoefficients(stages: readonly Stage[], rows: number): boolean {
  const sumsOutputs = (stage: Stage): boolean =>
    stage.method === 'overlap-add' || (stage.method !== 'direct' && stage.inverseFfts === 'each');
  return (
    !stages.some(sumsOutputs) && rows * stages.reduce((sum, stage) => sum + rowSize(stage), 0) <= MAX_SPARE_COEFFICIENTS
  );
}
