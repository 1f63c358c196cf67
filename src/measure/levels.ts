/** What a recording's levels show. Samples that are not finite count as 0. */

import { refuseAudio } from '../pcm/audio.js';

/** Nothing that was recorded is quieter: it is under a step of 24 bits. */
const SILENCE = 1e-8;
/** A peak of this or more has reached the limit of a converter. */
export const FULL_SCALE = 0.98;
/** Fewer samples than this may be at the peak by chance. */
const MIN_CLIPPED = 16;

export function peakOf(samples: Float32Array): number {
  let peak = 0;
  for (let frame = 0; frame < samples.length; frame++) {
    const size = Math.abs(samples[frame]);
    if (size > peak && size < Infinity) peak = size;
  }
  return peak;
}

/** Whether the peak is more than `level`. It stops at the first sample that is. */
export function reaches(samples: Float32Array, level: number): boolean {
  for (let frame = 0; frame < samples.length; frame++) {
    const size = Math.abs(samples[frame]);
    if (size > level && size < Infinity) return true;
  }
  return false;
}

export function peakFrame(samples: Float32Array, first = 0, end = samples.length): number {
  let peak = first;
  for (let frame = first; frame < end; frame++) if (Math.abs(samples[frame]) > Math.abs(samples[peak])) peak = frame;
  return peak;
}

export function meanPower(samples: Float32Array | Float64Array, step = 1): number {
  let sum = 0;
  for (let frame = 0; frame < samples.length; frame += step) sum += samples[frame] ** 2;
  return sum / Math.max(1, Math.ceil(samples.length / step));
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

/** A smooth peak has as many samples in its top step as in the three steps below. A clipped one has far more. */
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
  if (!channels.some((samples) => reaches(samples, SILENCE)))
    refuseAudio(name, 'is silent. Check that the right input and channel are chosen, connected and not muted');
}

export function refuseClipping(name: string): never {
  return refuseAudio(
    name,
    "is clipped. Turn down the sweep's amplitude, the volume or the input's gain, and measure again",
  );
}

export function refuseNoise(name: string, snrDb: number, neededDb: number): never {
  return refuseAudio(
    name,
    `has too much noise: the response peaks ${Math.round(snrDb)} dB above it, and needs ${neededDb}. Check that the sweep is heard at the input; then play it louder or longer, or make the room quieter`,
  );
}
