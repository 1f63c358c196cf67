/** What the readers share: their options, their result and their refusals. */
import { LIMITS } from '../checks.js';
import { BinfoldError } from '../errors.js';
import type { SampleEncoding } from '../pcm/samples.js';

/** A response as read from a file. It may be given as `taps` as it is. */
export interface ImpulseResponse {
  channels: Float32Array<ArrayBuffer>[];
  /** Present if the file or the options state it. */
  sampleRate?: number;
}

/** Options of {@link readImpulseResponse}. Each settles something that a file may leave open. */
export interface ReadOptions {
  /** The bytes are samples with no header, in this encoding, little-endian. */
  raw?: SampleEncoding;
  /** How many channels are interleaved in `raw` samples. Default 1. */
  channels?: number;
  /** The rate in Hz. It replaces any that the file states. */
  sampleRate?: number;
  /** The decimal mark in text. */
  decimal?: '.' | ',';
  /** Whether each column of text is a channel, or each row, or all numbers are one list. */
  layout?: 'columns' | 'rows' | 'list';
  /** Whether the first column is an index or a time, and no channel. */
  indexColumn?: boolean;
}

export function refuseFile(message: string): never {
  throw new BinfoldError('unreadable-file', message);
}

export function refuseAmbiguous(message: string): never {
  throw new BinfoldError('ambiguous-file', message);
}

/** Called before the samples are stored. */
export function checkExtent(channels: number, frames: number): void {
  if (frames === 0) refuseFile('The file holds no samples. Export the response again.');
  if (channels <= LIMITS.channels ** 2 && frames <= LIMITS.tapsPerRow && channels * frames <= LIMITS.tapsInAll) return;
  throw new BinfoldError(
    'limit-exceeded',
    `The file holds at least ${frames} frames in ${channels} channels, but the limits are ${LIMITS.tapsPerRow} frames, ${LIMITS.channels ** 2} channels and ${LIMITS.tapsInAll} samples in all. Trim the response.`,
  );
}
