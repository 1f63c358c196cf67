/** Parses AIFF files and uncompressed AIFF-C files. */

import { textAt, viewOf } from '../pcm/bytes.js';
import { type Frames, frameBytes, type Layout, type SampleEncoding } from '../pcm/samples.js';
import { signedKind } from '../pcm/signatures.js';
import { show } from '../shared/checks.js';
import { refuseFile } from '../shared/errors.js';

/**
 * The supported values of AIFF-C's compression type field. All of them are uncompressed PCM or G.711. An entry without
 * `encoding` holds integers, whose size is the bit depth in the header.
 */
const TYPES: Record<string, { encoding?: SampleEncoding; littleEndian?: boolean } | undefined> = {
  none: {},
  twos: {},
  sowt: { littleEndian: true },
  'raw ': { encoding: 'uint8' },
  in24: { encoding: 'int24' },
  in32: { encoding: 'int32' },
  '42ni': { encoding: 'int24', littleEndian: true },
  '23ni': { encoding: 'int32', littleEndian: true },
  fl32: { encoding: 'float32' },
  fl64: { encoding: 'float64' },
  ulaw: { encoding: 'mulaw' },
  alaw: { encoding: 'alaw' },
};
const INTEGERS: readonly SampleEncoding[] = ['int8', 'int16', 'int24', 'int32'];

export function isAiff(bytes: Uint8Array): boolean {
  return signedKind(bytes) === 'AIFF';
}

function refuseTruncated(problem: string): never {
  return refuseFile(`The AIFF file is truncated: ${problem}. Copy or export it again.`);
}

/**
 * Returns the contents of the COMM chunk, which describes the format, and of the SSND chunk, which holds the samples.
 */
function findChunks(bytes: Uint8Array): { common: Uint8Array; sound: Uint8Array } {
  const view = viewOf(bytes);
  let common: Uint8Array | undefined;
  let sound: Uint8Array | undefined;
  for (let start = 20; !common || !sound; ) {
    if (start > bytes.length) refuseTruncated(`it ends before its ${common ? 'sound' : 'common'} chunk`);
    const [name, size] = [textAt(bytes, start - 8), view.getUint32(start - 4)];
    if (name === 'COMM') common = bytes.subarray(start, start + size);
    if (name === 'SSND') sound = bytes.subarray(start, size === 0 ? undefined : start + size);
    start += 8 + size + (size % 2);
  }
  return { common, sound };
}

function parseLayout(common: Uint8Array, hasType: boolean): Layout {
  if (common.length < (hasType ? 22 : 18)) refuseTruncated('its common chunk is incomplete');
  const view = viewOf(common);
  const [channels, bits] = [view.getUint16(0), view.getUint16(6)];
  // The sample rate is an 80-bit float: a 16-bit exponent, then a 64-bit mantissa with an explicit leading 1.
  const sampleRate = Number(view.getBigUint64(10)) * 2 ** (view.getUint16(8) - 16383 - 63);
  const name = hasType ? textAt(common, 18) : 'NONE';
  const type =
    TYPES[name.toLowerCase()] ??
    refuseFile(`The AIFF-C file is compressed (${show(name)}). Convert it to WAV, as PCM or float.`);
  const { encoding = INTEGERS[Math.ceil(bits / 8) - 1], littleEndian = false } = type;
  if (!encoding || channels === 0 || !(sampleRate >= 1 && sampleRate <= 100e6))
    refuseFile(
      `The AIFF header is damaged: it states ${channels} channels of ${bits} bits, at ${sampleRate} Hz. Export the file again.`,
    );
  return { encoding, channels, littleEndian, sampleRate };
}

export function parseAiff(bytes: Uint8Array): Frames {
  const { common, sound } = findChunks(bytes);
  const layout = parseLayout(common, textAt(bytes, 8) === 'AIFC');
  if (sound.length < 8) refuseTruncated('its sound chunk is incomplete');
  const samples = sound.subarray(8 + viewOf(sound).getUint32(0));
  const stated = viewOf(common).getUint32(2) * frameBytes(layout);
  // A streaming writer does not know the length, so it writes a frame count of 0 or a count near the maximum.
  const isKnown = stated > 0 && stated < 0x7e000000;
  if (isKnown && stated > samples.length)
    refuseTruncated(`it should hold ${stated} bytes of samples, but has ${samples.length}`);
  const spare = samples.length - (isKnown ? stated : samples.length - (samples.length % frameBytes(layout)));
  if (samples.subarray(samples.length - spare).some(Boolean) && spare > 1)
    refuseFile('The AIFF header is damaged: it counts fewer samples than the file holds. Export the file again.');
  return { layout, bytes: samples.subarray(0, samples.length - spare) };
}
