import type { Delivery } from '../src/nodes/link/protocol.js';
import { ARRAYS, type Format, type FormatArray, interleave } from '../src/pcm/formats.js';
import { FrameQueue } from '../src/streaming/frame-queue.js';

interface Stream {
  readonly sampleRate: number;
  readonly band?: number;
}

/** The frames of this quantum that lie within the context's length. */
export function framesToTake({ quantum, endFrame }: Delivery): number {
  return endFrame === Infinity ? quantum : Math.max(0, Math.min(quantum, endFrame - currentFrame)) | 0;
}

/** Cuts a stream into chunks and posts them. Posting copies, so one message serves for all. */
export class Chunker {
  readonly queue: FrameQueue;
  private readonly chunkFrames: number;
  private readonly message: Stream & { data: FormatArray; frame: number };

  constructor(
    private readonly port: MessagePort,
    stream: Stream,
    private readonly format: Format,
    channels: number,
    chunkDuration: number,
    longestWrite: number,
  ) {
    this.chunkFrames = Math.max(1, Math.round(chunkDuration * stream.sampleRate));
    this.queue = new FrameQueue(channels, this.chunkFrames + longestWrite);
    this.message = { ...stream, data: new ARRAYS[format](this.chunkFrames * channels), frame: 0 };
  }

  /** Posts each chunk that the queue has completed. */
  postWhole(): void {
    while (this.queue.length >= this.chunkFrames) this.post(this.chunkFrames);
  }

  /** Posts what is left, as a short chunk. */
  flush(): void {
    const { queue, message } = this;
    const whole = message.data;
    if (queue.length === 0) return;
    message.data = whole.slice(0, queue.length * queue.channels.length);
    this.post(queue.length);
    message.data = whole;
  }

  private post(frames: number): void {
    const { queue, message } = this;
    interleave(message.data, queue.channels, queue.start, this.format);
    this.port.postMessage(message);
    message.frame += frames;
    queue.dropOldest(frames);
  }
}
