/**
 * Coefficients for the block methods, computed in double precision. A row holds, for each output
 * slice and each partition, the `down` slices that meet the input's. The inverse's scale is folded in.
 */

import type { CheckedRow } from '../design/taps.js';
import type { Platform } from '../kernels/kernels.js';
import { DoubleFft } from '../kernels/portable/double-fft.js';
import { sliceBins, windowSetback } from '../model/sizes.js';
import type { BlockStage, PrunedStage } from '../model/stage.js';
import { times } from '../shared/arithmetic.js';
import { memoize } from '../shared/memoize.js';
import { allocateValues, binStorer, type Values } from './values.js';

/** Part of a row of coefficients. */
export interface Fragment {
  readonly offset: number;
  readonly values: Values;
}

/** Taps that keep changing need the same few transforms. Larger ones weigh too much to keep. */
const LARGEST_KEPT = 2 ** 13;
const createFourier = (points: number, firstTime: number, inputs: number): DoubleFft =>
  new DoubleFft(points, -1 / 4, firstTime, inputs);
const keptFourier = /* @__PURE__ */ memoize(createFourier, 8);

/** It may be shared, so its output must be used before any pause. */
function fourierFor(points: number, firstTime: number, inputs: number): DoubleFft {
  return (points <= LARGEST_KEPT ? keptFourier : createFourier)(points, firstTime, inputs);
}

/** Loads `count` taps, `step` apart from `first` on. Those past `points` go in the imaginary parts. */
function loadTaps(
  { input }: DoubleFft,
  points: number,
  taps: CheckedRow,
  first: number,
  step: number,
  count: number,
): void {
  for (let time = 0, index = first; time < count && index < taps.length; time++, index += step) {
    if (index >= 0) input[time < points ? 2 * time : 2 * (time - points) + 1] = taps[index];
  }
}

/**
 * The kept bins are a narrow band of a smooth low-pass, which every so many taps describe. What that
 * aliases into them comes from nine times as far out as the cut, and is that much less than is left out.
 */
export function prunedSpectrum(platform: Platform, stage: PrunedStage, tap: (index: number) => number): Values {
  const { up, down, keptBins, tapCount } = stage;
  const points = up * down * sliceBins(stage);
  const step = Math.max(1, Math.floor(points / (5 * keptBins)));
  const count = Math.ceil(tapCount / step);
  const firstTime = (-windowSetback(stage) * up) / step;
  const fourier = new DoubleFft(points / step, -keptBins / 2 - 1 / 4, firstTime, count, keptBins);
  const values = allocateValues(platform, 2 * keptBins);
  for (let time = 0; time < count; time++) fourier.input[2 * time] = tap(time * step);
  fourier.run();
  binStorer(platform, fourier, step / points)(values, 0, 0, keptBins);
  return values;
}

function* foldedSpectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  const { up, down, partitions, partitionSize } = stage;
  const bins = sliceBins(stage);
  const points = up * down * bins;
  const fourier = fourierFor(points, -windowSetback(stage) * up, Math.min(points, partitionSize * up));
  const store = binStorer(platform, fourier, 1 / points);
  for (let partition = 0; partition < partitions; partition++) {
    loadTaps(fourier, points, taps, partition * partitionSize * up, 1, partitionSize * up);
    fourier.run();
    yield* times(up, (slice) => {
      const values = allocateValues(platform, 2 * down * bins);
      for (let alias = slice; alias < up * down; alias += up)
        store(values, 2 * (alias % down) * bins, alias * bins, bins);
      return { offset: (slice * partitions + partition) * values.length, values };
    });
  }
}

function* branchSpectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  const { up, down, partitions, partitionSize } = stage;
  const bins = sliceBins(stage);
  const fourier = fourierFor(bins, 0, bins);
  const store = binStorer(platform, fourier, 1 / bins);
  for (let phase = 0; phase < up; phase++) {
    for (let partition = 0; partition < partitions; partition++) {
      const values = allocateValues(platform, 2 * down * bins);
      for (let branch = 0; branch < down; branch++) {
        const first = (partition * partitionSize - branch) * up + phase * down;
        loadTaps(fourier, bins, taps, first, up * down, partitionSize / down);
        fourier.run();
        store(values, 2 * branch * bins, 0, bins);
      }
      yield { offset: (phase * partitions + partition) * values.length, values };
    }
  }
}

export function spectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  return (stage.method === 'polyphase-fft' ? branchSpectra : foldedSpectra)(platform, stage, taps);
}
