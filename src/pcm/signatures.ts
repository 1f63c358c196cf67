/** Tells audio files by how they begin, for the player, the converter and the file readers alike. */
import { beginsWith, textAt } from './bytes.js';
import { isWav } from './wav/markers.js';

/** A question mark is any byte. */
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

/** No signature is longer. */
export const SIGNATURE_BYTES = 12;

/** The header of a frame of MP3, MP2 or ADTS. */
export interface FrameHeader {
  readonly kind: string;
  readonly length: number;
  readonly sampleRate: number;
}

/** In steps of 8 kbit/s: at the lower rates, and in layers 3 and 2 of MPEG-1. */
const BIT_RATES = [
  [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20],
  [0, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40],
  [0, 4, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48],
];
export const AAC_RATES = [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];
/** Of an AAC frame, with its header: 768 bytes for each channel. */
const MAX_AAC_BYTES = 800;

/** MPEG's layer 1 is left out: nothing writes it, and it begins as quiet PCM does. */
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

/** PCM may begin as a frame does, so it takes three of a kind in their places. Returns '' while the bytes are too few to tell. */
export function framedKind(bytes: Uint8Array): string | undefined {
  const first = frameAt(bytes, 0);
  if (!first) return undefined;
  for (let at = first.length, count = 1; count < 3; count++) {
    if (at + 6 > bytes.length) return /Xing|Info\0|LAME/.test(textAt(bytes, 0, 48)) ? first.kind : '';
    const next = frameAt(bytes, at);
    if (next?.sampleRate !== first.sampleRate || bytes[at + 1] !== bytes[1]) return undefined;
    at += next.length;
  }
  return first.kind;
}

export function signedKind(bytes: Uint8Array): string | undefined {
  for (const entry of SIGNATURES)
    for (let index = 1; index < entry.length; index++)
      if (bytes.length >= entry[index].length && beginsWith(bytes, 0, entry[index])) return entry[0];
  return undefined;
}

/** ID3 tags, and zeros that pad them, may come before a file of any kind. If no more than they is there, they stay. */
export function withoutTags(bytes: Uint8Array): Uint8Array {
  let at = 0;
  while (signedKind(bytes.subarray(at)) === 'MP3') {
    at += (bytes[at + 5] & 16 ? 20 : 10) + bytes.subarray(at + 6, at + 10).reduce((size, byte) => 128 * size + byte, 0);
    while (bytes[at] === 0 && !signedKind(bytes.subarray(at))) at++;
  }
  return isWav(bytes.subarray(at)) || signedKind(bytes.subarray(at)) || frameAt(bytes, at) ? bytes.subarray(at) : bytes;
}

/** The name of what is neither WAV nor bare samples. */
export function recognize(bytes: Uint8Array): string | undefined {
  const file = withoutTags(bytes);
  return signedKind(file) ?? (file.length < bytes.length ? frameAt(file, 0)?.kind : framedKind(file) || undefined);
}

/** Whether browsers decode that kind. */
export function isDecodable(kind: string): boolean {
  return /^(FLAC|Ogg|MP3|M4A|WebM|AAC)$/.test(kind);
}
