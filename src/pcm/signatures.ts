/** Identifies audio file types by their first bytes. The player, the converter and the file readers all use this. */

import { beginsWith, textAt } from './bytes.js';
import { isWav } from './wav/markers.js';

/** Each entry is a file type's name, followed by the patterns that such a file can begin with. `?` matches any byte. */
const SIGNATURES = [
  ['FLAC', 'fLaC\0', 'fLaC\x80'],
  ['Ogg', 'OggS\0'],
  ['MP3', 'ID3\x02\0', 'ID3\x03\0', 'ID3\x04\0'],
  ['M4A', '\0???ftyp', '\0???styp', '\0???moof'],
  ['WebM', '\x1aE\xdf\xa3?B', '\x1aE\xdf\xa3\x01'],
  ['AIFF', 'FORM????AIF'],
  ['CAF', 'caff\0\x01'],
  ['AU', '.snd\0'],
  ['Wave64', 'riff.\x91\xcf'],
  ['AMR', '#!AMR'],
  ['WMA', '0&\xb2u\x8ef'],
  ['WavPack', 'wvpk???\0'],
];

/** The header of one compressed frame of MP3, MP2 or AAC (in ADTS framing). `length` is the frame's size in bytes. */
export interface FrameHeader {
  readonly kind: string;
  readonly length: number;
  readonly sampleRate: number;
}

/**
 * Bit rates in units of 8 kbit/s. The column is the bit rate index in a frame header. Row 0 is for MPEG-2 and MPEG-2.5,
 * row 1 for MPEG-1 layer 3, and row 2 for MPEG-1 layer 2.
 */
const BIT_RATES = [
  [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20],
  [0, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40],
  [0, 4, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48],
];
export const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
/** An upper bound on an AAC frame's size for each channel: 768 bytes of data, plus room for the header. */
const MAX_AAC_BYTES = 800;

/**
 * Parses the compressed frame header at index `at`, or returns `undefined` if there is no valid one. MPEG layer 1 is
 * not recognized, because it is hardly ever used and its header resembles quiet PCM.
 */
export function frameAt(bytes: Uint8Array, at: number): FrameHeader | undefined {
  if (bytes[at] !== 0xff || bytes[at + 1] < 0xe0) return undefined;
  const [, second, third, fourth, fifth, sixth] = bytes.subarray(at, at + 6);
  const [version, layer] = [(second >> 3) & 3, (second >> 1) & 3];
  if (layer === 0) {
    const [sampleRate, channels] = [AAC_RATES[(third >> 2) & 15], ((third & 1) << 2) | (fourth >> 6)];
    const length = ((fourth & 3) << 11) | (fifth << 3) | (sixth >> 5);
    const isValid =
      version >= 2 && third < 0x80 && sampleRate && length > 7 && length < MAX_AAC_BYTES * (channels || 2);
    return isValid ? { kind: 'AAC', length, sampleRate } : undefined;
  }
  const sampleRate = [44100, 48000, 32000][(third >> 2) & 3] * [0.25, 0, 0.5, 1][version];
  const bytesPerSecond = 1000 * BIT_RATES[version === 3 ? layer : 0]?.[third >> 4];
  if (layer === 3 || !sampleRate || !bytesPerSecond) return undefined;
  const frames = layer === 1 && version < 3 ? 576 : 1152;
  const length = Math.floor((frames * bytesPerSecond) / sampleRate) + ((third >> 1) & 1);
  return { kind: layer === 1 ? 'MP3' : 'MP2', length, sampleRate };
}

/**
 * Returns whether the bytes are really a periodic PCM signal, although they begin with a valid header of a compressed
 * frame of `length` bytes. Either of two signs shows that:
 *
 * - The four header bytes occur again inside the supposed frame.
 * - The first two supposed frames are identical, and have no run of four equal bytes. Real compressed frames are
 *   identical only if they are silent, and silent frames have such runs.
 */
function isSteadyTone(bytes: Uint8Array, length: number): boolean {
  const frame = textAt(bytes, 0, length);
  return frame.includes(textAt(bytes, 0), 1) || (frame === textAt(bytes, length, length) && !/(.)\1{3}/s.test(frame));
}

/**
 * Returns 'MP3', 'MP2' or 'AAC' if the bytes begin with three consecutive frames of that type. One valid header is not
 * enough, because PCM can resemble one by chance. If fewer than three frames have arrived, one is enough if it holds an
 * MP3 encoder's tag, such as `LAME`.
 *
 * Returns '' if more bytes are needed to decide, and `undefined` if the bytes are none of these types.
 */
export function framedKind(bytes: Uint8Array): string | undefined {
  const first = frameAt(bytes, 0);
  if (!first || isSteadyTone(bytes, first.length)) return undefined;
  for (let at = first.length, count = 1; count < 3; count++) {
    if (at + 6 > bytes.length) return /Xing|Info\0|LAME/.test(textAt(bytes, 0, 48)) ? first.kind : '';
    const next = frameAt(bytes, at);
    if (next?.sampleRate !== first.sampleRate || bytes[at + 1] !== bytes[1]) return undefined;
    at += next.length;
  }
  return first.kind;
}

/** Returns the name of the file type whose signature the bytes begin with, if there is one. */
export function signedKind(bytes: Uint8Array): string | undefined {
  for (const entry of SIGNATURES)
    for (let index = 1; index < entry.length; index++)
      if (bytes.length >= entry[index].length && beginsWith(bytes, 0, entry[index])) return entry[0];
  return undefined;
}

/**
 * Skips leading ID3 tags and their zero padding, which can precede a file of any type. If no known file type follows
 * the tags, the bytes are returned unchanged.
 */
export function withoutTags(bytes: Uint8Array): Uint8Array {
  let at = 0;
  while (signedKind(bytes.subarray(at)) === 'MP3') {
    at += (bytes[at + 5] & 16 ? 20 : 10) + bytes.subarray(at + 6, at + 10).reduce((size, byte) => 128 * size + byte, 0);
    while (bytes[at] === 0 && !signedKind(bytes.subarray(at))) at++;
  }
  return isWav(bytes.subarray(at)) || signedKind(bytes.subarray(at)) || frameAt(bytes, at) ? bytes.subarray(at) : bytes;
}

/** Returns the name of the bytes' file type, or `undefined` for WAV, raw samples and unknown data. */
export function recognize(bytes: Uint8Array): string | undefined {
  const file = withoutTags(bytes);
  return signedKind(file) ?? (file.length < bytes.length ? frameAt(file, 0)?.kind : framedKind(file) || undefined);
}

/** Whether browsers can decode the file type named `kind` with `decodeAudioData`. */
export function isDecodable(kind: string): boolean {
  return /^(FLAC|Ogg|MP3|M4A|WebM|AAC)$/.test(kind);
}
