import type { Channels } from '../model/channels.js';

/**
 * Applies a linear fade to `frames` frames, beginning at index `start`. The gain at index `start + n` is
 * `(first + step * n) / length`, limited to at most 1.
 */
export function ramp(
  channels: Channels,
  start: number,
  frames: number,
  first: number,
  step: number,
  length: number,
): void {
  for (let channel = 0; channel < channels.length; channel++) {
    for (let frame = 0; frame < frames; frame++)
      channels[channel][start + frame] *= Math.min(1, (first + step * frame) / length);
  }
}
