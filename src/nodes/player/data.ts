import { refuseAudio } from '../../pcm/audio.js';
import type { PcmData } from '../../pcm/frame-reader.js';
import type { TextEncoding } from '../../pcm/text-reader.js';
import { times } from '../../shared/arithmetic.js';
import { checkChoice, checkOptions, checkRate, kindOf, refuse } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';

/** What a reply may be called. */
export type ReplyName = string | number;

/** The part of a WebCodecs `AudioData` that is read. */
export interface AudioDataLike {
  readonly sampleRate: number;
  readonly numberOfChannels: number;
  readonly numberOfFrames: number;
  copyTo(destination: Float32Array, options: { planeIndex: number; format: 'f32-planar' }): void;
}

/** What a player takes: samples or their bytes, WAV, Base64 or hexadecimal text of either, an array for each channel, an `AudioBuffer` or an `AudioData`. */
export type PlayerData = PcmData | string | AudioDataLike;

/** Options of `write` and `play`. */
export interface WriteOptions {
  /** The rate of this reply's samples, in place of the player's. A header's or a buffer's own comes first. */
  sampleRate?: number;
  /** Names the reply in events. Another name ends the last reply, and writes to one that was cleared are dropped. */
  reply?: ReplyName;
  /** How text holds its bytes. Default `'base64'`. */
  encoding?: TextEncoding;
}

/** Options of `end` and `clear`. */
export interface ReplyOptions {
  /** The one reply that is meant. */
  reply?: ReplyName;
}

function checkName(reply: unknown): ReplyName | undefined {
  const isName = reply === undefined || typeof reply === 'string' || typeof reply === 'number';
  return isName ? reply : refuse('reply', reply, 'a string or a number');
}

/** An event or a promise's result may land here, when the method is a callback. */
export function checkReplyName(method: string, options: ReplyOptions | undefined): ReplyName | undefined {
  if (kindOf(options) === 'Object') return checkName(options?.reply);
  if (typeof options === 'string')
    console.warn(`binfold: ${method} ignores a string. To name a reply, pass { reply }.`);
  return undefined;
}

export function checkWriteOptions(options: WriteOptions | undefined): WriteOptions {
  // As a callback, `write` gets an index here.
  if (options === undefined || typeof options === 'number') return {};
  const { sampleRate, reply, encoding } = checkOptions(options, '{ sampleRate: 24000 }');
  warnOfUnknown('write', options, ['sampleRate', 'reply', 'encoding']);
  return {
    sampleRate: sampleRate === undefined ? undefined : checkRate('sampleRate', sampleRate),
    reply: checkName(reply),
    encoding: encoding === undefined ? undefined : checkChoice('encoding', encoding, ['base64', 'hex']),
  };
}

export function toPcmData(data: PcmData | AudioDataLike): PcmData {
  if (!(typeof data === 'object' && data !== null && 'copyTo' in data && 'numberOfFrames' in data)) return data;
  const { sampleRate, numberOfChannels, numberOfFrames } = data;
  if (!numberOfChannels) refuseAudio('data', 'is an AudioData that has been closed. Close it after the write');
  const channels = times(numberOfChannels, (planeIndex) => {
    const samples = new Float32Array(numberOfFrames);
    data.copyTo(samples, { planeIndex, format: 'f32-planar' });
    return samples;
  });
  return { sampleRate, numberOfChannels, getChannelData: (channel) => channels[channel] };
}
