import { refuseAudio } from '../../pcm/audio.js';
import { decodeBase64 } from '../../pcm/base64.js';
import type { PcmData } from '../../pcm/frame-reader.js';
import { times } from '../../shared/arithmetic.js';
import { checkOptions, checkRate, refuse } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import type { ReplyName } from './replies.js';

/** The part of a WebCodecs `AudioData` that is read. */
export interface AudioDataLike {
  readonly sampleRate: number;
  readonly numberOfChannels: number;
  readonly numberOfFrames: number;
  copyTo(destination: Float32Array, options: { planeIndex: number; format: 'f32-planar' }): void;
}

/** What a player takes: samples or their bytes, WAV, Base64 of either, an array for each channel, an `AudioBuffer` or an `AudioData`. */
export type PlayerData = PcmData | string | AudioDataLike;

/** Options of `write` and `play`. */
export interface WriteOptions {
  /** The rate of this reply's samples, in place of the player's. A header's or a buffer's own comes first. */
  sampleRate?: number;
  /** Names the reply in events. Another name ends the last reply, and writes to one that was cleared are dropped. */
  reply?: ReplyName;
}

export function readWriteOptions(options: WriteOptions | undefined): WriteOptions {
  // As a callback, `write` gets an index here.
  if (options === undefined || typeof options === 'number') return {};
  const { sampleRate, reply } = checkOptions(options, '{ sampleRate: 24000 }');
  warnOfUnknown('write', options, ['sampleRate', 'reply']);
  if (reply !== undefined && typeof reply !== 'string' && typeof reply !== 'number')
    refuse('reply', reply, 'a string or a number');
  return { sampleRate: sampleRate === undefined ? undefined : checkRate('sampleRate', sampleRate), reply };
}

export function toPcmData(data: PlayerData): PcmData {
  if (typeof data === 'string') return decodeBase64(data);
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
