import type { Channels } from '../model/channels.js';

/** How several channels become one: by Web Audio's rules for speakers, as their mean, or as the one of that index. */
export type Downmix = 'speakers' | 'average' | number;

/** Adds a channel's share of the mean of `count`. One bad sample counts as 0, and leaves the other channels heard. */
export function addShare(
  target: Float32Array | Float64Array,
  at: number,
  source: Float32Array | Float64Array,
  start: number,
  frames: number,
  count: number,
): void {
  for (let frame = 0; frame < frames; frame++) {
    const sample = source[start + frame];
    if (Math.abs(sample) < Infinity) target[at + frame] += sample / count;
  }
}

/** Writes at the start of `target`. */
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
