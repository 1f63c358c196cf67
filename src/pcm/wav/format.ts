/**
 * Parses the format chunk of a WAV file, in its plain or extensible form. The supported sample formats are integers of
 * 8 to 32 bits, floats and G.711.
 */

import { refuseFile } from '../../shared/errors.js';
import { viewOf } from '../bytes.js';
import { type Layout, SAMPLE_BYTES, type SampleEncoding } from '../samples.js';

const EXTENSIBLE = 0xfffe;

/** The size in bytes of an extensible format chunk. If a chunk is longer, the rest is ignored. */
export const FORMAT_BYTES = 40;

/**
 * The sample format for each WAV format tag and sample size in bytes. For example, `'1/2'` is tag 1 (integer PCM) with
 * 2 bytes. The number of valid bits is not part of the key. WAV stores the valid bits in the most significant
 * positions, so 20 bits in 3 bytes decode correctly as `'int24'`.
 */
const ENCODING_BY_TAG: Record<string, SampleEncoding | undefined> = {
  '1/1': 'uint8',
  '1/2': 'int16',
  '1/3': 'int24',
  '1/4': 'int32',
  '3/4': 'float32',
  '3/8': 'float64',
  '6/1': 'alaw',
  '7/1': 'mulaw',
};

export interface WavLayout extends Layout {
  /** The number of valid bits in a sample. */
  readonly bits: number;
  /** Whether the header is WAVE_FORMAT_EXTENSIBLE, which specifies that the valid bits are the most significant. */
  readonly extensible: boolean;
}

export function refuseTruncated(problem: string): never {
  return refuseFile(`The WAV file is truncated: ${problem}. Copy or export it again.`);
}

function refuseDoubt(finding: string): never {
  return refuseFile(
    `The WAV file's layout is in doubt: ${finding}. Export it again as 24-bit PCM or 32-bit IEEE float.`,
  );
}

export function parseFormat(bytes: Uint8Array, little: boolean): WavLayout {
  if (bytes.length < 16) refuseTruncated('its format chunk is incomplete');
  const view = viewOf(bytes);
  const word = (at: number): number => view.getUint16(at, little);
  const extensible = word(0) === EXTENSIBLE && bytes.length >= FORMAT_BYTES;
  // In an extensible chunk, the format tag is at the start of the subformat GUID. Some big-endian files store the tag
  // as a 16-bit number and others as a 32-bit number, so both positions are tried.
  const tag = extensible ? word(24) || word(26) : word(0);
  const [channels, sampleRate, frameSize, bits] = [word(2), view.getUint32(4, little), word(12), word(14)];
  if (![1, 3, 6, 7].includes(tag))
    refuseFile(
      `The WAV file is compressed (format ${tag}). Export it as PCM or float, or decode it with decodeAudioData.`,
    );
  const encoding = ENCODING_BY_TAG[`${tag}/${frameSize / channels}`];
  if (!encoding || sampleRate === 0 || sampleRate > 100e6 || Math.ceil(bits / 8) > SAMPLE_BYTES[encoding]) {
    refuseFile(
      `The WAV header is damaged: it states ${channels} channels of ${bits} bits in ${frameSize} bytes, at ${sampleRate} Hz. Export the file again.`,
    );
  }
  if (encoding === 'int32' && bytes.length === 20 && word(16) === 2 && word(18) === 1)
    refuseDoubt("it states 32-bit integers, but has the marker of Cool Edit's 16.8 float format");
  return { encoding, channels, sampleRate, littleEndian: little, extensible, bits: (extensible && word(18)) || bits };
}

/**
 * `checkAlignment` refuses a WAVE_FORMAT_EXTENSIBLE file only if it has at least this many samples to examine. A valid
 * file may have noise in the unused low byte of each sample. In a short, quiet passage, that noise looks the same as
 * audio that is wrongly stored in the low bytes.
 */
const MIN_SAMPLES_TO_JUDGE = 1024;

/**
 * Throws if samples that have a spare byte, such as 24 bits in 4 bytes, are not stored in the most significant bytes.
 * ALSA and some old editors write such files, which would be decoded wrongly.
 */
export function checkAlignment(bytes: Uint8Array, { encoding, bits, extensible, littleEndian }: WavLayout): void {
  const size = SAMPLE_BYTES[encoding];
  if (!encoding.startsWith('int') || bits === 0 || bits > 8 * (size - 1)) return;
  const [lowest, highest] = littleEndian ? [0, size - 1] : [size - 1, 0];
  let [usesLowest, usesHighest] = [false, false];
  for (let at = 0; at < bytes.length; at += size) {
    usesLowest ||= bytes[at + lowest] !== 0;
    usesHighest ||= bytes[at + highest] % 255 !== 0;
  }
  if (usesLowest && !(extensible && (usesHighest || bytes.length < MIN_SAMPLES_TO_JUDGE * size)))
    refuseDoubt(
      `it states ${bits} bits in ${size} bytes, but the samples are not in the most significant bytes. They may be in the low bytes, or be floats`,
    );
}
