import { type Audio, type AudioInput, checkSignal, refuseAudio } from '../pcm/audio.js';
import { type Bytes, checkBytes } from '../pcm/bytes.js';
import { createArray, FORMATS, type Format, type FormatArray, interleave } from '../pcm/formats.js';
import { deinterleave, frameBytes, rawLayout } from '../pcm/samples.js';
import { MARKER_BYTES, mayBeHeader } from '../pcm/wav/markers.js';
import { checkChoice, checkCount, checkOptions, LIMITS } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Audio to encode: any `AudioInput`, or a plain array of numbers for one channel. */
export type SampleInput = AudioInput | readonly number[];

export function checkSamples(name: string, samples: SampleInput, sampleRate?: number): readonly Float32Array[] {
  const numbers = Array.isArray(samples) && samples.every((sample) => typeof sample === 'number');
  return checkSignal(numbers ? Float32Array.from(samples as number[]) : (samples as AudioInput), name, sampleRate);
}

/**
 * Encodes floating-point samples in a PCM format. Several channels are interleaved.
 *
 * `'float32'` keeps every value, including NaN and the infinities. All other formats clip at full scale, so an infinity
 * becomes the largest or smallest value. They encode NaN as silence.
 *
 * @param samples - One channel, an array of channels, or an `AudioBuffer`. Full scale is -1 to 1.
 * @param format - The PCM format of the result.
 * @returns A new typed array of the type that holds `format`, such as an `Int16Array` for `'int16'`.
 * @throws {BinfoldError} `invalid-audio` if `samples` is not audio, or `invalid-option` if `format` is unknown.
 * @example
 * ```ts
 * const pcm = encodePcm([0, 0.5, -0.5], 'int16'); // Int16Array [0, 16384, -16384]
 * ```
 */
export function encodePcm<Kind extends Format>(samples: SampleInput, format: Kind): FormatArray<Kind> {
  const channels = checkSamples('samples', samples);
  const encoded = createArray(checkChoice('format', format, FORMATS), channels.length * channels[0].length);
  interleave(encoded, 0, channels, 0, channels[0].length, format);
  return encoded as FormatArray<Kind>;
}

/**
 * Decodes headerless PCM bytes to floating-point samples. Several channels stay interleaved.
 *
 * @param bytes - The encoded samples, as a buffer or any typed array.
 * @param format - The PCM format of `bytes`.
 * @returns The samples, with full scale at -1 and 1.
 * @throws {BinfoldError} `invalid-audio` if the bytes end in the middle of a frame or start with a WAV header, or
 *   `invalid-option` if `format` is unknown.
 * @example
 * ```ts
 * const samples = decodePcm(bytes, 'mulaw');
 * const [left, right] = decodePcm(bytes, 'int16', { channels: 2 });
 * ```
 */
export function decodePcm(bytes: Bytes, format: Format): Float32Array<ArrayBuffer>;
/** Decodes PCM bytes that hold `options.channels` interleaved channels, and returns one array for each channel. */
export function decodePcm(bytes: Bytes, format: Format, options: { channels: number }): Float32Array<ArrayBuffer>[];
export function decodePcm(bytes: Bytes, format: Format, options: { channels?: number } = {}): Audio {
  const view = checkBytes('bytes', bytes);
  const { channels } = checkOptions(options, '{ channels: 2 }');
  warnOfUnknown('decodePcm', options, ['channels']);
  const layout = rawLayout(
    checkChoice('format', format, FORMATS),
    checkCount('channels', channels ?? 1, LIMITS.channels),
  );
  const size = frameBytes(layout);
  if (view.length % size !== 0) {
    refuseAudio(
      'bytes',
      `has ${view.length} bytes, but a ${channels ? `frame of ${channels}` : 'sample'} in '${format}' takes ${size}. Keep the last ${view.length % size} for the next call`,
    );
  }
  if (view.length > MARKER_BYTES && mayBeHeader(view))
    refuseAudio('bytes', 'are a WAV file, whose header would be read as samples. Use decodeWav');
  const decoded = deinterleave([{ bytes: view, layout }]);
  return channels === undefined ? decoded[0] : decoded;
}
