import { type Bytes, checkBytes, NO_BYTES } from '../pcm/bytes.js';
import { deinterleave, type Frames, type Layout } from '../pcm/samples.js';
import { withoutTags } from '../pcm/signatures.js';
import { refuseTruncated } from '../pcm/wav/format.js';
import { WavParser } from '../pcm/wav/parser.js';
import { refuseFile } from '../shared/errors.js';

/**
 * Parses a complete WAV file into runs (consecutive pieces) of encoded frames. Concatenated WAV files are read as one
 * file if they have the same sample rate and channel count.
 */
export function parseWav(bytes: Uint8Array): { runs: Frames[]; layout: Layout } {
  const parser = new WavParser();
  const runs = [...parser.read(bytes, true)];
  const layout = runs[0]?.layout ?? parser.layout ?? refuseTruncated('it has no bytes');
  const other = runs.find(
    (run) => run.layout.sampleRate !== layout.sampleRate || run.layout.channels !== layout.channels,
  );
  if (other)
    refuseFile(
      `The bytes hold several WAV files, with ${layout.channels} and ${other.layout.channels} channels at ${layout.sampleRate} and ${other.layout.sampleRate} Hz. Read each file separately.`,
    );
  return { runs, layout };
}

/** The result of {@link decodeWav}. */
export interface DecodedWav {
  /** The samples of each channel, with full scale at -1 and 1. */
  channels: Float32Array<ArrayBuffer>[];
  /** The sample rate of the file, in Hz. */
  sampleRate: number;
}

/**
 * Decodes a WAV file of any length, without resampling it.
 *
 * @param bytes - The complete file, as a buffer or any typed array.
 * @returns One array for each channel, and the sample rate of the file.
 * @throws {BinfoldError} `unreadable-file` if the bytes are not a WAV file, or the file is truncated, damaged or
 *   compressed.
 * @example
 * ```ts
 * const { channels, sampleRate } = decodeWav(await file.arrayBuffer());
 * ```
 */
export function decodeWav(bytes: Bytes): DecodedWav {
  const { runs, layout } = parseWav(withoutTags(checkBytes('bytes', bytes)));
  return { channels: deinterleave([{ layout, bytes: NO_BYTES }, ...runs]), sampleRate: layout.sampleRate };
}
