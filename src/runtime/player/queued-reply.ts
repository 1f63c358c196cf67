import { ChunkQueue } from './chunk-queue.js';

/** The audio thread's record of a reply: one continuous piece of audio in a player's queue. */
export class QueuedReply extends ChunkQueue {
  /** The reply's sample rate in Hz, or 0 until its first frame is written. */
  rate = 0;
  /** Whether more audio may be written. */
  isOpen = true;
  hasStarted = false;
  /** Frames that were discarded because the queue was longer than the player's option `maxDelay`. */
  skipped = 0;

  /**
   * @param id The number by which the main thread refers to the reply.
   * @param endsByItself Whether the reply ends after a time without writes, as set by the player's option `endAfter`.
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
