/**
 * Lists the ways to run one filter at one ratio. Each way is described by a stage object. The list covers each method,
 * with the block sizes, FFT sizes and partitions that it allows. In a uniform stage, the taps are split into partitions
 * of equal length.
 */

import { BIN_GROUP } from '../kernels/kernels.js';
import type { Method } from '../model/plan.js';
import { rowSize, windowSetback } from '../model/sizes.js';
import { type BlockMethod, directStage, type Shape, type Stage, type UniformStage } from '../model/stage.js';
import { leastCommonMultiple } from '../shared/arithmetic.js';
import { blockSizes, checkBlockMultiple, fftSizes, refuseSize, waitingFrames } from './block-sizes.js';
import type { Constraints } from './options.js';

/** The largest block to try. A larger FFT does not fit any CPU cache, and more partitions are faster. */
const LARGEST_BLOCK = 2 ** 16;
/** The most coefficients for one impulse response, and for all together. These limits keep a plan within memory. */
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

/**
 * Returns the number of input frames that the taps span. For the polyphase method it is a multiple of `down`, because
 * each branch holds a whole number of frames at the lowest rate.
 */
function spanOf({ up, down, tapCount }: Shape, method: Method): number {
  if (method !== 'polyphase-fft') return Math.ceil(tapCount / up);
  return (Math.floor((tapCount - 1 + (down - 1) * up) / (up * down)) + 1) * down;
}

/** Returns the number of points that an FFT needs in addition to its block, at the rate at which that FFT runs. */
function overlapOf({ up, down }: Shape, method: Method, partitionSize: number): number {
  if (method === 'polyphase-fft') return partitionSize / down - 1;
  return Math.max(0, partitionSize - 1 - windowSetback({ method, up, down }));
}

/**
 * Splits `span` into equal partitions whose size is a multiple of `unit`. Returns that size, or 0 if the last partition
 * would be empty.
 */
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
        // An FFT takes the same time however much of it is new input. So if there is one partition, also try the
        // largest block that fits this FFT. A block whose size is a multiple of `quantum` adds less delay, so try the
        // largest such block too.
        filled.add(fftSize);
        for (const step of [down, leastCommonMultiple(down, constraints.quantum)]) {
          const fullest = Math.floor(((fftSize - overlap) * framesPerPoint) / step) * step;
          if (fullest > blockSize) stages.push(uniformStage(shape, method, fullest, fftSize, span));
        }
      }
    }
  }
  return stages;
}

/** Returns the block sizes to try. Unless the size is forced, none leaves more than `longestWait` frames waiting. */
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

/** Lists the candidate stages. Blocks smaller than `smallestFraction` of the largest allowed block are skipped. */
export function uniformStages(
  shape: Shape,
  constraints: Constraints,
  longestWait: number,
  smallestFraction = 0,
): Stage[] {
  const { blockSize, partitions, methods } = constraints;
  const allowed = blocksFor(shape, constraints, longestWait);
  const blocks = allowed.filter((size) => size >= smallestFraction * Math.max(...allowed));
  // If the caller forced the number of partitions, also try the smallest possible block, because the usual sizes may
  // all be too large.
  if (partitions && !blockSize) blocks.push(shape.down);
  // At ratio 1/1, the polyphase method is just overlap-save with an extra copy. Skip it, unless the caller ruled out
  // overlap-save or forced `partitions`.
  const isRedundant = (method: Method): boolean =>
    method === 'polyphase-fft' && shape.up === shape.down && !partitions && methods.includes('overlap-save');
  return methods
    .filter((method) => !isRedundant(method))
    .flatMap((method) =>
      method === 'direct' ? [directStage(shape)] : methodStages(shape, method, blocks, constraints),
    );
}

/** Throws if a forced `blockSize` or `partitions` makes a plan impossible. */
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
