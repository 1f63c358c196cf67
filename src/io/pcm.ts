import { type Audio, type AudioInput, checkSignal, refuseAudio } from '../pcm/audio.js';
import { type Bytes, checkBytes } from '../pcm/bytes.js';
import { createArray, FORMATS, type Format, type FormatArray, interleave } from '../pcm/formats.js';
import { deinterleave, frameBytes, rawLayout } from '../pcm/samples.js';
import { MARKER_BYTES, mayBeHeader } from '../pcm/wav/markers.js';
import { checkChoice, checkCount, checkOptions, LIMITS } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Samples as an array of numbers is as good as a `Float32Array` here. */
export type SampleInput = AudioInput | readonly number[];

export function checkSamples(name: string, samples: SampleInput, sampleRate?: number): readonly Float32Array[] {
  const numbers = Array.isArray(samples) && samples.every((sample) => typeof sample === 'number');
  return checkSignal(numbers ? Float32Array.from(samples as number[]) : (samples as AudioInput), name, sampleRate);
}

/**
 * Samples in a PCM format; several channels are interleaved. Integer formats clip at full scale, and take NaN as 0.
 * @example encodePcm(samples, 'int16') // an Int16Array
 */
export function encodePcm<Kind extends Format>(samples: SampleInput, format: Kind): FormatArray<Kind> {
  const channels = checkSamples('samples', samples);
  const encoded = createArray(checkChoice('format', format, FORMATS), channels.length * channels[0].length);
  interleave(encoded, 0, channels, 0, channels[0].length, format);
  return encoded as FormatArray<Kind>;
}

/** The samples in a PCM format's bytes, from -1 to 1. Channels stay interleaved. */
export function decodePcm(bytes: Bytes, format: Format): Float32Array<ArrayBuffer>;
/** With `channels`, an array for each. */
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
