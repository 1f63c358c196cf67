/**
 * Finds the sample rate in the header of a compressed audio file. A metadata library could do this, but would be many
 * times larger than all of `binfold/io`.
 */

import { textAt, viewOf } from '../pcm/bytes.js';
import { AAC_RATES, frameAt, framedKind } from '../pcm/signatures.js';

/** Opus always decodes at 48 kHz, regardless of the sample rate of the original audio. */
const OPUS_RATE = 48000;

/** Returns the index of the first occurrence of the ASCII `text` that starts in [`from`, `to`), or -1. */
function find(bytes: Uint8Array, text: string, from = 0, to = bytes.length): number {
  const first = text.charCodeAt(0);
  for (let at = bytes.indexOf(first, from); at >= 0 && at < to; at = bytes.indexOf(first, at + 1))
    if (textAt(bytes, at, text.length) === text) return at;
  return -1;
}

function flacRate(bytes: Uint8Array): number {
  return viewOf(bytes).getUint32(find(bytes, 'fLaC', 0, 64) + 18) >>> 12;
}

function oggRate(bytes: Uint8Array): number {
  const packet = 27 + bytes[26];
  const codec = textAt(bytes, packet + 1, 6);
  if (codec === 'vorbis') return viewOf(bytes).getUint32(packet + 12, true);
  if (codec.startsWith('FLAC')) return flacRate(bytes);
  return codec === 'pusHea' ? OPUS_RATE : 0;
}

/** Returns the sample rate of the first MP3 or AAC frame. Padding or other bytes may come before that frame. */
function frameRate(bytes: Uint8Array): number {
  let at = 0;
  while (at < bytes.length && !framedKind(bytes.subarray(at))) at = bytes.indexOf(0xff, at + 1) >>> 0;
  return (frameAt(bytes, at) ?? frameAt(bytes, 0))?.sampleRate ?? 0;
}

/**
 * Returns the output sample rate of an HE-AAC track, or `undefined` for other tracks. HE-AAC decodes at twice the rate
 * that the track states. The output rate is in the decoder configuration, in the `esds` box after index `from`. The
 * configuration states that rate either in its first fields, or in an extension that follows them.
 */
function extendedRate(bytes: Uint8Array, from: number): number | undefined {
  const start = find(bytes, 'esds', from);
  let at = start + 8;
  // The configuration is inside three nested descriptors. Each has a tag byte, a variable-size length, and `fields`
  // bytes to skip.
  for (const fields of [3, 13, 0]) {
    for (at++; bytes[at] >= 0x80; ) at++;
    at += 1 + fields;
  }
  const bits = Array.from(bytes.subarray(at, at + bytes[at - 1]), (byte) => byte.toString(2).padStart(8, '0')).join('');
  const match = /^(?:00101|11101).{8}(.{4})|^.{16}01010110111001011(.{4})/.exec(bits);
  return start >= 0 && match ? AAC_RATES[Number.parseInt(match[1] ?? match[2], 2)] : undefined;
}

/**
 * Returns the sample rate of an M4A file. The time scale of an audio track, in its `mdhd` box, equals its sample rate.
 */
function m4aRate(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let at = 0;
  while (textAt(bytes, at + 4) !== 'moov')
    at += Math.max(8, view.getUint32(at) === 1 ? Number(view.getBigUint64(at + 8)) : view.getUint32(at));
  const sound = find(bytes, 'soun', at);
  let rate = 0;
  for (at = find(bytes, 'mdhd', at, sound); at >= 0; at = find(bytes, 'mdhd', at + 4, sound))
    rate = view.getUint32(at + (bytes[at + 4] === 1 ? 24 : 16));
  return extendedRate(bytes, sound) ?? rate;
}

const RATE_PARSERS: Record<string, ((bytes: Uint8Array) => number) | undefined> = {
  FLAC: flacRate,
  Ogg: oggRate,
  MP3: frameRate,
  AAC: frameRate,
  M4A: m4aRate,
  WebM: (bytes) => (find(bytes, 'A_OPUS', 0, 4096) >= 0 ? OPUS_RATE : 0),
};

/**
 * Returns the sample rate in Hz of a compressed file, or 0 if it cannot be found. `kind` is a format name such as
 * `'FLAC'`.
 */
export function compressedRate(kind: string, bytes: Uint8Array): number {
  try {
    return RATE_PARSERS[kind]?.(bytes) ?? 0;
  } catch {
    // A read went past the end of the bytes, so the header is truncated.
    return 0;
  }
}
