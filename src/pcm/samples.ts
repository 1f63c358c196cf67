/** Decodes stored samples of any sample format to floats. */

import { allocate } from '../shared/allocate.js';
import { sampled, times } from '../shared/arithmetic.js';
import { viewOf } from './bytes.js';
import { addShare } from './downmix.js';
import type { Format } from './formats.js';
import { fromAlaw, fromMulaw } from './g711.js';
import { speakerGains } from './speakers.js';

export const SAMPLE_BYTES = {
  float32: 4,
  float64: 8,
  uint8: 1,
  int8: 1,
  int16: 2,
  int24: 3,
  int32: 4,
  mulaw: 1,
  alaw: 1,
};

/** How one sample is stored: a sample format without its byte order. */
export type SampleEncoding = keyof typeof SAMPLE_BYTES;

/** How interleaved frames are stored. */
export interface Layout {
  readonly encoding: SampleEncoding;
  readonly channels: number;
  readonly littleEndian: boolean;
  /** The sample rate in Hz, or 0 if it is not known. */
  readonly sampleRate: number;
  /** The number of frames that a WAV header states. It is absent if the header's size is 0 or a placeholder. */
  readonly frames?: number;
}

/** A run of frames: bytes that hold a whole number of frames in one layout. */
export interface Frames {
  readonly layout: Layout;
  readonly bytes: Uint8Array;
}

export function isG711(encoding: SampleEncoding | undefined): boolean {
  return encoding === 'mulaw' || encoding === 'alaw';
}

export function frameBytes({ encoding, channels }: Layout): number {
  return SAMPLE_BYTES[encoding] * channels;
}

export function countFrames(runs: readonly Frames[]): number {
  return runs.reduce((sum, { layout, bytes }) => sum + bytes.length / frameBytes(layout), 0);
}

const BYTE_LEVELS = {
  uint8: (byte: number): number => (byte - 128) / 128,
  int8: (byte: number): number => ((byte << 24) >> 24) / 128,
  mulaw: fromMulaw,
  alaw: fromAlaw,
};
const byteTables: Partial<Record<keyof typeof BYTE_LEVELS, Float32Array>> = {};

/**
 * Decodes one channel into `target`, from index `start` up to `end`. The channel's first sample is at byte `at` of
 * `view`. Each sample format has its own loop, for speed.
 */
export function decodeChannel(
  target: Float32Array | Float64Array,
  start: number,
  end: number,
  view: DataView,
  at: number,
  layout: Layout,
): void {
  const { encoding, littleEndian: little } = layout;
  const step = frameBytes(layout);
  if (encoding === 'int16') {
    for (let frame = start; frame < end; frame++, at += step) target[frame] = view.getInt16(at, little) / 2 ** 15;
  } else if (encoding === 'float32') {
    for (let frame = start; frame < end; frame++, at += step) target[frame] = view.getFloat32(at, little);
  } else if (encoding === 'int24') {
    const high = little ? 1 : 0;
    for (let frame = start; frame < end; frame++, at += step)
      target[frame] = (256 * view.getInt16(at + high, little) + view.getUint8(at + 2 - 2 * high)) / 2 ** 23;
  } else if (encoding === 'int32') {
    for (let frame = start; frame < end; frame++, at += step) target[frame] = view.getInt32(at, little) / 2 ** 31;
  } else if (encoding === 'float64') {
    for (let frame = start; frame < end; frame++, at += step) target[frame] = view.getFloat64(at, little);
  } else {
    byteTables[encoding] ??= new Float32Array(sampled(256, BYTE_LEVELS[encoding]));
    const levels = byteTables[encoding];
    for (let frame = start; frame < end; frame++, at += step) target[frame] = levels[view.getUint8(at)];
  }
}

const SCRATCH_FRAMES = 2048;
let scratch: Float32Array | undefined;

/**
 * Decodes `frames` frames, mixes them to `count` channels, and writes output channel `channel` to `target`.
 *
 * - If `count` is less than the number of source channels, the output is the mean of source channels `channel`,
 *   `channel + count`, and so on.
 * - If `count` is greater, the source channels are repeated in order.
 * - If `asSpeakers` is true and Web Audio has a speaker rule for the two channel counts, that rule is used instead.
 */
export function decodeMixed(
  target: Float32Array | Float64Array,
  start: number,
  frames: number,
  view: DataView,
  at: number,
  layout: Layout,
  channel: number,
  count: number,
  asSpeakers: boolean,
): void {
  const size = SAMPLE_BYTES[layout.encoding];
  const sources = Math.ceil((layout.channels - channel) / count);
  const gains = asSpeakers && count !== layout.channels ? speakerGains(layout.channels, count)?.[channel] : undefined;
  if (sources <= 1 && !gains) {
    decodeChannel(target, start, start + frames, view, at + (channel % layout.channels) * size, layout);
    return;
  }
  scratch ??= new Float32Array(SCRATCH_FRAMES);
  target.fill(0, start, start + frames);
  for (let done = 0; done < frames; done += SCRATCH_FRAMES) {
    const length = Math.min(SCRATCH_FRAMES, frames - done);
    for (let source = 0; source < layout.channels; source++) {
      const divisor = gains ? 1 / (gains[source] ?? 0) : source % count === channel ? sources : Infinity;
      if (divisor === Infinity) continue;
      decodeChannel(scratch, 0, length, view, at + done * frameBytes(layout) + source * size, layout);
      addShare(target, start + done, scratch, 0, length, divisor);
    }
  }
}

/**
 * Decodes the runs and concatenates them into `count` channels. A run with another channel count is mixed as in
 * `decodeMixed`, with Web Audio's speaker rules.
 */
export function deinterleave(runs: readonly Frames[], count = runs[0].layout.channels): Float32Array<ArrayBuffer>[] {
  const length = countFrames(runs);
  const channels = times(count, () => allocate(Float32Array, length));
  let start = 0;
  for (const { layout, bytes } of runs) {
    const [view, end] = [viewOf(bytes), start + bytes.length / frameBytes(layout)];
    for (const [channel, samples] of channels.entries())
      decodeMixed(samples, start, end - start, view, 0, layout, channel, count, true);
    start = end;
  }
  return channels;
}

/** Returns the layout of raw samples, which are samples without a header. */
export function rawLayout(format: SampleEncoding | Format, channels: number, sampleRate = 0): Layout {
  return {
    encoding: format === 'int16be' ? 'int16' : format,
    channels,
    littleEndian: format !== 'int16be',
    sampleRate,
  };
}
