import { ChunkQueue } from './chunk-queue.js';

/** The audio thread's record of a reply: one continuous piece of audio in a player's queue. */
export class QueuedReply extends ChunkQueue {
  /** The reply's sample rate, or 0 until its first frame is written. */
  rate = 0;
  /** Whether more audio may be written. */
  isOpen = true;
  hasStarted = false;
  /** Frames that were discarded because the queue was longer than `maxDelay`. */
  skipped = 0;

  /**
   * @param id The number by which the main thread refers to the reply.
   * @param endsByItself Whether the player's `endAfter` option applies to the reply.
   * @param lastWrite The time of the latest write, in output frames since the player was created.
   */
  constructor(
    readonly id: number,
    readonly endsByItself: boolean,
    public lastWrite: number,
  ) {
    super();
  }

  /** Whether the reply has no audio left, and accepts no more. */
  get isFinished(): boolean {
    return !this.isOpen && this.length === 0;
  }
}
