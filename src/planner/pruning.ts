/**
 * Pruning: skipping the FFT bins in a low-pass filter's stopband when the spectra are multiplied. A pruned block filter
 * is periodically time-varying (Johansson and Gustafsson). At each position in a block, its impulse response differs
 * from the taps by a shifted copy of the part that the omitted bins carried. The sum of the absolute values of that
 * part bounds the error for any signal.
 */

import { powerOfTwoFft } from '../kernels/portable/double-fft.js';
import type { PrunedStage, Stage, UniformStage } from '../model/stage.js';
import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';

/** How far below the quality's attenuation the error of omitted bins must stay, in dB. */
const MARGIN = 6;

/** Returns the error bound when all bins above `cutoff` cycles per tap are omitted from an FFT of `period` taps. */
export type OmissionBound = (cutoff: number, period: number) => number;

/** A low-pass filter that may be pruned. `boundFor` returns the error bound of a pruned stage, as an amplitude. */
export interface Lowpass {
  readonly gain: number;
  boundFor(stage: PrunedStage): number;
}

export function omissionError(stage: Stage, lowpass: Lowpass): number {
  return stage.kind === 'pruned' ? lowpass.boundFor(stage) : 0;
}

/**
 * Returns the stage pruned to the first of `binCounts` whose error is small enough, or the unchanged stage if there is
 * none. Only a stage with one partition can be pruned, because a part of a low-pass filter's taps is not a low-pass.
 */
export function prune(
  stage: UniformStage,
  lowpass: Lowpass,
  attenuation: number,
  binCounts: number[],
): UniformStage | PrunedStage {
  const allowed = lowpass.gain * fromDecibels(-attenuation - MARGIN);
  for (const keptBins of stage.partitions === 1 ? binCounts : []) {
    const pruned: PrunedStage = { ...stage, kind: 'pruned', keptBins };
    if (lowpass.boundFor(pruned) <= allowed) return pruned;
  }
  return stage;
}

/**
 * Analyzes the error of pruning `taps`. `phases` is the interpolation factor: only one in every `phases` taps
 * contributes to a given output frame.
 */
export function analyzeOmission(taps: Float64Array, phases: number): OmissionBound {
  const size = nextPowerOfTwo(Math.max(64, 2 * taps.length));
  const fft = powerOfTwoFft(size);
  const spectrum = new Float64Array(2 * size);
  const padded = new Float64Array(size);
  padded.set(taps);
  fft.realTransform(spectrum, padded);
  const cuts = new Map<number, { sum: number; step: number }>();

  function measure(firstOmitted: number): { sum: number; step: number } {
    const omitted = new Float64Array(2 * size);
    const part = new Float64Array(2 * size);
    const sums = new Float64Array(phases);
    let step = 0;
    for (let bin = firstOmitted; bin <= size / 2; bin++) {
      omitted[2 * bin] = spectrum[2 * bin];
      omitted[2 * bin + 1] = spectrum[2 * bin + 1];
      step = Math.max(step, Math.sqrt(omitted[2 * bin] ** 2 + omitted[2 * bin + 1] ** 2) / phases);
    }
    fft.inverseTransform(part, omitted);
    for (let time = 0; time < size; time++) sums[time % phases] += 2 * Math.abs(part[2 * time]);
    return { sum: Math.max(...sums), step };
  }

  return (cutoff, period) => {
    const firstOmitted = Math.floor(cutoff * size);
    const { sum, step } = cuts.get(firstOmitted) ?? measure(firstOmitted);
    cuts.set(firstOmitted, { sum, step });
    // A sharp cut in the spectrum rings with tails that decay as 1/t. Their sum grows with the logarithm of the period.
    return sum + step * Math.max(0, Math.log(period / size));
  };
}
