import type { Channels } from '../model/channels.js';

/**
 * How several channels are mixed to mono. `'speakers'` uses Web Audio's speaker rules, `'average'` takes the mean of
 * all channels, and a number selects the channel with that index.
 */
export type Downmix = 'speakers' | 'average' | number;

/**
 * Adds `source / divisor` to `target`. A sample that is NaN or infinite is skipped, so that it does not spoil the other
 * channels in the mix.
 */
export function addShare(
  target: Float32Array | Float64Array,
  at: number,
  source: Float32Array | Float64Array,
  start: number,
  frames: number,
  divisor: number,
): void {
  for (let frame = 0; frame < frames; frame++) {
    const sample = source[start + frame];
    if (Math.abs(sample) < Infinity) target[at + frame] += sample / divisor;
  }
}

/** Mixes `frames` frames of `inputs`, from index `start`, to mono. The result is written at the start of `target`. */
export function mixDown(
  target: Float32Array,
  inputs: Channels,
  start: number,
  frames: number,
  downmix: 'average' | number,
): void {
  const first = downmix === 'average' ? 0 : downmix;
  const end = downmix === 'average' ? inputs.length : Math.min(inputs.length, downmix + 1);
  target.fill(0, 0, frames);
  for (let channel = first; channel < end; channel++) addShare(target, 0, inputs[channel], start, frames, end - first);
}
