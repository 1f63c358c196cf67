/** Every way worth costing to run one filter at one ratio, under the conditions of each method. */

import { BIN_GROUP } from '../kernels/kernels.js';
import type { Method } from '../model/plan.js';
import { rowSize, windowSetback } from '../model/sizes.js';
import { type BlockMethod, directStage, type Shape, type Stage, type UniformStage } from '../model/stage.js';
import { blockSizes, checkBlockMultiple, fftSizes, refuseSize, waitingFrames } from './block-sizes.js';
import type { Constraints } from './options.js';

/** Past this an FFT has left every cache, and partitions do better. */
const LARGEST_BLOCK = 2 ** 16;
/** Coefficients in one row and in all; they keep an absurd plan from taking all memory. */
const LARGEST_ROW = 2 ** 26;
const MAX_COEFFICIENTS = 2 ** 29;

export function uniformStage(
  shape: Shape,
  method: BlockMethod,
  blockSize: number,
  fftSize: number,
  partitionSize: number,
): UniformStage {
  const { up, down, tapCount } = shape;
  const partitions = Math.ceil(spanOf(shape, method) / partitionSize);
  const inverseFfts = partitions === 1 || partitionSize % blockSize === 0 ? 'one' : 'each';
  return {
    kind: 'uniform',
    method,
    up,
    down,
    tapCount,
    blockSize,
    advance: 0,
    fftSize,
    partitions,
    partitionSize,
    inverseFfts,
  };
}

/** Input frames that the response covers. Polyphase branches come in whole frames of the lowest rate. */
function spanOf({ up, down, tapCount }: Shape, method: Method): number {
  if (method !== 'polyphase-fft') return Math.ceil(tapCount / up);
  return (Math.floor((tapCount - 1 + (down - 1) * up) / (up * down)) + 1) * down;
}

/** Frames that an FFT must hold besides its block, counted at the rate that it runs at. */
function overlapOf({ up, down }: Shape, method: Method, partitionSize: number): number {
  if (method === 'polyphase-fft') return partitionSize / down - 1;
  return Math.max(0, partitionSize - 1 - windowSetback({ method, up, down }));
}

/** The size of `partitions` equal parts in whole `unit`s, or 0 if the last would be empty. */
function divide(span: number, partitions: number, unit: number): number {
  if (partitions === 1) return span;
  const size = Math.ceil(span / (partitions * unit)) * unit;
  return size * (partitions - 1) < span ? size : 0;
}

function partitionSizes(
  shape: Shape,
  method: Method,
  blockSize: number,
  { partitions, blockSize: forced }: Constraints,
): number[] {
  const span = spanOf(shape, method);
  if (!partitions) return [span, ...[blockSize, 2 * blockSize, 3 * blockSize].filter((size) => size < span)];
  const wholeBlocks = divide(span, partitions, blockSize);
  if (method !== 'polyphase-fft') return [wholeBlocks].filter(Boolean);
  const even = divide(span, partitions, shape.down);
  return (forced || even === wholeBlocks ? [even] : [even, wholeBlocks]).filter(Boolean);
}

function methodStages(shape: Shape, method: BlockMethod, blocks: readonly number[], constraints: Constraints): Stage[] {
  const { down } = shape;
  const span = spanOf(shape, method);
  const framesPerPoint = method === 'polyphase-fft' ? down : 1;
  const unit = (2 * BIN_GROUP * down) / framesPerPoint;
  const stages: Stage[] = [];
  const filled = new Set<number>();
  for (const blockSize of blocks) {
    for (const partitionSize of partitionSizes(shape, method, blockSize, constraints)) {
      const overlap = overlapOf(shape, method, partitionSize);
      for (const fftSize of fftSizes(blockSize / framesPerPoint + overlap, unit, constraints.backend)) {
        stages.push(uniformStage(shape, method, blockSize, fftSize, partitionSize));
        if (partitionSize < span || constraints.blockSize || filled.has(fftSize)) continue;
        // With one partition, the largest block that the FFT holds costs no more.
        filled.add(fftSize);
        const fullest = Math.floor(((fftSize - overlap) * framesPerPoint) / down) * down;
        stages.push(uniformStage(shape, method, fullest, fftSize, span));
      }
    }
  }
  return stages;
}

/** The block sizes to try, of those that keep no more than `longestWait` frames waiting. */
export function blocksFor(shape: Shape, { blockSize, quantum }: Constraints, longestWait: number): number[] {
  if (blockSize) return blockSize % shape.down === 0 ? [blockSize] : [];
  const most = Math.max(
    shape.down,
    Math.min(LARGEST_BLOCK, Math.max(4 * quantum, 1024 + (16 * shape.tapCount) / shape.up)),
  );
  return blockSizes(shape.down, quantum, most).filter((size) => waitingFrames(size, quantum) <= longestWait);
}

export function fitsMemory(stage: Stage, rows: number): boolean {
  return rowSize(stage) <= Math.min(LARGEST_ROW, MAX_COEFFICIENTS / rows);
}

/** Blocks under `smallestShare` of the largest that is allowed are not tried. */
export function uniformStages(shape: Shape, constraints: Constraints, longestWait: number, smallestShare = 0): Stage[] {
  const { blockSize, partitions, methods } = constraints;
  const allowed = blocksFor(shape, constraints, longestWait);
  const blocks = allowed.filter((size) => size >= smallestShare * Math.max(...allowed));
  // Forced partitions may need smaller blocks than anyone would choose.
  if (partitions && !blockSize) blocks.push(shape.down);
  // With one branch, the polyphase form is overlap-save and a copy.
  const isRedundant = (method: Method): boolean =>
    method === 'polyphase-fft' && shape.up === shape.down && !partitions && methods.includes('overlap-save');
  return methods
    .filter((method) => !isRedundant(method))
    .flatMap((method) =>
      method === 'direct' ? [directStage(shape)] : methodStages(shape, method, blocks, constraints),
    );
}

/** Says which forced size leaves no plan, if one does. */
export function checkForcedSizes(shape: Shape, constraints: Constraints): void {
  const { blockSize, partitions, methods } = constraints;
  const { down } = shape;
  if (blockSize) checkBlockMultiple(blockSize, down);
  const works = (count: number): boolean =>
    methods.some(
      (method) => partitionSizes(shape, method, blockSize ?? down, { ...constraints, partitions: count }).length > 0,
    );
  if (partitions && !works(partitions)) {
    const reason = `${shape.tapCount} taps${blockSize ? ` in blocks of ${blockSize}` : ''} would leave the last of that many equal parts empty`;
    refuseSize('partitions', partitions, reason, Math.ceil(shape.tapCount / shape.up) + 1, works);
  }
}
