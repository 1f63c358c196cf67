/** Level measurements of a recording, and the tests for silence and clipping. */

import { refuseSilence } from './refusals.js';

/** A signal whose peak is below this level counts as silent. The level is less than one step of 24-bit audio. */
const SILENCE = 1e-8;
/** A sample above this level may have been clipped by an analog-to-digital converter. */
export const FULL_SCALE = 0.98;
/** A signal counts as clipped only if at least this many samples are at its peak. Fewer can be there by chance. */
const MIN_CLIPPED = 16;

/** Returns the largest absolute sample value. Samples that are not finite are ignored. */
export function peakOf(samples: Float32Array): number {
  let peak = 0;
  for (let frame = 0; frame < samples.length; frame++) {
    const size = Math.abs(samples[frame]);
    if (size > peak && size < Infinity) peak = size;
  }
  return peak;
}

/** Returns whether the absolute value of any finite sample exceeds `level`. */
export function reaches(samples: Float32Array, level: number): boolean {
  for (let frame = 0; frame < samples.length; frame++) {
    const size = Math.abs(samples[frame]);
    if (size > level && size < Infinity) return true;
  }
  return false;
}

/** Returns the index of the largest absolute value from `first` up to `end`. */
export function peakFrame(samples: Float32Array, first = 0, end = samples.length): number {
  let peak = first;
  for (let frame = first, height = 0; frame < end; frame++) {
    if (!(Math.abs(samples[frame]) > height)) continue;
    peak = frame;
    height = Math.abs(samples[frame]);
  }
  return peak;
}

/** Returns the mean square of every `step`-th sample. Samples that are not finite count as 0. */
export function meanPower(samples: Float32Array | Float64Array, step = 1): number {
  let sum = 0;
  for (let frame = 0; frame < samples.length; frame += step) {
    const power = samples[frame] * samples[frame];
    if (power < Infinity) sum += power;
  }
  return sum / Math.max(1, Math.ceil(samples.length / step));
}

/** Returns the peak as a multiple of the RMS level. */
export function crestFactor(samples: Float32Array): number {
  return peakOf(samples) / Math.sqrt(meanPower(samples));
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

/**
 * Detects clipping from the distribution of the sample values. An unclipped sine has about as many samples within one
 * small step of its peak as in the three steps below that. A clipped signal has far more in the top step.
 */
export function hasFlatTop(samples: Float32Array): boolean {
  const peak = peakOf(samples);
  const step = Math.max(1e-4 * peak, 2 ** -15);
  let [top, below] = [0, 0];
  for (let frame = 0; frame < samples.length; frame++) {
    const depth = peak - Math.abs(samples[frame]);
    if (depth <= step) top++;
    else if (depth <= 4 * step) below++;
  }
  return peak > 100 * step && top >= MIN_CLIPPED && top > 4 * below;
}

export function checkAudible(name: string, channels: readonly Float32Array[]): void {
  if (!channels.some((samples) => reaches(samples, SILENCE))) refuseSilence(name);
}
