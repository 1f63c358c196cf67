/** One array for each channel. A channel that is missing counts as silence. */
export type Channels = readonly Float32Array[];

export const NO_CHANNELS: Channels = [];

/** A bulk copy of part of an array needs a view, which is garbage. It pays from this many frames on, but never on the audio thread. */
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

/** Copies into every channel of `target`; those that `source` lacks get silence. */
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
