/** WAV in its ordinary forms: RIFF, RIFX and RF64; integers of 8 to 32 bits, floats and G.711; plain or extensible. */

import { checkExtent } from '../checks.js';
import type { ImpulseResponse } from '../design/taps.js';
import { refuseFile } from '../errors.js';
import { deinterleave, ENCODINGS, type SampleEncoding } from '../pcm/samples.js';

const EXTENSIBLE = 0xfffe;
/** RF64 states its sizes elsewhere, and a writer that streams never learns them. */
const UNKNOWN_SIZE = 0xffffffff;

/** By format tag and bytes in a sample. Fewer bits than the bytes hold are aligned at the top, and need no scaling. */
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

function nameAt(bytes: Uint8Array, at: number): string {
  return String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
}

export function isWav(bytes: Uint8Array): boolean {
  return ['RIFF', 'RIFX', 'RF64', 'BW64'].includes(nameAt(bytes, 0));
}

function refuseTruncated(problem: string): never {
  return refuseFile(`The WAV file is truncated: ${problem}. Copy or export it again.`);
}

function findChunks(bytes: Uint8Array, little: boolean): { format: DataView; data: Uint8Array } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let format: DataView | undefined;
  let data: Uint8Array | undefined;
  let longSize: number | undefined;
  for (let start = 20; !format || !data; ) {
    if (start > bytes.length) refuseTruncated(`it ends before its ${format ? 'data' : 'format'} chunk`);
    const name = nameAt(bytes, start - 8);
    const left = bytes.length - start;
    let size = view.getUint32(start - 4, little);
    if (name === 'data' && size === UNKNOWN_SIZE) size = longSize ?? left;
    if (size > left) refuseTruncated(`the chunk at byte ${start - 8} should hold ${size} bytes, but ${left} are left`);
    if (name === 'ds64' && size >= 16) longSize = Number(view.getBigUint64(start + 8, true));
    if (name === 'fmt ') format = new DataView(bytes.buffer, bytes.byteOffset + start, size);
    if (name === 'data') data = bytes.subarray(start, start + size);
    // An odd chunk is padded with a zero, which some writers forget.
    start += size + 8 + Number(size % 2 === 1 && !/^(data|fmt |LIST|fact)/.test(nameAt(bytes, start + size)));
  }
  return { format, data };
}

export function readWav(bytes: Uint8Array): ImpulseResponse {
  if (bytes.length >= 12 && nameAt(bytes, 8) !== 'WAVE')
    refuseFile('The file is RIFF, but no WAV. Export the response as WAV.');
  const little = nameAt(bytes, 0) !== 'RIFX';
  const { format, data } = findChunks(bytes, little);
  if (format.byteLength < 16) refuseTruncated('its format chunk is incomplete');
  const extensible = format.getUint16(0, little) === EXTENSIBLE && format.byteLength >= 40;
  // Big-endian writers disagree on whether the tag within the identifier has 16 bits or 32.
  const tag = extensible ? format.getUint16(24, little) || format.getUint16(26, little) : format.getUint16(0, little);
  const channels = format.getUint16(2, little);
  const sampleRate = format.getUint32(4, little);
  const frameBytes = format.getUint16(12, little);
  const bits = format.getUint16(14, little);
  if (![1, 3, 6, 7].includes(tag))
    refuseFile(
      `The WAV file is compressed (format ${tag}). Export it as PCM or float, or decode it with decodeAudioData.`,
    );
  const encoding = ENCODING_BY_TAG[`${tag}/${frameBytes / channels}`];
  if (!encoding || sampleRate === 0 || sampleRate > 100e6 || Math.ceil(bits / 8) > ENCODINGS[encoding].bytes) {
    refuseFile(
      `The WAV header is damaged: it states ${channels} channels of ${bits} bits in ${frameBytes} bytes, at ${sampleRate} Hz. Export the file again.`,
    );
  }
  if (data.length % frameBytes !== 0) refuseTruncated('its data ends in the middle of a frame');
  checkExtent(channels, data.length / frameBytes);
  return { channels: deinterleave(data, encoding, channels, little), sampleRate };
}
