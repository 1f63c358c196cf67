import { checkStatus, isResponse } from '../../io/fetched.js';
import { refuseAudio } from '../../pcm/audio.js';
import { DECODING_ADVICE } from '../../pcm/frame-reader.js';
import { type Layout, rawLayout } from '../../pcm/samples.js';
import { checkCount, checkRate, LIMITS, show } from '../../shared/checks.js';
import type { PlayerData } from './data.js';

/** A source of audio for `play`, which also accepts a promise of one. */
export type PlayerSource = Response | Blob | ReadableStream<PlayerData> | AsyncIterable<PlayerData>;

/** A common interface for reading every kind of source. */
export interface SourceReader {
  /** The source's media type, or '' if it has none. */
  readonly type: string;
  next(): Promise<{ done?: boolean; value?: PlayerData }>;
  cancel(reason?: unknown): Promise<unknown>;
}

const COMPRESSED_TYPES = /^(?:audio|video)\/(?:x-)?(mpeg|mp[234]|ogg|opus|flac|webm|m4a|aac|amr)/i;

/**
 * If the media type names compressed audio or text, returns a function that throws the matching error. The caller
 * throws only after it has seen that the data has no WAV header.
 */
export function refusalOf(type: string): (() => never) | undefined {
  const isCompressed = COMPRESSED_TYPES.test(type);
  if (!isCompressed && !/json|html|event-stream/i.test(type)) return undefined;
  const advice = isCompressed ? DECODING_ADVICE : 'Extract the audio from it, and pass that as an async iterable';
  return () => refuseAudio('The source', `is ${show(type)}, which is not PCM. ${advice}`);
}

/**
 * Returns the layout and rate of samples that have no header. A media type can state the rate, the channel count and
 * G.711 encoding. Services often state the wrong byte order, so the player's byte order is kept.
 */
export function parseMediaType(
  type: string,
  playerLayout: Layout | undefined,
): { raw: Layout | undefined; rate?: number } {
  const [rate, channels] = ['(?:sample_?)?rate', 'channels'].map(
    (name) => new RegExp(`; *${name}="?([\\d.]+)`, 'i').exec(type)?.[1],
  );
  const law = /^audio\/(?:x-)?(?:(pcmu|basic|m?u-?law)|pcma|a-?law)\b/i.exec(type);
  const raw = law ? rawLayout(law[1] ? 'mulaw' : 'alaw', playerLayout?.channels ?? 1) : playerLayout;
  return {
    raw:
      raw && channels
        ? { ...raw, channels: checkCount("The type's channels", Number(channels), LIMITS.channels) }
        : raw,
    rate: rate ? checkRate("The type's rate", Number(rate)) : law && !playerLayout ? 8000 : undefined,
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
