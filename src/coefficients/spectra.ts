/**
 * Computes filter spectra for the FFT-based methods, in double precision.
 *
 * A row holds the coefficients for one impulse response. For a rate change of `up / down`, a block's input spectrum is
 * divided into `down` equal slices, and its output spectrum into `up` slices. Each output slice is a sum of products:
 * every input slice times a slice of the filter's spectrum. A row stores these filter slices ordered by output slice,
 * then by partition of the taps, then by input slice. The scale factor of the inverse FFT is included in the
 * coefficients.
 */

import type { CheckedRow } from '../design/taps.js';
import type { Platform } from '../kernels/kernels.js';
import { DoubleFft } from '../kernels/portable/double-fft.js';
import { sliceBins, windowSetback } from '../model/sizes.js';
import type { BlockStage, PrunedStage } from '../model/stage.js';
import { times } from '../shared/arithmetic.js';
import { allocateValues, binStorer, spectrumOf, type Values } from './values.js';

/** Part of a row of coefficients. */
export interface Fragment {
  readonly offset: number;
  readonly values: Values;
}

/**
 * Loads `count` taps into an FFT's input, starting at index `first` and `step` apart. The first tap is placed at the
 * time `firstTime`, which may be negative.
 *
 * `frames` holds the real parts of an N-point complex FFT, followed by the imaginary parts. The bins are offset by a
 * quarter (see `kernels.ts`), so a tap at time `N + t` equals an imaginary tap at time `t`. The array thus acts as 2N
 * real samples. A tap at a negative time wraps to the end of the array, with its sign inverted.
 */
function loadTaps(
  frames: Float64Array,
  taps: CheckedRow,
  first: number,
  step: number,
  count: number,
  firstTime = 0,
): void {
  for (let time = firstTime, index = first; time < firstTime + count && index < taps.length; time++, index += step) {
    if (index < 0) continue;
    if (time < 0) frames[frames.length + time] = -taps[index];
    else frames[time] += taps[index];
  }
}

/**
 * Computes only the `keptBins` bins around 0 Hz of a low-pass filter's spectrum. Those bins cover a narrow band, so it
 * is enough to transform every `step`-th tap. Skipping taps aliases higher frequencies into the kept bins, but only
 * frequencies at least nine times as high as the highest kept bin. The filter's gain there is so low that this error is
 * much smaller than the error from omitting the other bins.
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
  binStorer(platform, { samples: fft.output, lanes: 1 }, step / points)(values, 0, 0, keptBins);
  return values;
}

function* foldedSpectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  const { up, down, partitions, partitionSize } = stage;
  const bins = sliceBins(stage);
  const points = up * down * bins;
  const length = partitionSize * up;
  for (let partition = 0; partition < partitions; partition++) {
    const spectrum = spectrumOf(platform, points, (frames) =>
      loadTaps(frames, taps, partition * length, 1, length, -windowSetback(stage) * up),
    );
    const store = binStorer(platform, spectrum, 1 / points);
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
  for (let phase = 0; phase < up; phase++) {
    for (let partition = 0; partition < partitions; partition++) {
      const values = allocateValues(platform, 2 * down * bins);
      for (let branch = 0; branch < down; branch++) {
        const first = (partition * partitionSize - branch) * up + phase * down;
        const spectrum = spectrumOf(platform, bins, (frames) =>
          loadTaps(frames, taps, first, up * down, partitionSize / down),
        );
        binStorer(platform, spectrum, 1 / bins)(values, 2 * branch * bins, 0, bins);
      }
      yield { offset: (phase * partitions + partition) * values.length, values };
    }
  }
}

export function spectra(platform: Platform, stage: BlockStage, taps: CheckedRow): Generator<Fragment> {
  return (stage.method === 'polyphase-fft' ? branchSpectra : foldedSpectra)(platform, stage, taps);
}
