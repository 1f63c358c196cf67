import { ChunkQueue } from './chunk-queue.js';

/** A reply as the audio thread has it. */
export class QueuedReply extends ChunkQueue {
  /** 0 until its first frame. */
  rate = 0;
  isOpen = true;
  hasStarted = false;
  skipped = 0;

  /** `lastWrite` is in output frames since the player began. */
  constructor(
    readonly id: number,
    readonly endsByItself: boolean,
    public lastWrite: number,
  ) {
    super();
  }
}
