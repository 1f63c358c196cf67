/** How samples are stored. Full scale is a power of two in both directions, so that decoding is exact. */
import type { Channels } from '../model/channels.js';

export const FORMATS = ['float32', 'int16', 'mulaw', 'alaw'] as const;

/** A wire format. Channels are interleaved, and bytes are little-endian. */
export type Format = (typeof FORMATS)[number];

/** The array that holds a format. */
export type FormatArray<Kind extends Format = Format> = {
  float32: Float32Array<ArrayBuffer>;
  int16: Int16Array<ArrayBuffer>;
  mulaw: Uint8Array<ArrayBuffer>;
  alaw: Uint8Array<ArrayBuffer>;
}[Kind];

export const ARRAYS = { float32: Float32Array, int16: Int16Array, mulaw: Uint8Array, alaw: Uint8Array };

/** G.711 mu-law adds this, so that each segment begins at a power of two. */
const MULAW_BIAS = 132;

function toMulaw(level: number): number {
  const biased = Math.min(32767, Math.abs(level) + MULAW_BIAS);
  const segment = 24 - Math.clz32(biased);
  return ~((level < 0 ? 0x80 : 0) | (segment << 4) | ((biased >> (segment + 3)) & 15)) & 0xff;
}

export function fromMulaw(byte: number): number {
  const size = ((((~byte & 15) << 3) + MULAW_BIAS) << ((~byte >> 4) & 7)) - MULAW_BIAS;
  return (byte & 0x80 ? size : 0 - size) / 32768;
}

function toAlaw(level: number): number {
  const size = level < 0 ? ~level : level;
  const segment = Math.max(0, 24 - Math.clz32(size));
  return ((level < 0 ? 0 : 0x80) | (segment << 4) | ((size >> Math.max(4, segment + 3)) & 15)) ^ 0x55;
}

export function fromAlaw(byte: number): number {
  const segment = ((byte ^ 0x55) >> 4) & 7;
  const step = (((byte ^ 0x55) & 15) << 4) + 8;
  const size = segment === 0 ? step : (step + 256) << (segment - 1);
  return (byte & 0x80 ? size : -size) / 32768;
}

/** A format that is not handled here leaves a path with no result, and fails to compile. */
function fromLevel(level: number, format: Exclude<Format, 'float32'>): number {
  switch (format) {
    case 'int16':
      return level;
    case 'mulaw':
      return toMulaw(level);
    case 'alaw':
      return toAlaw(level);
  }
}

/** Encodes `frames` of each channel from `start` on, as frames from `targetStart` on. It clips at full scale, and allocates nothing. */
export function interleave(
  target: FormatArray,
  targetStart: number,
  channels: Channels,
  start: number,
  frames: number,
  format: Format,
): void {
  const step = channels.length;
  for (let channel = 0; channel < step; channel++) {
    const samples = channels[channel];
    for (let at = targetStart * step + channel, frame = start; frame < start + frames; at += step, frame++) {
      if (format === 'float32') {
        target[at] = samples[frame];
      } else {
        const level = Math.max(-32768, Math.min(32767, Math.round(samples[frame] * 32768))) | 0;
        target[at] = fromLevel(level, format);
      }
    }
  }
}
