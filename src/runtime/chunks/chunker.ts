import {
  createArray,
  elementCount,
  type Format,
  type FormatArray,
  fillSilence,
  interleave,
} from '../../pcm/formats.js';
import type { BandSink } from '../band-group.js';
import { FrameQueue } from '../frame-queue.js';
import type { InputClock } from './input-clock.js';

/** The part of `MessagePort` that a chunker uses. */
export interface ChunkPort {
  postMessage(message: unknown): void;
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
}

/** The fields that are the same in every chunk of a stream. */
interface Label {
  readonly sampleRate: number;
  readonly band?: number;
}

type Message = Label & { data: FormatArray; frame: number; contextTime: number };

/**
 * Size in bytes up to which a chunk is posted by copying, so that one array can be reused for every chunk. A larger
 * chunk would take too long to copy, so its array is transferred and a new one is allocated.
 */
const MAX_COPIED = 2 ** 16;

/** Encodes the frames that are written to `queue` as interleaved PCM, and posts them in chunks of equal length. */
export class Chunker implements BandSink {
  queue: FrameQueue;
  isClosed = false;
  private readonly port: ChunkPort;
  private readonly clock: InputClock;
  private readonly chunkFrames: number;
  private readonly message: Message;
  /** Number of frames in the chunk that is being filled. */
  private filled = 0;
  /**
   * The output frame at which the stream restarted after the latest flush. `clock.origin` is the same moment, counted
   * in input frames.
   */
  private originFrame = 0;
  private held: Message[] | undefined;

  constructor(
    { port, chunkDuration, clock }: { port: ChunkPort; chunkDuration: number; clock: InputClock },
    label: Label & { frame?: number },
    private readonly format: Format,
    private readonly channels: number,
    maxFramesPerWrite: number,
  ) {
    this.port = port;
    this.clock = clock;
    this.chunkFrames = Math.max(1, Math.round(chunkDuration * label.sampleRate)) | 0;
    this.queue = new FrameQueue(channels, maxFramesPerWrite);
    this.message = { frame: 0, contextTime: NaN, ...label, data: this.createData() };
  }

  /** Encodes all frames in `queue`, and posts each chunk that becomes full. */
  deliver(): void {
    const { queue } = this;
    while (queue.length > 0) {
      if (this.filled === 0) this.clock.stamp(this.message, this.message.frame - this.originFrame);
      const frames = Math.min(queue.length, this.chunkFrames - this.filled);
      interleave(this.message.data, this.filled, queue.channels, queue.start, frames, this.format);
      queue.dropOldest(frames);
      this.filled += frames;
      if (this.filled < this.chunkFrames) return;
      this.post();
      this.beginNext();
    }
  }

  beginFlush(rest: number): number {
    return rest;
  }

  close(): void {
    this.flush(false);
    this.isClosed = true;
  }

  /** Stores all further chunks instead of posting them, until the next `flush`. */
  hold(): void {
    this.held ??= [];
  }

  /**
   * Posts any stored chunks, and then the partly filled one. With `pad`, silence fills that chunk to its full length.
   */
  flush(pad: boolean): void {
    for (const message of this.held ?? []) this.port.postMessage(message);
    this.held = undefined;
    if (this.filled > 0) this.postPartial(pad);
    this.originFrame = this.message.frame;
  }

  private postPartial(pad: boolean): void {
    if (pad) {
      fillSilence(this.message.data, elementCount(this.format, this.filled * this.channels), this.format);
      this.filled = this.chunkFrames;
    }
    const data = this.message.data.slice(0, elementCount(this.format, this.filled * this.channels));
    this.port.postMessage({ ...this.message, data }, [data.buffer]);
    this.beginNext();
  }

  private post(): void {
    const { message, held } = this;
    if (held || message.data.byteLength > MAX_COPIED) {
      if (held) held.push({ ...message });
      else this.port.postMessage(message, [message.data.buffer]);
      message.data = this.createData();
    } else {
      this.port.postMessage(message);
    }
  }

  private beginNext(): void {
    this.message.frame += this.filled;
    this.filled = 0;
  }

  private createData(): FormatArray {
    return createArray(this.format, this.chunkFrames * this.channels);
  }
}
