/**
 * Coefficients for the block methods, computed in double precision. A row holds, for each output
 * slice and each partition, the `down` slices that meet the input's. The inverse's scale is folded in.
 */
import { sliceBins, windowSetback } from '../../engine/layout.js';
import { laneCount, type Machine } from '../../kernels/kernels.js';
import { Fourier } from '../../kernels/portable/fourier.js';
import type { Stage } from '../plan.js';
import { allocateValues, storeBins, type Values } from './values.js';

/** Part of a row of coefficients. */
export interface Fragment {
  readonly offset: number;
  readonly values: Values;
}

/** Loads `count` taps, `step` apart from `first` on. Those past `points` go in the imaginary parts. */
function loadTaps(
  { input }: Fourier,
  points: number,
  taps: Float64Array,
  first: number,
  step: number,
  count: number,
): void {
  for (let time = 0, index = first; time < count && index < taps.length; time++, index += step) {
    if (index >= 0) input[time < points ? 2 * time : 2 * (time - points) + 1] = taps[index];
  }
}

function* prunedSpectrum(machine: Machine, stage: Stage, taps: Float64Array): Generator<Fragment> {
  const { up, down, keptBins } = stage;
  const points = up * down * sliceBins(stage);
  const fourier = new Fourier(
    points,
    -keptBins / 2 - 1 / 4,
    -windowSetback(stage) * up,
    Math.min(points, taps.length),
    keptBins,
  );
  const values = allocateValues(machine, 2 * keptBins);
  loadTaps(fourier, points, taps, 0, 1, taps.length);
  fourier.run();
  storeBins(values, 0, laneCount(machine), fourier.output, 0, keptBins, 1 / points);
  yield { offset: 0, values };
}

function* foldedSpectra(machine: Machine, stage: Stage, taps: Float64Array): Generator<Fragment> {
  const { up, down, partitions, partitionSize } = stage;
  const bins = sliceBins(stage);
  const points = up * down * bins;
  const fourier = new Fourier(points, -1 / 4, -windowSetback(stage) * up, Math.min(points, partitionSize * up));
  for (let partition = 0; partition < partitions; partition++) {
    loadTaps(fourier, points, taps, partition * partitionSize * up, 1, partitionSize * up);
    fourier.run();
    for (let slice = 0; slice < up; slice++) {
      const values = allocateValues(machine, 2 * down * bins);
      for (let alias = slice; alias < up * down; alias += up) {
        storeBins(
          values,
          2 * (alias % down) * bins,
          laneCount(machine),
          fourier.output,
          alias * bins,
          bins,
          1 / points,
        );
      }
      yield { offset: (slice * partitions + partition) * values.length, values };
    }
  }
}

function* branchSpectra(machine: Machine, stage: Stage, taps: Float64Array): Generator<Fragment> {
  const { up, down, partitions, partitionSize } = stage;
  const bins = sliceBins(stage);
  const fourier = new Fourier(bins, -1 / 4);
  for (let phase = 0; phase < up; phase++) {
    for (let partition = 0; partition < partitions; partition++) {
      const values = allocateValues(machine, 2 * down * bins);
      for (let branch = 0; branch < down; branch++) {
        loadTaps(
          fourier,
          bins,
          taps,
          (partition * partitionSize - branch) * up + phase * down,
          up * down,
          partitionSize / down,
        );
        fourier.run();
        storeBins(values, 2 * branch * bins, laneCount(machine), fourier.output, 0, bins, 1 / bins);
      }
      yield { offset: (phase * partitions + partition) * values.length, values };
    }
  }
}

export function spectra(machine: Machine, stage: Stage, taps: Float64Array): Generator<Fragment> {
  if (stage.keptBins) return prunedSpectrum(machine, stage, taps);
  return (stage.method === 'polyphase-fft' ? branchSpectra : foldedSpectra)(machine, stage, taps);
}
