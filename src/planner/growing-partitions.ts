/**
 * Plans non-uniformly partitioned convolution. The first taps (the head) run in small blocks, for low latency. The
 * other taps (the tail) are split into levels. Each level is a stage with larger blocks than the one before it.
 */

import { BIN_GROUP } from '../kernels/kernels.js';
import { pathCount, type Routing } from '../model/routing.js';
import type { Stage, TailStage, UniformStage } from '../model/stage.js';
import { fftSizes } from './block-sizes.js';
import type { Constraints } from './options.js';
import { uniformStage } from './uniform-stages.js';

/** The smallest block size of a level. */
const SMALLEST_LEVEL = 256;
/**
 * Up to this block size, a level computes a whole block in one call. That call takes a few times as long as an average
 * call.
 */
const LARGEST_EAGER_LEVEL = 1024;

/**
 * Returns the index of the first tap that a level (one section of a long filter) with this block size handles. Tap `n`
 * affects the output `n` frames after the input. A level needs `blockSize` frames to collect its input, so it cannot
 * handle taps before `blockSize`. A level with large blocks starts another half block later, which gives it time to
 * spread its work over several calls and so lowers the peak CPU load.
 */
function firstTapOf(blockSize: number): number {
  return blockSize + (blockSize <= LARGEST_EAGER_LEVEL ? 0 : blockSize / 2);
}

function uniformPart(tapCount: number, blockSize: number, fftSize: number): UniformStage {
  return uniformStage({ up: 1, down: 1, tapCount }, 'overlap-save', blockSize, fftSize, blockSize);
}

/**
 * Returns candidate plans, each a head followed by its levels. Each block size in `headBlocks` is combined with each
 * suitable block size for the first level. The later levels are chosen for the least cost.
 */
export function nonUniformStages(
  tapCount: number,
  routing: Routing,
  headBlocks: readonly number[],
  { backend }: Constraints,
  costOf: (stage: Stage) => number,
): Stage[][] {
  // A level's work is done in steps, and the load is even only if each step is short compared with a call. fft.js runs
  // a whole FFT as one step, while the SIMD kernels can split an FFT and so allow larger blocks.
  const finerSteps = backend === 'simd' ? 4 : 1;
  // Allow larger blocks for a matrix filter, which connects every input to every output. Such a filter takes longer in
  // each call anyway, so a long FFT step matters less. Its spectra also do not fit in the CPU caches, and with larger
  // blocks they are read less often.
  const paths = routing.matrix ? Math.min(pathCount(routing), 4) : 1;
  const largestLevel = finerSteps * Math.max(2 ** 12 * paths, tapCount / 256);
  const levels: number[] = [];
  for (let size = SMALLEST_LEVEL; size <= largestLevel && firstTapOf(size) + size < tapCount; size *= 2)
    levels.unshift(size);
  // Dynamic programming, from the largest block size down. The best tail that starts with a given level is either that
  // level alone, or that level followed by the best tail of a larger block size.
  const tails: { stages: TailStage[]; cost: number }[] = [];
  for (const size of levels) {
    const options = [{ stages: [] as TailStage[], cost: 0 }, ...tails].map((rest) => {
      const [firstTap, endTap] = [firstTapOf(size), rest.stages[0]?.firstTap ?? tapCount];
      const level: TailStage = { ...uniformPart(endTap - firstTap, size, 2 * size), kind: 'tail', firstTap };
      return { stages: [level, ...rest.stages], cost: costOf(level) + rest.cost };
    });
    tails.push(options.reduce((best, option) => (option.cost < best.cost ? option : best)));
  }
  return headBlocks.flatMap((blockSize) =>
    tails
      .filter(
        ({ stages }) =>
          stages[0].blockSize >= 2 * blockSize && stages[0].blockSize <= Math.max(SMALLEST_LEVEL, 32 * blockSize),
      )
      .flatMap(({ stages }) =>
        fftSizes(2 * blockSize - 1, 2 * BIN_GROUP, backend).map((fftSize) => [
          uniformPart(stages[0].firstTap, blockSize, fftSize),
          ...stages,
        ]),
      ),
  );
}
