import type { ImpulseResponse } from '../design/taps.js';
import { type Bytes, checkBytes } from '../pcm/bytes.js';
import {
  countFrames,
  deinterleave,
  type Frames,
  frameBytes,
  type Layout,
  rawLayout,
  SAMPLE_BYTES,
  type SampleEncoding,
} from '../pcm/samples.js';
import { withoutTags } from '../pcm/signatures.js';
import { isWav } from '../pcm/wav/markers.js';
import { checkChoice, checkCount, checkExtent, checkLimit, checkOptions, checkRate, LIMITS } from '../shared/checks.js';
import { refuseFile } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { isAiff, parseAiff } from './aiff.js';
import { decodeText } from './text/decode.js';
import type { TextOptions } from './text/options.js';
import { parseTapText } from './text/read-text.js';
import { parseWav } from './wav-reader.js';

/** Options of {@link readImpulseResponse}. Each settles something that a file may leave open. */
export interface ReadOptions extends TextOptions {
  /** The bytes are samples with no header, in this encoding: little-endian, but for `'int16be'`. */
  raw?: SampleEncoding | 'int16be';
  /** How many channels are interleaved in `raw` samples. Default 1. */
  channels?: number;
}

export function checkReadOptions(options: ReadOptions): void {
  const { raw, channels, sampleRate, decimal, layout, indexColumn } = checkOptions(options, "{ raw: 'float32' }");
  const known = ['raw', 'sampleRate', 'decimal', 'layout', 'indexColumn', ...(raw ? ['channels'] : [])];
  warnOfUnknown('readImpulseResponse', options, known, { channels: "It goes with 'raw'; other files state their own" });
  if (raw !== undefined) checkChoice('raw', raw, [...Object.keys(SAMPLE_BYTES), 'int16be']);
  if (channels !== undefined) checkCount('channels', channels, LIMITS.channels ** 2);
  if (sampleRate !== undefined) checkRate('sampleRate', sampleRate);
  if (decimal !== undefined) checkChoice('decimal', decimal, ['.', ',']);
  if (layout !== undefined) checkChoice('layout', layout, ['columns', 'rows', 'list']);
  if (indexColumn !== undefined) checkChoice('indexColumn', indexColumn, [true, false]);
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
    );
  if (bytes.length % size !== 0) {
    refuseFile(
      `The file has ${bytes.length} bytes, but a frame of ${layout.channels} in '${layout.encoding}' takes ${size}. Check the options raw and channels.`,
    );
  }
  return { layout, bytes };
}

function read(source: Bytes | string, options: ReadOptions): ImpulseResponse {
  const content = typeof source === 'string' && !options.raw ? source : checkBytes('The file', source);
  checkLimit(content.length, LIMITS.fileBytes, `The file has ${content.length} bytes`, 'Trim the response');
  if (typeof content === 'string') return parseTapText(content, options);
  if (options.raw) return decode([parseRaw(content, rawLayout(options.raw, options.channels ?? 1))]);
  const file = withoutTags(content);
  if (isWav(file)) return decode(parseWav(file).runs);
  return isAiff(file) ? decode([parseAiff(file)]) : parseTapText(decodeText(content), options);
}

/**
 * Reads a WAV or AIFF file, coefficient text or raw samples, and tells which from the content. What it cannot be sure of, it refuses.
 * @example createFilterNode(context, { taps: readImpulseResponse(await file.arrayBuffer()) })
 */
export function readImpulseResponse(source: Bytes | string, options: ReadOptions = {}): ImpulseResponse {
  checkReadOptions(options);
  const response = read(source, options);
  for (const [channel, samples] of response.channels.entries()) {
    const frame = samples.findIndex((sample) => !Number.isFinite(sample));
    if (frame >= 0)
      refuseFile(
        `Frame ${frame} of channel ${channel} is ${samples[frame]}. ${options.raw ? 'Check the option raw' : 'Export the response again'}.`,
      );
  }
  const sampleRate = options.sampleRate ?? response.sampleRate;
  return sampleRate === undefined ? { channels: response.channels } : { channels: response.channels, sampleRate };
}
