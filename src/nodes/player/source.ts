import { checkStatus, isResponse } from '../../io/fetched.js';
import { refuseAudio } from '../../pcm/audio.js';
import { DECODING_ADVICE } from '../../pcm/frame-reader.js';
import { type Layout, rawLayout } from '../../pcm/samples.js';
import { checkCount, checkRate, LIMITS, show } from '../../shared/checks.js';
import type { PlayerData } from './data.js';

/** What `play` takes, or a promise of. */
export type PlayerSource = Response | Blob | ReadableStream<PlayerData> | AsyncIterable<PlayerData>;

/** A source, opened. */
export interface SourceReader {
  /** Its media type, or ''. */
  readonly type: string;
  next(): Promise<{ done?: boolean; value?: PlayerData }>;
  cancel(reason?: unknown): Promise<unknown>;
}

const COMPRESSED_TYPES = /^(?:audio|video)\/(?:x-)?(mpeg|mp[234]|ogg|opus|flac|webm|m4a|aac|amr)/i;

/** Returns what refuses a source of that type, if it is no PCM. A WAV header still comes first. */
export function refusalOf(type: string): (() => never) | undefined {
  const isCompressed = COMPRESSED_TYPES.test(type);
  if (!isCompressed && !/json|html|event-stream/i.test(type)) return undefined;
  const cure = isCompressed ? DECODING_ADVICE : 'Pass an async iterable of the audio in it';
  return () => refuseAudio('The source', `is ${show(type)}, and no PCM. ${cure}`);
}

/** A type may state the rate, the channels and G.711. Its byte order is not to be trusted, and stays the player's. */
export function parseMediaType(type: string, usual: Layout | undefined): { raw: Layout | undefined; rate?: number } {
  const [rate, channels] = ['(?:sample_?)?rate', 'channels'].map(
    (name) => new RegExp(`; *${name}="?([\\d.]+)`, 'i').exec(type)?.[1],
  );
  const law = /^audio\/(?:x-)?(?:(pcmu|basic|m?u-?law)|pcma|a-?law)\b/i.exec(type);
  const raw = law ? rawLayout(law[1] ? 'mulaw' : 'alaw', usual?.channels ?? 1) : usual;
  return {
    raw:
      raw && channels
        ? { ...raw, channels: checkCount("The type's channels", Number(channels), LIMITS.channels) }
        : raw,
    rate: rate ? checkRate("The type's rate", Number(rate)) : law && !usual ? 8000 : undefined,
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
    `is ${show(source)}, but it must be a Response, a Blob, an unlocked ReadableStream or an async iterable. Fetch an address, and write other data`,
  );
}
