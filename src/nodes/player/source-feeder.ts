/**
 * Reads the sources that were passed to a player's `play` method. Each source becomes one reply, which is one
 * continuous piece of audio in the player's queue. Sources are read one at a time, in the order of the queue. Reading
 * stays at most about `READ_AHEAD` seconds ahead of playback.
 */

import { chooseLayout, type RawInput } from '../../pcm/choose-layout.js';
import { FrameReader } from '../../pcm/frame-reader.js';
import { parseMediaType } from '../../pcm/media-type.js';
import { isTyped } from '../../shared/checks.js';
import type { PlayerData, WriteOptions } from './data.js';
import type { Reply } from './reply.js';
import type { ReplyList } from './reply-list.js';
import type { PlayOptions, SourceReader } from './source.js';

/**
 * Reading a source pauses when it is this many seconds ahead of playback. Audio that is queued before the source counts
 * toward this time. Audio that is queued after it does not.
 */
const READ_AHEAD = 60;

/** The player's operations that the feeder calls. */
export interface ReplySink {
  /** Queues one piece of a source. Throws if the piece is refused. */
  append(reply: Reply, data: PlayerData, options: WriteOptions): void;
  /** Called when reading a source is over, because the source ended or failed. */
  onEnd(reply: Reply): void;
  /** Called when reading cannot continue until some of the queue has played. */
  onFull(): void;
}

export class SourceFeeder {
  /** The `resolve` functions of the pending promises of `nextChange`. */
  private readonly sleepers: (() => void)[] = [];
  /** For each reply whose source is waiting to be read, the callback that resumes its loop in `feed`. */
  private readonly waiting = new WeakMap<Reply, () => void>();

  /** `input` holds the player's default format and sample rate, for sources that have no WAV header. */
  constructor(
    private readonly replies: ReplyList,
    private readonly sink: ReplySink,
    private readonly input: RawInput,
    private readonly isOffline: boolean,
  ) {}

  /**
   * Whether reading must pause until more audio has played. This is never true in an offline context, which needs all
   * its audio before it starts to render.
   */
  get isFull(): boolean {
    return !this.isOffline && this.replies.bufferedSeconds(this.replies.reading) >= READ_AHEAD;
  }

  /** Reads a reply's source to its end. An error is stored in `reply.failure`, so the promise never rejects. */
  async feed(reply: Reply, opening: Promise<SourceReader>, options: PlayOptions): Promise<void> {
    try {
      const source = await opening;
      const append = this.prepare(reply, source.type, options);
      for (;;) {
        while (reply.source && (this.replies.reading !== reply || this.isFull))
          await new Promise<void>((resolve) => this.waiting.set(reply, resolve));
        const piece = reply.source && (await source.next());
        if (!piece || !reply.source) return;
        if (piece.done) break;
        append(piece.value as PlayerData);
        if (this.isFull) this.sink.onFull();
      }
    } catch (error) {
      if (reply.source) reply.failure = { error };
    }
    this.sink.onEnd(reply);
  }

  /** Returns a promise that resolves at the next call of `wake`. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => this.sleepers.push(resolve));
  }

  /**
   * Wakes the loop in `feed` that reads the current source, so that it checks again whether the queue has room. Also
   * resolves the promises of `nextChange`. Call this whenever the queue changes.
   */
  wake(): void {
    const { reading } = this.replies;
    if (reading) this.waiting.get(reading)?.();
    for (const resolve of this.sleepers.splice(0)) resolve();
  }

  /** Sets up the decoding of a source with the given media type. Returns a function that queues one piece of it. */
  private prepare(reply: Reply, mediaType: string, options: PlayOptions): (piece: PlayerData) => void {
    const { raw, rate, refusal } = chooseLayout(options, mediaType, this.input);
    const isTypedAsText = parseMediaType(mediaType).content === 'text';
    // Decide whether the source's bytes are Base64 or hexadecimal text. With 'base64-stream' they always are. The
    // options 'base64' and 'hex' normally describe only strings, so they apply to bytes only if the media type is text.
    // Such bytes are one text that the network splits anywhere, so 'base64' is then treated as 'base64-stream'.
    const isEncoded = options.encoding === 'base64-stream' || (isTypedAsText && options.encoding !== undefined);
    const decoder = isEncoded ? new TextDecoder() : undefined;
    const encoding = isEncoded && options.encoding === 'base64' ? 'base64-stream' : options.encoding;
    // Leave `sampleRate` undefined if it is only the player's default. A source may hold a WAV file followed by raw
    // samples. Those samples should keep the WAV file's rate, and an explicit `sampleRate` would override it.
    const sampleRate = options.sampleRate ?? (rate === this.input.rate ? undefined : rate || undefined);
    const mayBeText = !isEncoded && (options.encoding !== undefined || (isTypedAsText && !options.format));
    reply.reader = new FrameReader(raw, true, reply.reader.detect, mayBeText);
    return (piece) => {
      const data =
        decoder && isTyped(piece, 'Uint8Array') ? decoder.decode(piece as Uint8Array, { stream: true }) : piece;
      try {
        this.sink.append(reply, data, { sampleRate, encoding });
      } catch (error) {
        throw (!reply.reader.layout && refusal) || error;
      }
    };
  }
}
