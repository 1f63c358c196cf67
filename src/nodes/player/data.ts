/**
 * The data and the options that a player's methods accept, and their validation. A reply is one continuous piece of
 * audio, such as one answer of a voice service.
 */

import { refuseAudio } from '../../pcm/audio.js';
import type { PcmData } from '../../pcm/frame-reader.js';
import { TEXT_ENCODINGS, type TextEncoding } from '../../pcm/text-reader.js';
import { times } from '../../shared/arithmetic.js';
import { checkChoice, checkOptions, checkRate, kindOf, refuse, show } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';

/**
 * The name of a reply, such as the ID that a voice service gave it. The number 1 and the string '1' are different
 * names.
 */
export type ReplyName = string | number;

/** The members of a WebCodecs `AudioData` that a player uses. */
export interface AudioDataLike {
  readonly sampleRate: number;
  readonly numberOfChannels: number;
  readonly numberOfFrames: number;
  copyTo(destination: Float32Array, options: { planeIndex: number; format: 'f32-planar' }): void;
}

/**
 * Audio that a player accepts: a typed array of samples, their bytes, the bytes of a WAV file, Base64 or hexadecimal
 * text of such bytes, one array for each channel, an `AudioBuffer` or an `AudioData`.
 */
export type PlayerData = PcmData | string | AudioDataLike;

/** Options of `write`. `play` takes them too. */
export interface WriteOptions {
  /**
   * The sample rate of this reply, in Hz. Default: the player's `sampleRate`. A rate in a WAV header, an `AudioBuffer`
   * or an `AudioData` overrides this option.
   */
  sampleRate?: number;
  /**
   * A name for the reply, which events and results then report. A write with a different name ends the reply that was
   * being written, and starts a new one. Once a name has been cleared, later data with that name is dropped. Default:
   * no name.
   */
  reply?: ReplyName;
  /**
   * How strings encode their bytes: `'base64'` (the default), `'base64-stream'` or `'hex'`. Use `'base64-stream'` if
   * the strings are parts of one long Base64 text.
   */
  encoding?: TextEncoding;
}

/** Options of `end` and `clear`. */
export interface ReplyOptions {
  /** The name of the reply to end or clear. By default, `end` ends the latest reply and `clear` drops all replies. */
  reply?: ReplyName;
}

export function checkName(reply: unknown): ReplyName {
  return typeof reply === 'string' || typeof reply === 'number'
    ? reply
    : refuse('reply', reply, 'a string or a number');
}

function checkOptionalName(reply: unknown): ReplyName | undefined {
  return reply === undefined ? undefined : checkName(reply);
}

/**
 * Returns whether the argument is one that `end` or `clear` receives when it is used as a listener or passed to `then`.
 * Such an argument is `undefined`, `null`, an event, or the result of one of the player's promises.
 */
function isCallbackArgument(argument: unknown): boolean {
  if (typeof argument !== 'object') return argument === undefined;
  return argument === null || 'preventDefault' in argument || 'playedFrames' in argument;
}

/**
 * Returns the name from an argument `{ reply }` of `end` or `clear`. Any other argument gives `undefined` and does not
 * throw, because the method may be used as a callback. If the caller probably meant the argument as a name, as in
 * `clear(1)`, a warning is logged.
 */
export function checkReplyName(method: 'end' | 'clear', options: ReplyOptions | undefined): ReplyName | undefined {
  const keys = kindOf(options) === 'Object' ? Object.keys(options as object) : undefined;
  if (keys && 'reply' in (options as object)) return checkOptionalName(options?.reply);
  if (keys?.length === 0 || isCallbackArgument(options)) return undefined;
  const ignored = keys ? `the option ${show(keys[0])}` : show(options);
  const effect = method === 'end' ? 'ends the latest reply' : 'drops every reply';
  console.warn(`binfold: ${method} ignores ${ignored}, and ${effect}. To name a reply, pass { reply }.`);
  return undefined;
}

export function checkWriteOptions(options: WriteOptions | undefined): WriteOptions {
  // A number is ignored, because `chunks.forEach(player.write)` passes an index as the second argument.
  if (options === undefined || typeof options === 'number') return {};
  const { sampleRate, reply, encoding } = checkOptions(options, '{ sampleRate: 24000 }');
  warnOfUnknown('write', options, ['sampleRate', 'reply', 'encoding'], {
    format: 'Only play takes it',
    channels: 'Only play takes it',
    id: 'To name a reply, pass { reply }',
  });
  return {
    sampleRate: sampleRate === undefined ? undefined : checkRate('sampleRate', sampleRate),
    reply: checkOptionalName(reply),
    encoding: encoding === undefined ? undefined : checkChoice('encoding', encoding, TEXT_ENCODINGS),
  };
}

/** Copies an `AudioData` into an object that can be read like an `AudioBuffer`. Returns other data unchanged. */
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
