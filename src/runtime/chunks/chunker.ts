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

/** The part of a `MessagePort` that is used. */
export interface ChunkPort {
  postMessage(message: unknown): void;
  postMessage(message: unknown, transfer: ArrayBuffer[]): void;
}

interface Label {
  readonly sampleRate: number;
  readonly band?: number;
}

type Message = Label & { data: FormatArray; frame: number };

/** Posting copies, so one array serves for all chunks. One of more bytes than this is handed over, as copying it would take too long. */
const MAX_COPIED = 2 ** 16;

/** Encodes a stream as it comes, and posts it in chunks. */
export class Chunker implements BandSink {
  queue: FrameQueue;
  /** While it is false, chunks are counted and dropped. */
  isPosting = true;
  isClosed = false;
  private readonly port: ChunkPort;
  private readonly chunkFrames: number;
  private readonly message: Message;
  private filled = 0;
  private held: Message[] | undefined;

  constructor(
    { port, chunkDuration }: { port: ChunkPort; chunkDuration: number },
    label: Label & { frame?: number },
    private readonly format: Format,
    private readonly channels: number,
    maxFramesPerWrite: number,
  ) {
    this.port = port;
    this.chunkFrames = Math.max(1, Math.round(chunkDuration * label.sampleRate)) | 0;
    this.queue = new FrameQueue(channels, maxFramesPerWrite);
    this.message = { frame: 0, ...label, data: this.createData() };
  }

  /** Empties the queue, and posts each chunk that this completes. */
  deliver(): void {
    const { queue } = this;
    while (queue.length > 0) {
      const frames = Math.min(queue.length, this.chunkFrames - this.filled);
      interleave(this.message.data, this.filled, queue.channels, queue.start, frames, this.format);
      queue.dropOldest(frames);
      this.filled += frames;
      if (this.filled < this.chunkFrames) return;
      if (this.isPosting) this.post();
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

  /** Keeps all further chunks back for `flush`. */
  hold(): void {
    this.held ??= [];
  }

  /** Posts what is left, the last of it as a short chunk, or with `pad` filled up with silence. */
  flush(pad: boolean): void {
    for (const message of this.held ?? []) this.port.postMessage(message);
    this.held = undefined;
    if (this.filled === 0) return;
    if (pad) {
      fillSilence(this.message.data, elementCount(this.format, this.filled * this.channels), this.format);
      this.filled = this.chunkFrames;
    }
    const data = this.message.data.slice(0, elementCount(this.format, this.filled * this.channels));
    if (this.isPosting) this.port.postMessage({ ...this.message, data }, [data.buffer]);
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
