import { checkChoice, checkCount, checkExtent, checkLimit, checkOptions, checkRate, LIMITS } from '../checks.js';
import type { ImpulseResponse } from '../design/taps.js';
import { refuseFile } from '../errors.js';
import { type Bytes, deinterleave, ENCODINGS, readBytes, type SampleEncoding } from '../pcm/samples.js';
import { warnOfUnknown } from '../unknown-options.js';
import { decodeText } from './text/decode.js';
import type { TextOptions } from './text/options.js';
import { readText } from './text/read-text.js';
import { isWav, readWav } from './wav-reader.js';

/** Options of {@link readImpulseResponse}. Each settles something that a file may leave open. */
export interface ReadOptions extends TextOptions {
  /** The bytes are samples with no header, in this encoding, little-endian. */
  raw?: SampleEncoding;
  /** How many channels are interleaved in `raw` samples. Default 1. */
  channels?: number;
}

function checkReadOptions(options: ReadOptions): void {
  const { raw, channels, sampleRate, decimal, layout, indexColumn } = checkOptions(options, "{ raw: 'float32' }");
  const known = ['raw', 'sampleRate', 'decimal', 'layout', 'indexColumn', ...(raw ? ['channels'] : [])];
  warnOfUnknown('readImpulseResponse', options, known, { channels: "It goes with 'raw'; other files state their own" });
  if (raw !== undefined) checkChoice('raw', raw, Object.keys(ENCODINGS));
  if (channels !== undefined) checkCount('channels', channels, LIMITS.channels ** 2);
  if (sampleRate !== undefined) checkRate('sampleRate', sampleRate);
  if (decimal !== undefined) checkChoice('decimal', decimal, ['.', ',']);
  if (layout !== undefined) checkChoice('layout', layout, ['columns', 'rows', 'list']);
  if (indexColumn !== undefined) checkChoice('indexColumn', indexColumn, [true, false]);
}

function readRaw(bytes: Uint8Array, encoding: SampleEncoding, channels: number): ImpulseResponse {
  const frameBytes = channels * ENCODINGS[encoding].bytes;
  if (isWav(bytes))
    refuseFile('raw is set, but the file is a WAV, whose header would be read as samples. Leave raw out.');
  if (bytes.length % frameBytes !== 0) {
    refuseFile(
      `The file has ${bytes.length} bytes, but a frame of ${channels} in '${encoding}' takes ${frameBytes}. Check the options raw and channels.`,
    );
  }
  checkExtent(channels, bytes.length / frameBytes);
  return { channels: deinterleave(bytes, encoding, channels) };
}

function read(source: Bytes | string, options: ReadOptions): ImpulseResponse {
  const content = typeof source === 'string' && !options.raw ? source : readBytes('The file', source);
  checkLimit(content.length, LIMITS.fileBytes, `The file has ${content.length} bytes`, 'Trim the response');
  if (typeof content === 'string') return readText(content, options);
  if (options.raw) return readRaw(content, options.raw, options.channels ?? 1);
  return isWav(content) ? readWav(content) : readText(decodeText(content), options);
}

/**
 * Reads a WAV file, coefficient text or raw samples, and tells which from the content. What it cannot be sure of, it refuses.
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
