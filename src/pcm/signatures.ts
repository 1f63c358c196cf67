/** Audio that is no PCM, told by how it begins. */
import { textAt } from './bytes.js';

const COMPRESSED: readonly (readonly [RegExp, string])[] = [
  [/^fLaC[\0\x80]/, 'FLAC'],
  [/^OggS\0/, 'Ogg'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the tag's version is a byte.
  [/^ID3[\x02-\x04]\0/, 'MP3'],
  [/^\0...ftyp/s, 'M4A'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the mark of EBML begins with one.
  [/^\x1aE\xdf\xa3/, 'WebM'],
];

const MP3_KILOBITS = [
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0],
];

/** The MPEG layer 3 frame that begins here. Its length in bytes is 0 if none does. */
export function mp3FrameAt(bytes: Uint8Array, at: number): { length: number; sampleRate: number } {
  const version = (bytes[at + 1] >> 3) & 3;
  const sampleRate = [44100, 48000, 32000, 0][(bytes[at + 2] >> 2) & 3] * [0.25, 0, 0.5, 1][version];
  const kilobits = MP3_KILOBITS[Number(version === 3)][bytes[at + 2] >> 4];
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xe6) !== 0xe2 || !sampleRate || !kilobits)
    return { length: 0, sampleRate: 0 };
  return {
    length: Math.floor(((version === 3 ? 144e3 : 72e3) * kilobits) / sampleRate) + ((bytes[at + 2] >> 1) & 1),
    sampleRate,
  };
}

/** Quiet PCM often begins as a frame does, so it takes an encoder's name, or two more frames in their places. */
function isBareMp3(bytes: Uint8Array): boolean {
  const first = mp3FrameAt(bytes, 0).length;
  if (first === 0) return false;
  if (/Xing|Info\0|LAME/.test(textAt(bytes, 0, 48))) return true;
  const second = mp3FrameAt(bytes, first).length;
  const isAlike = (at: number): boolean => bytes[at + 1] === bytes[1] && ((bytes[at + 2] ^ bytes[2]) & 12) === 0;
  return second > 0 && mp3FrameAt(bytes, first + second).length > 0 && isAlike(first) && isAlike(first + second);
}

export function compressedKind(bytes: Uint8Array): string | undefined {
  const start = textAt(bytes, 0, 8);
  return COMPRESSED.find(([signature]) => signature.test(start))?.[1] ?? (isBareMp3(bytes) ? 'MP3' : undefined);
}

/** What these bytes are and how to decode them, if they are compressed audio. */
export function adviseOn(bytes: Uint8Array): string | undefined {
  const kind = compressedKind(bytes);
  return kind && `They are ${kind}: ask for PCM or WAV, or decode them with decodeAudioData or WebCodecs' AudioDecoder`;
}
