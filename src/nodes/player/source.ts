import { checkStatus, isResponse } from '../../io/fetched.js';
import { refuseAudio } from '../../pcm/audio.js';
import { FORMATS, type Format } from '../../pcm/formats.js';
import { checkChoice, checkCount, checkOptions, LIMITS, show } from '../../shared/checks.js';
import { warnOfUnknown } from '../../shared/unknown-options.js';
import { checkWriteOptions, type PlayerData, type WriteOptions } from './data.js';

/** Options of `play`. These options override the source's media type. A WAV header in the data overrides both. */
export interface PlayOptions extends WriteOptions {
  /** The sample format of the source. Default: the format that the media type names, or else the player's `format`. */
  format?: Format | 'wav';
  /**
   * The number of interleaved channels in the source, from 1 to 32. Default: the count in the media type, or else the
   * player's `channels`.
   */
  channels?: number;
}

/** A source of audio for `play`, which also accepts a promise of one. */
export type PlayerSource = Response | Blob | ReadableStream<PlayerData> | AsyncIterable<PlayerData>;

/** A common interface for reading every kind of source. */
export interface SourceReader {
  /** The source's media type, or '' if it has none. */
  readonly type: string;
  next(): Promise<{ done?: boolean; value?: PlayerData }>;
  cancel(reason?: unknown): Promise<unknown>;
}

export function checkPlayOptions(options: PlayOptions | undefined): PlayOptions {
  // A number is ignored, because `sources.map(player.play)` passes an index as the second argument.
  if (options === undefined || typeof options === 'number') return {};
  const { format, channels, sampleRate, reply, encoding } = checkOptions(options, '{ sampleRate: 24000 }');
  warnOfUnknown('play', options, ['format', 'channels', 'sampleRate', 'reply', 'encoding']);
  return {
    ...checkWriteOptions({ sampleRate, reply, encoding }),
    format: format === undefined ? undefined : checkChoice('format', format, [...FORMATS, 'wav']),
    channels: channels === undefined ? undefined : checkCount('channels', channels, LIMITS.channels),
  };
}

export function openSource(source: PlayerSource, type = ''): SourceReader {
  if (isResponse(source)) {
    checkStatus(source);
    return openSource(source.body ?? new Blob([]), source.headers.get('content-type') ?? '');
  }
  const given = Object(source) as Partial<Blob & ReadableStream<PlayerData> & AsyncIterable<PlayerData>>;
  if (given.stream) return openSource(given.stream(), given.type);
  if (given.getReader && !given.locked) {
    const reader = given.getReader();
    return { type, next: () => reader.read(), cancel: (reason) => reader.cancel(reason) };
  }
  const iterator = given.locked ? undefined : given[Symbol.asyncIterator]?.();
  if (iterator) return { type, next: () => iterator.next(), cancel: async () => iterator.return?.() };
  return refuseAudio(
    'source',
    `is ${show(source)}, but it must be a Response, a Blob, an unlocked ReadableStream or an async iterable. For a URL, pass fetch(url). For other data, use write()`,
  );
}
