/**
 * Pruning: skipping the FFT bins in a low-pass filter's stopband when the spectra are multiplied.
 *
 * To bound the error, the skipped bins are transformed back to the time domain. The result is the part of the impulse
 * response that is missing. Each position in a block misses a differently shifted copy of that part (Johansson and
 * Gustafsson). The sum of the part's absolute values therefore bounds the error at every position, for any signal.
 */

import type { RealFft } from '../kernels/portable/real-fft.js';
import type { PrunedStage, Stage, UniformStage } from '../model/stage.js';
import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';

/** The error from omitted bins must be this many dB below the level that the filter's stopband is allowed to have. */
const MARGIN = 6;

/**
 * Returns the error bound, as an amplitude, if all bins above `cutoff` are omitted from an FFT of `period` points.
 * `cutoff` is in cycles per sample, at the sample rate of the taps.
 */
export type OmissionBound = (cutoff: number, period: number) => number;

/** A low-pass filter that may be pruned. `boundFor` returns the error bound of a pruned stage, as an amplitude. */
export interface Lowpass {
  readonly gain: number;
  boundFor(stage: PrunedStage): number;
}

export function omissionError(stage: Stage, lowpass: Lowpass): number {
  return stage.kind === 'pruned' ? lowpass.boundFor(stage) : 0;
}

/** Whether the error of a pruned stage is small enough. */
export type PruningTest = (stage: PrunedStage) => boolean;

export function isAccurate(stage: PrunedStage, lowpass: Lowpass, attenuation: number): boolean {
  return lowpass.boundFor(stage) <= lowpass.gain * fromDecibels(-attenuation - MARGIN);
}

/**
 * Makes a stage (one filter of a plan) skip the FFT bins in its stopband. `binCounts` lists how many bins to try
 * keeping, and the first count that passes `accepts` is used. If none passes, the stage is returned unchanged. The taps
 * must not be split into partitions, because a single partition of a low-pass filter has no stopband.
 */
export function prune(stage: UniformStage, binCounts: number[], accepts: PruningTest): UniformStage | PrunedStage {
  for (const keptBins of stage.partitions === 1 ? binCounts : []) {
    const pruned: PrunedStage = { ...stage, kind: 'pruned', keptBins };
    if (accepts(pruned)) return pruned;
  }
  return stage;
}

/**
 * Analyzes the error of pruning `taps`. `phases` is the interpolation factor, a power of two: only one in every `phases` taps
 * contributes to a given output frame.
 */
export function analyzeOmission(taps: Float64Array, phases: number, fft: RealFft): OmissionBound {
  const size = nextPowerOfTwo(Math.max(64, 2 * taps.length));
  const spectrum = fft(taps, size).slice(0, size + 2);
  const omitted = new Float64Array(size);
  const cuts = new Map<number, { sum: number; step: number }>();

  // Transforms the omitted bins back to the time domain. This uses the Hartley transform, which is its own inverse and
  // so needs only a forward FFT. `sum` is the largest sum of absolute values in any phase, and `step` is the largest
  // omitted gain.
  function measure(firstOmitted: number): { sum: number; step: number } {
    const sums = new Float64Array(phases);
    let peakPower = 0;
    omitted.fill(0);
    for (let bin = firstOmitted; bin <= size / 2; bin++) {
      const real = spectrum[2 * bin];
      const imaginary = spectrum[2 * bin + 1];
      omitted[bin] = real - imaginary;
      omitted[(size - bin) & (size - 1)] = real + imaginary;
      peakPower = Math.max(peakPower, real * real + imaginary * imaginary);
    }
    const part = fft(omitted, size);
    for (let time = 0; time < size / 2; time++) {
      const mirror = size / 2 - time;
      sums[time & (phases - 1)] += Math.abs(part[2 * time] - part[2 * time + 1]);
      sums[(size - mirror) & (phases - 1)] += Math.abs(part[2 * mirror] + part[2 * mirror + 1]);
    }
    return { sum: Math.max(...sums) / size, step: Math.sqrt(peakPower) / phases };
  }

  return (cutoff, period) => {
    const firstOmitted = Math.floor(cutoff * size);
    const { sum, step } = cuts.get(firstOmitted) ?? measure(firstOmitted);
    cuts.set(firstOmitted, { sum, step });
    // Cutting the spectrum off sharply causes ringing that decays as 1/t. `sum` was measured with an FFT of `size`
    // points, so it includes only that many samples of ringing. If the plan's FFT (`period` points) is longer, the
    // second term adds the remaining ringing.
    return sum + step * Math.max(0, Math.log(period / size));
  };
}
