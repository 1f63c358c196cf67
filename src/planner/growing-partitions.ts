/** Chooses the levels of a non-uniform filter. */

import { BIN_GROUP } from '../kernels/kernels.js';
import { pathCount, type Routing } from '../model/routing.js';
import type { Stage, TailStage, UniformStage } from '../model/stage.js';
import { fftSizes } from './block-sizes.js';
import type { Constraints } from './options.js';
import { uniformStage } from './uniform-stages.js';

const SMALLEST_LEVEL = 256;
/** Up to this, a level's work fits in one call, at a few times the mean load. */
const LARGEST_EAGER_LEVEL = 1024;

/** Less slack saves the level before some partitions, but gathers this one's work in fewer calls. */
function firstTapOf(blockSize: number): number {
  return blockSize + (blockSize <= LARGEST_EAGER_LEVEL ? 0 : blockSize / 2);
}

function share(tapCount: number, blockSize: number, fftSize: number): UniformStage {
  return uniformStage({ up: 1, down: 1, tapCount }, 'overlap-save', blockSize, fftSize, blockSize);
}

/** For each head block and each block that the tail may begin with, the cheapest list of stages. */
export function nonUniformStages(
  tapCount: number,
  routing: Routing,
  headBlocks: readonly number[],
  { backend }: Constraints,
  costOf: (stage: Stage) => number,
): Stage[][] {
  // The load is flat only while one step is short next to a call. An fft.js FFT is a single step.
  const finerSteps = backend === 'simd' ? 4 : 1;
  // A matrix makes a call longer, and its spectra outgrow the caches: larger blocks fetch them less often.
  const paths = routing.matrix ? Math.min(pathCount(routing), 4) : 1;
  const largestLevel = finerSteps * Math.max(2 ** 12 * paths, tapCount / 256);
  const levels: number[] = [];
  for (let size = SMALLEST_LEVEL; size <= largestLevel && firstTapOf(size) + size < tapCount; size *= 2)
    levels.unshift(size);
  // From the largest level down: the best tail that begins with each either ends there, or goes on as a larger one.
  const tails: { stages: TailStage[]; cost: number }[] = [];
  for (const size of levels) {
    const options = [{ stages: [] as TailStage[], cost: 0 }, ...tails].map((rest) => {
      const [firstTap, endTap] = [firstTapOf(size), rest.stages[0]?.firstTap ?? tapCount];
      const level: TailStage = { ...share(endTap - firstTap, size, 2 * size), kind: 'tail', firstTap };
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
          share(stages[0].firstTap, blockSize, fftSize),
          ...stages,
        ]),
      ),
  );
}
