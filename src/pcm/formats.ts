/**
 * The PCM formats, and the encoder from floats to each of them. Full scale is a power of two, such as 32,768 for 16
 * bits. The decoder uses the same value, so its division causes no rounding error.
 */

import type { Channels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { toAlaw, toMulaw } from './g711.js';

export const FORMATS = ['float32', 'int16', 'mulaw', 'alaw', 'uint8', 'int24', 'int32', 'int8', 'int16be'] as const;

/** A PCM sample format. Channels are interleaved. All formats are little-endian except `'int16be'`. */
export type Format = (typeof FORMATS)[number];

/** The typed array that holds samples of a format. `'int24'` and `'int16be'` are held as bytes in a `Uint8Array`. */
export type FormatArray<Kind extends Format = Format> = {
  float32: Float32Array<ArrayBuffer>;
  int16: Int16Array<ArrayBuffer>;
  mulaw: Uint8Array<ArrayBuffer>;
  alaw: Uint8Array<ArrayBuffer>;
  uint8: Uint8Array<ArrayBuffer>;
  int24: Uint8Array<ArrayBuffer>;
  int32: Int32Array<ArrayBuffer>;
  int8: Int8Array<ArrayBuffer>;
  int16be: Uint8Array<ArrayBuffer>;
}[Kind];

export const ARRAYS: { [Kind in Format]: new (length: number) => FormatArray<Kind> } = {
  float32: Float32Array,
  int16: Int16Array,
  mulaw: Uint8Array,
  alaw: Uint8Array,
  uint8: Uint8Array,
  int24: Uint8Array,
  int32: Int32Array,
  int8: Int8Array,
  int16be: Uint8Array,
};

/** Returns the number of array elements needed to hold `samples` samples in `format`. */
export function elementCount(format: Format, samples: number): number {
  return samples * (format === 'int24' ? 3 : format === 'int16be' ? 2 : 1);
}

export function createArray(format: Format, samples: number): FormatArray {
  return allocate<FormatArray>(ARRAYS[format], elementCount(format, samples));
}

const FULL_SCALE = {
  int16: 2 ** 15,
  mulaw: 2 ** 15,
  alaw: 2 ** 15,
  uint8: 2 ** 7,
  int24: 2 ** 23,
  int32: 2 ** 31,
  int8: 2 ** 7,
  int16be: 2 ** 15,
};

/**
 * Returns triangular dither noise between -65,535 and 65,535, where 65,536 stands for one quantization step. The value
 * is a hash of the sample's index, so it does not depend on how the stream is split into calls.
 */
function ditherAt(index: number): number {
  let hash = Math.imul(index ^ (index >>> 16), 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  hash ^= hash >>> 16;
  return (hash >>> 16) - (hash & 0xffff);
}

/**
 * Encodes the samples of `source` from index `start` up to `end`. They are written to every `step`-th sample of
 * `target`, beginning at sample `at`. Integer formats clip at full scale. This function does not allocate.
 *
 * If `ditherIndex` is given, dither is added. `ditherIndex` is the position of `target[0]` in the whole stream.
 */
export function encodeChannel(
  target: FormatArray,
  at: number,
  step: number,
  source: Float32Array | Float64Array,
  start: number,
  end: number,
  format: Format,
  ditherIndex?: number,
): void {
  if (format === 'float32') {
    for (let frame = start; frame < end; frame++, at += step) target[at] = source[frame];
    return;
  }
  const scale = FULL_SCALE[format];
  for (let frame = start; frame < end; frame++, at += step) {
    const noise = ditherIndex === undefined ? 0 : ditherAt((ditherIndex + at) | 0) / 2 ** 16;
    const level = Math.max(-scale, Math.min(scale - 1, Math.floor(source[frame] * scale + noise + 0.5))) | 0;
    if (format === 'int16' || format === 'int32' || format === 'int8') target[at] = level;
    else if (format === 'mulaw') target[at] = toMulaw(level);
    else if (format === 'alaw') target[at] = toAlaw(level);
    else if (format === 'uint8') target[at] = level + 128;
    else if (format === 'int24') for (let byte = 0; byte < 3; byte++) target[3 * at + byte] = level >> (8 * byte);
    else if (format === 'int16be') for (let byte = 0; byte < 2; byte++) target[2 * at + byte] = level >> (8 - 8 * byte);
    // If a new format is not handled above, this line causes a type error.
    else format satisfies never;
  }
}

/** Encodes and interleaves `frames` frames of `channels`, from index `start`, into `target` at frame `targetStart`. */
export function interleave(
  target: FormatArray,
  targetStart: number,
  channels: Channels,
  start: number,
  frames: number,
  format: Format,
): void {
  const step = channels.length;
  for (let channel = 0; channel < step; channel++)
    encodeChannel(target, targetStart * step + channel, step, channels[channel], start, start + frames, format);
}

/** Fills `target` from element `start` to its end with the value that means silence in `format`. */
export function fillSilence(target: FormatArray, start: number, format: Format): void {
  const silence = createArray(format, 1);
  interleave(silence, 0, [new Float32Array(1)], 0, 1, format);
  target.fill(silence[0], start);
}
