import { allocate } from '../allocate.js';
import { checkChoice, checkLimit, checkOptions, checkRate } from '../checks.js';
import { FORMATS, type Format } from '../pcm/formats.js';
import { SAMPLE_BYTES } from '../pcm/samples.js';
import { warnOfUnknown } from '../unknown-options.js';
import { encodePcm, readSamples, type Samples } from './pcm.js';

/** Options of {@link encodeWav}. */
export interface WavOptions {
  /** The default, `'float32'`, keeps every sample as it is. */
  format?: Format;
}

const TAGS = { int16: 1, float32: 3, alaw: 6, mulaw: 7 };

/** A field is text, or a value and its size in bytes. */
function pack(fields: readonly (string | readonly [number, number])[]): number[] {
  return fields.flatMap((field) =>
    typeof field === 'string'
      ? Array.from(field, (letter) => letter.charCodeAt(0))
      : Array.from({ length: field[1] }, (_, byte) => (field[0] >>> (8 * byte)) & 0xff),
  );
}

/**
 * The bytes of a WAV file. The header holds whole rates only, so others are rounded.
 * @example new Blob([encodeWav(samples, 16000, { format: 'int16' })], { type: 'audio/wav' })
 */
export function encodeWav(channels: Samples, sampleRate: number, options: WavOptions = {}): Uint8Array<ArrayBuffer> {
  const list = readSamples('channels', channels);
  const rate = Math.round(checkRate('sampleRate', sampleRate));
  const format = checkChoice('format', checkOptions(options, "{ format: 'int16' }").format ?? 'float32', FORMATS);
  warnOfUnknown('encodeWav', options, ['format']);
  const frameBytes = list.length * SAMPLE_BYTES[format];
  const dataBytes = frameBytes * list[0].length;
  checkLimit(dataBytes, 2 ** 32 - 64, `The audio takes ${dataBytes} bytes in a WAV file`, 'Write it in parts');
  // Every format but integer PCM needs an extension size and a count of frames.
  const extension = format === 'int16' ? [] : pack([[0, 2], 'fact', [4, 4], [list[0].length, 4]]);
  const header = [
    ...pack(['WAVEfmt ', [format === 'int16' ? 16 : 18, 4], [TAGS[format], 2], [list.length, 2], [rate, 4]]),
    ...pack([
      [rate * frameBytes, 4],
      [frameBytes, 2],
      [8 * SAMPLE_BYTES[format], 2],
    ]),
    ...extension,
    ...pack(['data', [dataBytes, 4]]),
  ];
  const file = allocate(Uint8Array, 8 + header.length + dataBytes + (dataBytes % 2));
  file.set([...pack(['RIFF', [file.length - 8, 4]]), ...header]);
  file.set(new Uint8Array(encodePcm(list, format).buffer), 8 + header.length);
  return file;
}
