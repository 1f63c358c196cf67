/**
 * Reads the sources that were passed to `play`. Each source becomes one reply, which is one continuous piece of audio
 * in the player's queue. Sources are read one at a time, in the order of the queue, and only as fast as playback needs
 * them.
 */

import { chooseLayout, type RawInput } from '../../pcm/choose-layout.js';
import { FrameReader } from '../../pcm/frame-reader.js';
import { parseMediaType } from '../../pcm/media-type.js';
import { isTyped } from '../../shared/checks.js';
import type { PlayerData, WriteOptions } from './data.js';
import type { Reply } from './reply.js';
import type { ReplyList } from './reply-list.js';
import type { PlayOptions, SourceReader } from './source.js';

/** Reading stops while this many seconds of audio are waiting to be played. */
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
  /** Callbacks that the next `wake` calls. */
  private readonly sleepers: (() => void)[] = [];
  /** For each reply whose source waits for its turn, the callback that continues the reading. */
  private readonly waiting = new WeakMap<Reply, () => void>();

  /** `input` is the player's description of samples that have no header. */
  constructor(
    private readonly replies: ReplyList,
    private readonly sink: ReplySink,
    private readonly input: RawInput,
    private readonly isOffline: boolean,
  ) {}

  /** Whether reading must wait for playback. An offline context needs all its audio first, so it has no limit. */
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

  /** Resolves at the next `wake`. */
  nextChange(): Promise<void> {
    return new Promise((resolve) => this.sleepers.push(resolve));
  }

  /** Must be called when the queue has changed, so that a waiting source can check whether it may be read. */
  wake(): void {
    const { reading } = this.replies;
    if (reading) this.waiting.get(reading)?.();
    for (const resolve of this.sleepers.splice(0)) resolve();
  }

  /** Sets up the decoding of a source with the given media type. Returns a function that queues one piece of it. */
  private prepare(reply: Reply, mediaType: string, options: PlayOptions): (piece: PlayerData) => void {
    const { raw, rate, refusal } = chooseLayout(options, mediaType, this.input);
    const isTypedAsText = parseMediaType(mediaType).content === 'text';
    // The encodings 'base64' and 'hex' describe strings, so they apply to bytes only if those are typed as text. A body
    // is one text, which the network cuts anywhere.
    const isEncoded = options.encoding === 'base64-stream' || (isTypedAsText && options.encoding !== undefined);
    const decoder = isEncoded ? new TextDecoder() : undefined;
    const encoding = isEncoded && options.encoding === 'base64' ? 'base64-stream' : options.encoding;
    // The player's own rate is not passed on, so that a reply can keep the rate of an earlier WAV header.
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
