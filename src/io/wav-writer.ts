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
  /**
   * The sample format of the file. Default `'float32'`, which stores every sample unchanged. WAV does not support
   * `'int8'` or `'int16be'`.
   */
  format?: Format;
}

/**
 * Encodes audio as a WAV file. Samples are converted as in {@link encodePcm}.
 *
 * @param channels - One channel, or an array of channels. Full scale is -1 to 1.
 * @param sampleRate - The sample rate in Hz. It is rounded, because a WAV header stores an integer.
 * @param options - The sample format of the file.
 * @returns The bytes of the file.
 * @throws {BinfoldError} `invalid-audio` if `channels` is not audio, `invalid-option` for an invalid rate or format, or
 *   `limit-exceeded` if the audio is too long for a WAV file.
 * @example
 * ```ts
 * const wav = encodeWav(new Float32Array(16000), 16000, { format: 'int16' });
 * const blob = new Blob([wav], { type: 'audio/wav' });
 * ```
 */
export function encodeWav(channels: SampleInput, sampleRate: number, options?: WavOptions): Uint8Array<ArrayBuffer>;
/** Encodes an `AudioBuffer` as a WAV file, at the sample rate of the buffer. */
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
