import { checkChoice } from '../../shared/checks.js';
import { SAMPLE_BYTES } from '../samples.js';

const TAGS = { uint8: 1, int16: 1, int24: 1, int32: 1, float32: 3, alaw: 6, mulaw: 7 };

/** Validates a format for writing to a WAV file. WAV cannot hold `'int8'` or `'int16be'`. */
export function checkWavFormat(name: string, format: unknown): keyof typeof TAGS {
  return checkChoice(name, format, Object.keys(TAGS) as (keyof typeof TAGS)[]);
}

/** The most bytes of samples for which a header can state the real size. Its size fields have 32 bits. */
export const MAX_WAV_BYTES = 2 ** 32 - 2 ** 17;

/**
 * Serializes header fields. Each field is either ASCII text, or a little-endian integer as `[value, size in bytes]`.
 */
function pack(fields: readonly (string | readonly [number, number])[]): number[] {
  return fields.flatMap((field) =>
    typeof field === 'string'
      ? Array.from(field, (letter) => letter.charCodeAt(0))
      : Array.from({ length: field[1] }, (_, byte) => (field[0] >>> (8 * byte)) & 0xff),
  );
}

/**
 * Builds a WAV header. If `frames` is infinite or too large, the size fields get the placeholder 0xffffffff, which
 * means that the length is unknown. `padding` is the number of bytes that follow the samples in the file.
 */
export function wavHeader(
  format: keyof typeof TAGS,
  channels: number,
  sampleRate: number,
  frames: number,
  padding = 0,
): Uint8Array<ArrayBuffer> {
  const [rate, size, isInteger] = [Math.round(sampleRate), channels * SAMPLE_BYTES[format], TAGS[format] === 1];
  const counted = (count: number): readonly [number, number] => [size * frames > MAX_WAV_BYTES ? 0xffffffff : count, 4];
  const body = [
    ...pack(['WAVEfmt ', [isInteger ? 16 : 18, 4], [TAGS[format], 2], [channels, 2], [rate, 4]]),
    ...pack([
      [rate * size, 4],
      [size, 2],
      [8 * SAMPLE_BYTES[format], 2],
    ]),
    // Formats other than integer PCM need an extension size field, and a `fact` chunk with the number of frames.
    ...(isInteger ? [] : pack([[0, 2], 'fact', [4, 4], counted(frames)])),
    ...pack(['data', counted(size * frames)]),
  ];
  return Uint8Array.from([...pack(['RIFF', counted(body.length + size * frames + padding)]), ...body]);
}
