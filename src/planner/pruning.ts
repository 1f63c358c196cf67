/**
 * Leaving the bins of a low-pass's stopband out of a fold. The block filter is then periodically time-varying
 * (Johansson and Gustafsson): at each phase its impulse response differs from the taps by a shift of
 * the part that the missing bins carried. That part's absolute sum bounds the error for any signal.
 */

import { powerOfTwoFft } from '../kernels/portable/double-fft.js';
import type { PrunedStage, Stage, UniformStage } from '../model/stage.js';
import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';

/** How far below the quality's attenuation the error of omitted bins must stay, in dB. */
const MARGIN = 6;

/** The bound for a cut at `cutoff` cycles per tap, in an FFT that spans `period` taps. */
export type OmissionBound = (cutoff: number, period: number) => number;

/** A filter that may be pruned. */
export interface Lowpass {
  readonly gain: number;
  boundFor(stage: PrunedStage): number;
}

export function omissionError(stage: Stage, lowpass: Lowpass): number {
  return stage.kind === 'pruned' ? lowpass.boundFor(stage) : 0;
}

/** The stage with the first of `binCounts` that the attenuation allows. A share of a low-pass is no low-pass, so it needs one partition. */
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

/** One in every `phases` taps meets an input frame. */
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
    // The cut rings with tails of 1/t, whose sum grows as the logarithm of the period.
    return sum + step * Math.max(0, Math.log(period / size));
  };
}
