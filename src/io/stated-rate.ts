/** The rate in a compressed file's header. The libraries that read these weigh many times as much as all of `binfold/io`. */

import { textAt, viewOf } from '../pcm/bytes.js';
import { mp3FrameAt } from '../pcm/signatures.js';

/** Opus always decodes at this rate, whatever it was made from. */
const OPUS_RATE = 48000;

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

/** Tags come first, and may be followed by padding, or by another kind of file. */
function mp3Rate(bytes: Uint8Array): number {
  let at = 0;
  while (textAt(bytes, at, 3) === 'ID3')
    at += 10 + bytes.subarray(at + 6, at + 10).reduce((size, byte) => 128 * size + byte, 0);
  if (textAt(bytes, at) === 'fLaC') return flacRate(bytes.subarray(at));
  while (at < bytes.length && mp3FrameAt(bytes, at).length === 0) at++;
  return mp3FrameAt(bytes, at).sampleRate;
}

/** A sound track counts its time in frames. */
function m4aRate(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  let at = 0;
  while (textAt(bytes, at + 4) !== 'moov')
    at += Math.max(8, view.getUint32(at) === 1 ? Number(view.getBigUint64(at + 8)) : view.getUint32(at));
  const sound = find(bytes, 'soun', at);
  let rate = 0;
  for (at = find(bytes, 'mdhd', at, sound); at >= 0; at = find(bytes, 'mdhd', at + 4, sound))
    rate = view.getUint32(at + (bytes[at + 4] === 1 ? 24 : 16));
  return rate;
}

const READERS: Record<string, ((bytes: Uint8Array) => number) | undefined> = {
  FLAC: flacRate,
  Ogg: oggRate,
  MP3: mp3Rate,
  M4A: m4aRate,
  WebM: (bytes) => (find(bytes, 'A_OPUS', 0, 4096) >= 0 ? OPUS_RATE : 0),
};

/** 0 if it cannot be found. */
export function compressedRate(kind: string, bytes: Uint8Array): number {
  try {
    return READERS[kind]?.(bytes) ?? 0;
  } catch {
    // The header is cut short.
    return 0;
  }
}
