import type { ImpulseResponse } from '../design/taps.js';
import { type Bytes, checkBytes } from '../pcm/bytes.js';
import {
  countFrames,
  deinterleave,
  type Frames,
  frameBytes,
  type Layout,
  rawLayout,
  type SampleEncoding,
} from '../pcm/samples.js';
import { withoutTags } from '../pcm/signatures.js';
import { isWav } from '../pcm/wav/markers.js';
import { checkChoice, checkCount, checkExtent, checkLimit, checkOptions, checkRate, LIMITS } from '../shared/checks.js';
import { refuseFile } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { isAiff, parseAiff } from './aiff.js';
import { decodeText } from './text/decode.js';
import { DECIMAL_OPTION, INDEX_OPTION, LAYOUT_OPTION, RAW_OPTION, type TextOptions } from './text/options.js';
import { parseTapText } from './text/read-text.js';
import { parseWav } from './wav-reader.js';

/** Options of {@link readImpulseResponse}. They supply information that a file may lack. */
export interface ReadOptions extends TextOptions {
  /**
   * Reads the bytes as headerless samples in this sample format. All formats except `'int16be'` are little-endian. By
   * default, the file type is detected from the content.
   */
  raw?: SampleEncoding | 'int16be';
  /** The number of interleaved channels in `raw` samples. Default 1. */
  channels?: number;
}

export function checkReadOptions(options: ReadOptions): void {
  const { raw, channels, sampleRate, decimal, layout, indexColumn } = checkOptions(options, "{ raw: 'float32' }");
  const known = ['raw', 'sampleRate', 'decimal', 'layout', 'indexColumn', ...(raw ? ['channels'] : [])];
  warnOfUnknown('readImpulseResponse', options, known, {
    channels: "It applies only together with 'raw', because other files state their own channel count",
  });
  if (raw !== undefined) checkChoice('raw', raw, RAW_OPTION.choices);
  if (channels !== undefined) checkCount('channels', channels, LIMITS.channels ** 2);
  if (sampleRate !== undefined) checkRate('sampleRate', sampleRate);
  if (decimal !== undefined) checkChoice('decimal', decimal, DECIMAL_OPTION.choices);
  if (layout !== undefined) checkChoice('layout', layout, LAYOUT_OPTION.choices);
  if (indexColumn !== undefined) checkChoice('indexColumn', indexColumn, INDEX_OPTION.choices);
}

function decode(runs: readonly Frames[]): ImpulseResponse {
  checkExtent(runs[0]?.layout.channels, countFrames(runs));
  return { channels: deinterleave(runs), sampleRate: runs[0].layout.sampleRate || undefined };
}

function parseRaw(bytes: Uint8Array, layout: Layout): Frames {
  const size = frameBytes(layout);
  if (isWav(bytes) || isAiff(bytes))
    refuseFile(
      `raw is set, but the file is ${isWav(bytes) ? 'a WAV' : 'an AIFF'}, whose header would be read as samples. Leave raw out.`,
      { option: 'raw' },
    );
  if (bytes.length % size !== 0) {
    refuseFile(
      `The file has ${bytes.length} bytes, but a frame of ${layout.channels} in '${layout.encoding}' takes ${size}. Check the options raw and channels.`,
      RAW_OPTION,
    );
  }
  return { layout, bytes };
}

function parseFile(source: Bytes | string, options: ReadOptions): ImpulseResponse {
  const content = typeof source === 'string' && !options.raw ? source : checkBytes('The file', source);
  checkLimit(content.length, LIMITS.fileBytes, `The file has ${content.length} bytes`, 'Trim the response');
  if (typeof content === 'string') return parseTapText(content, options);
  if (options.raw) return decode([parseRaw(content, rawLayout(options.raw, options.channels ?? 1))]);
  const file = withoutTags(content);
  if (isWav(file)) return decode(parseWav(file).runs);
  return isAiff(file) ? decode([parseAiff(file)]) : parseTapText(decodeText(content), options);
}

/**
 * Reads an impulse response from a WAV file, an AIFF file, coefficient text or raw samples. The format is detected from
 * the content. If the content can be read in more than one way, the function throws instead of guessing.
 *
 * @param source - The bytes of a file, or the text itself.
 * @param options - Information that the file may lack, such as its decimal mark or sample rate.
 * @returns One array for each channel, and the sample rate if it is known. The result can be passed as `taps`.
 * @throws {BinfoldError} `unreadable-file` if the file is damaged or is not an FIR impulse response, `ambiguous-file`
 *   if it can be read in more than one way, or `limit-exceeded` if it is too large.
 * @example
 * ```ts
 * const taps = readImpulseResponse(await file.arrayBuffer());
 * const filter = await createFilterNode(context, { taps });
 * ```
 */
export function readImpulseResponse(source: Bytes | string, options: ReadOptions = {}): ImpulseResponse {
  checkReadOptions(options);
  const response = parseFile(source, options);
  for (const [channel, samples] of response.channels.entries()) {
    const frame = samples.findIndex((sample) => !Number.isFinite(sample));
    if (frame >= 0)
      refuseFile(
        `Frame ${frame} of channel ${channel} is ${samples[frame]}. ${options.raw ? 'Check the option raw' : 'Export the response again'}.`,
        options.raw && RAW_OPTION,
      );
  }
  const sampleRate = options.sampleRate ?? response.sampleRate;
  return sampleRate === undefined ? { channels: response.channels } : { channels: response.channels, sampleRate };
}
