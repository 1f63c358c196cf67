/**
 * Computes filter spectra for the FFT-based methods, in double precision.
 *
 * A row is the coefficients of one impulse response. A block's input spectrum is divided into `down` equal slices, and
 * its output spectrum into `up`. For each output slice and each partition of the taps, a row holds the `down` filter
 * slices that multiply the input slices. The scale factor of the inverse FFT is included in the coefficients.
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

/** FFTs up to this size are cached, because repeated tap changes reuse them. Larger ones would use too much memory. */
const MAX_CACHED_POINTS = 2 ** 13;
const createFft = (points: number, firstTime: number, inputs: number): DoubleFft =>
  new DoubleFft(points, -1 / 4, firstTime, inputs);
const cachedFft = /* @__PURE__ */ memoize(createFft, 8);

/** Returns an FFT that may be shared with other callers. Its output must be used before the next `yield`. */
function fftFor(points: number, firstTime: number, inputs: number): DoubleFft {
  return (points <= MAX_CACHED_POINTS ? cachedFft : createFft)(points, firstTime, inputs);
}

/**
 * Loads `count` taps into the FFT's input, starting at index `first` and `step` apart. The first `points` taps go into
 * the real parts, and any further taps into the imaginary parts.
 */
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
 * Computes the `keptBins` bins around 0 Hz of a low-pass filter's spectrum.
 *
 * Those bins are a narrow band, so it is enough to transform every `step`-th tap. Skipping taps causes aliasing, but
 * only from frequencies at least nine times as high as the edge of the kept band. The response there is much smaller
 * than in the bins that the stage already ignores.
 */
export function prunedSpectrum(platform: Platform, stage: PrunedStage, tap: (index: number) => number): Values {
  const { up, down, keptBins, tapCount } = stage;
  const points = up * down * sliceBins(stage);
  const step = Math.max(1, Math.floor(points / (5 * keptBins)));
  const count = Math.ceil(tapCount / step);
  const firstTime = (-windowSetback(stage) * up) / step;
  const fft = new DoubleFft(points / step, -keptBins / 2 - 1 / 4, firstTime, count, keptBins);
  const values = allocateValues(platform, 2 * keptBins);
  for (let time = 0; time < count; time++) fft.input[2 * time] = tap(time * step);
  fft.run();
  binStorer(platform, fft, step / points)(values, 0, 0, keptBins);
  return values;
}

function* foldedSpectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  const { up, down, partitions, partitionSize } = stage;
  const bins = sliceBins(stage);
  const points = up * down * bins;
  const fft = fftFor(points, -windowSetback(stage) * up, Math.min(points, partitionSize * up));
  const store = binStorer(platform, fft, 1 / points);
  for (let partition = 0; partition < partitions; partition++) {
    loadTaps(fft, points, taps, partition * partitionSize * up, 1, partitionSize * up);
    fft.run();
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
  const fft = fftFor(bins, 0, bins);
  const store = binStorer(platform, fft, 1 / bins);
  for (let phase = 0; phase < up; phase++) {
    for (let partition = 0; partition < partitions; partition++) {
      const values = allocateValues(platform, 2 * down * bins);
      for (let branch = 0; branch < down; branch++) {
        const first = (partition * partitionSize - branch) * up + phase * down;
        loadTaps(fft, bins, taps, first, up * down, partitionSize / down);
        fft.run();
        store(values, 2 * branch * bins, 0, bins);
      }
      yield { offset: (phase * partitions + partition) * values.length, values };
    }
  }
}

export function spectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  return (stage.method === 'polyphase-fft' ? branchSpectra : foldedSpectra)(platform, stage, taps);
}
