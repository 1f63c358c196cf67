import { allocate } from '../allocate.js';
import { checkChoice, isTyped } from '../checks.js';
import { type Audio, readSignal, refuseAudio } from '../pcm/audio.js';
import { type Bytes, readBytes } from '../pcm/bytes.js';
import { ARRAYS, FORMATS, type Format, type FormatArray, interleave } from '../pcm/formats.js';
import { deinterleave, rawLayout, SAMPLE_BYTES } from '../pcm/samples.js';

/** Samples as an array of numbers is as good as a `Float32Array` here. */
export type Samples = Audio | Float64Array | readonly number[];

export function readSamples(name: string, samples: Samples): readonly Float32Array[] {
  const numbers =
    isTyped(samples, 'Float64Array') ||
    (Array.isArray(samples) && samples.every((sample) => typeof sample === 'number'));
  return readSignal(numbers ? Float32Array.from(samples as number[]) : (samples as Audio), name);
}

/**
 * Samples in a wire format; several channels are interleaved. Integer formats clip at full scale, and take NaN as 0.
 * @example encodePcm(samples, 'int16') // an Int16Array
 */
export function encodePcm<Kind extends Format>(samples: Samples, format: Kind): FormatArray<Kind> {
  const channels = readSamples('samples', samples);
  const encoded = allocate<FormatArray>(
    ARRAYS[checkChoice('format', format, FORMATS)],
    channels.length * channels[0].length,
  );
  interleave(encoded, 0, channels, 0, channels[0].length, format);
  return encoded as FormatArray<Kind>;
}

/** The samples in a wire format's bytes, from -1 to 1. Channels stay interleaved. */
export function decodePcm(bytes: Bytes, format: Format): Float32Array<ArrayBuffer> {
  const view = readBytes('bytes', bytes);
  const size = SAMPLE_BYTES[checkChoice('format', format, FORMATS)];
  if (view.length % size !== 0) {
    refuseAudio(
      'bytes',
      `has ${view.length} bytes, but a sample in '${format}' takes ${size}. Keep the last ${view.length % size} for the next call`,
    );
  }
  return deinterleave([{ bytes: view, layout: rawLayout(format, 1) }])[0];
}
