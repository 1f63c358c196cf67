import { type AudioBufferLike, isAudioBuffer } from '../pcm/audio.js';
import type { Format } from '../pcm/formats.js';
import { SAMPLE_BYTES } from '../pcm/samples.js';
import { checkWavFormat, MAX_WAV_BYTES, wavHeader } from '../pcm/wav/header.js';
import { allocate } from '../shared/allocate.js';
import { checkLimit, checkOptions, checkRate } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { checkSamples, encodePcm, type SampleInput } from './pcm.js';

/** Options of {@link encodeWav}. */
export interface WavOptions {
  /** The default, `'float32'`, keeps every sample as it is. A WAV has no `'int8'` and no `'int16be'`. */
  format?: Format;
}

/**
 * The bytes of a WAV file. The header holds whole rates only, so others are rounded.
 * @example new Blob([encodeWav(samples, 16000, { format: 'int16' })], { type: 'audio/wav' })
 */
export function encodeWav(channels: SampleInput, sampleRate: number, options?: WavOptions): Uint8Array<ArrayBuffer>;
/** An `AudioBuffer` has a rate of its own. */
export function encodeWav(buffer: AudioBufferLike, options?: WavOptions): Uint8Array<ArrayBuffer>;
export function encodeWav(
  channels: SampleInput,
  second?: number | WavOptions,
  third?: WavOptions,
): Uint8Array<ArrayBuffer> {
  const hasOwnRate = isAudioBuffer(channels) && typeof second !== 'number';
  const rate = checkRate('sampleRate', hasOwnRate ? channels.sampleRate : second);
  const options = checkOptions((hasOwnRate ? (second ?? third) : third) ?? {}, "{ format: 'int16' }");
  const list = checkSamples('channels', channels, rate);
  const format = checkWavFormat('format', options.format ?? 'float32');
  warnOfUnknown('encodeWav', options, ['format']);
  const dataBytes = list.length * SAMPLE_BYTES[format] * list[0].length;
  checkLimit(
    dataBytes,
    MAX_WAV_BYTES,
    `The audio takes ${dataBytes} bytes in a WAV file`,
    'Write it with createPcmStream',
  );
  const header = wavHeader(format, list.length, rate, list[0].length, dataBytes % 2);
  const file = allocate(Uint8Array, header.length + dataBytes + (dataBytes % 2));
  file.set(header);
  file.set(new Uint8Array(encodePcm(list, format).buffer), header.length);
  return file;
}
