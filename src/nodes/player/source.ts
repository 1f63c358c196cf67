import { checkStatus, isResponse } from '../../io/fetched.js';
import { refuseAudio } from '../../pcm/audio.js';
import { show } from '../../shared/checks.js';
import type { PlayerData } from './data.js';

/** What `play` takes. */
export type PlayerSource = Response | Blob | ReadableStream<PlayerData> | AsyncIterable<PlayerData>;

/** A source, opened. */
export interface Pieces {
  next(): Promise<{ done?: boolean; value?: PlayerData }>;
  cancel(reason?: unknown): Promise<unknown>;
}

const COMPRESSED_TYPES = /^(?:audio|video)\/(?:x-)?(mpeg|mp3|ogg|opus|flac|webm|mp4|m4a|aac)/i;

function checkType(response: Response): void {
  const type = response.headers.get('content-type') ?? '';
  const isCompressed = COMPRESSED_TYPES.test(type);
  if (!isCompressed && !/json|html|event-stream/i.test(type)) return;
  response.body?.cancel().catch(() => {});
  const cure = isCompressed
    ? "Ask for PCM or WAV, or decode it with decodeAudioData or WebCodecs' AudioDecoder"
    : 'Pass an async iterable of the audio in it';
  refuseAudio('The response', `is ${show(type)}, and no PCM. ${cure}`);
}

export function openSource(source: PlayerSource): Pieces {
  if (isResponse(source)) {
    checkStatus(source);
    checkType(source);
    return openSource(source.body ?? new Blob([]));
  }
  const given = Object(source) as Partial<Blob & ReadableStream<PlayerData> & AsyncIterable<PlayerData>>;
  if (given.stream) return openSource(given.stream());
  if (given.getReader && !given.locked) {
    const reader = given.getReader();
    return { next: () => reader.read(), cancel: (reason) => reader.cancel(reason) };
  }
  const iterator = given.locked ? undefined : given[Symbol.asyncIterator]?.();
  if (iterator) return { next: () => iterator.next(), cancel: async () => iterator.return?.() };
  return refuseAudio(
    'source',
    `is ${show(source)}, but it must be a Response, an unlocked ReadableStream or an async iterable. Await a promise first, and write other data`,
  );
}
