/**
 * Reads the sources that were passed to `play`. Each source becomes one reply, which is one continuous piece of audio
 * in the player's queue. Sources are read one at a time, in the order of the queue, and only as fast as playback needs
 * them.
 */

import { FrameReader } from '../../pcm/frame-reader.js';
import type { Layout } from '../../pcm/samples.js';
import type { PlayerData, WriteOptions } from './data.js';
import type { Reply } from './reply.js';
import type { ReplyList } from './reply-list.js';
import { parseMediaType, refusalOf, type SourceReader } from './source.js';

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

  /** `raw` is the player's layout for samples that have no header. */
  constructor(
    private readonly replies: ReplyList,
    private readonly sink: ReplySink,
    private readonly raw: Layout | undefined,
    private readonly isOffline: boolean,
  ) {}

  /** Whether reading must wait for playback. An offline context needs all its audio first, so it has no limit. */
  get isFull(): boolean {
    return !this.isOffline && this.replies.bufferedSeconds(this.replies.reading) >= READ_AHEAD;
  }

  /** Reads a reply's source to its end. An error is stored in `reply.failure`, so the promise never rejects. */
  async feed(reply: Reply, opening: Promise<SourceReader>, options: WriteOptions): Promise<void> {
    try {
      const source = await opening;
      const refuseType = refusalOf(source.type);
      const { raw, rate } = parseMediaType(source.type, this.raw);
      reply.reader = new FrameReader(refuseType ? undefined : raw, true);
      for (;;) {
        while (reply.source && (this.replies.reading !== reply || this.isFull)) await this.nextChange();
        const piece = reply.source && (await source.next());
        if (!piece || !reply.source) return;
        if (piece.done) break;
        try {
          this.sink.append(reply, piece.value as PlayerData, { ...options, sampleRate: options.sampleRate ?? rate });
        } catch (error) {
          if (!reply.reader.layout) refuseType?.();
          throw error;
        }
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
    for (const resolve of this.sleepers.splice(0)) resolve();
  }
}
