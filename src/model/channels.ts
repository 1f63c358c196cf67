/** One array of samples for each channel. A missing channel is treated as silence. */
export type Channels = readonly Float32Array[];

export const NO_CHANNELS: Channels = [];

/**
 * The frame count from which `copyFrames` copies with `target.set(source.subarray(…))` instead of a loop. `set` is
 * faster, but `subarray` allocates. The threshold is infinite on the audio thread, which must not allocate.
 */
const MIN_VIEW_FRAMES = 'AudioWorkletProcessor' in globalThis ? Infinity : 512;

export function copyFrames(
  target: Float32Array | Float64Array,
  targetStart: number,
  source: Float32Array | Float64Array,
  start: number,
  frames: number,
): void {
  if (frames === source.length) target.set(source, targetStart);
  else if (frames >= MIN_VIEW_FRAMES) target.set(source.subarray(start, start + frames), targetStart);
  else for (let frame = 0; frame < frames; frame++) target[targetStart + frame] = source[start + frame];
}

/**
 * Copies `frames` frames into every channel of `target`. Channels that `source` does not have are filled with zeros.
 */
export function copyChannels(
  target: Channels,
  targetStart: number,
  source: Channels,
  start: number,
  frames: number,
): void {
  for (let channel = 0; channel < target.length; channel++) {
    if (channel < source.length) copyFrames(target[channel], targetStart, source[channel], start, frames);
    else target[channel].fill(0, targetStart, targetStart + frames);
  }
}
