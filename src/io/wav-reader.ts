import { type Bytes, checkBytes, NO_BYTES } from '../pcm/bytes.js';
import { deinterleave, type Frames, type Layout } from '../pcm/samples.js';
import { withoutTags } from '../pcm/signatures.js';
import { refuseTruncated } from '../pcm/wav/format.js';
import { WavParser } from '../pcm/wav/parser.js';
import { checkFlag, checkOptions } from '../shared/checks.js';
import { BinfoldError, refuseFile } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/**
 * Parses a whole WAV file, and returns its undecoded samples as a list of runs (consecutive pieces). Concatenated WAV
 * files are read as one file if they have the same sample rate and channel count.
 */
export function parseWav(bytes: Uint8Array, allowTruncated = false): { runs: Frames[]; layout: Layout } {
  const parser = new WavParser(undefined, { allowTruncated });
  const runs = [...parser.read(bytes, true)];
  const layout =
    runs[0]?.layout ??
    parser.layout ??
    refuseTruncated(bytes.length > 0 ? 'it ends inside its header' : 'it has no bytes');
  const other = runs.find(
    (run) => run.layout.sampleRate !== layout.sampleRate || run.layout.channels !== layout.channels,
  );
  if (other)
    refuseFile(
      `The bytes hold several WAV files, with ${layout.channels} and ${other.layout.channels} channels at ${layout.sampleRate} and ${other.layout.sampleRate} Hz. Read each file separately.`,
    );
  return { runs, layout };
}

/** Options of {@link decodeWav}. */
export interface DecodeWavOptions {
  /** If `true`, a truncated file is not an error, and its complete frames are returned. Default `false`. */
  allowTruncated?: boolean;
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
 * @param options - Whether to accept a truncated file.
 * @returns One array for each channel, and the sample rate of the file.
 * @throws {BinfoldError} `unreadable-file` if the bytes are not a WAV file, or the file is damaged or compressed. A
 *   truncated file throws too, unless `allowTruncated` is set.
 * @example
 * ```ts
 * const { channels, sampleRate } = decodeWav(await file.arrayBuffer());
 * ```
 */
export function decodeWav(bytes: Bytes, options: DecodeWavOptions = {}): DecodedWav {
  // `files.map(decodeWav)` passes an index in place of the options.
  const given = typeof options === 'number' ? {} : checkOptions(options, '{ allowTruncated: true }');
  warnOfUnknown('decodeWav', given, ['allowTruncated']);
  const file = withoutTags(checkBytes('bytes', bytes));
  const { runs, layout } = checkFlag('allowTruncated', given.allowTruncated) ? parseWav(file, true) : parseWhole(file);
  return { channels: deinterleave([{ layout, bytes: NO_BYTES }, ...runs]), sampleRate: layout.sampleRate };
}

/**
 * Parses a file, and throws if it is truncated or damaged. For a truncated file, the error suggests `allowTruncated`.
 */
function parseWhole(file: Uint8Array): ReturnType<typeof parseWav> {
  try {
    return parseWav(file);
  } catch (error) {
    if (!(error instanceof BinfoldError)) throw error;
    // Parse again with `allowTruncated`. If that throws too, the option would not help, and its error is the one to
    // report.
    parseWav(file, true);
    return refuseFile(`${error.message} To decode the frames that are there, set allowTruncated: true.`, {
      option: 'allowTruncated',
      choices: [true],
    });
  }
}
