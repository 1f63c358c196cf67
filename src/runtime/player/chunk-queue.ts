import { type Channels, copyChannels } from '../../model/channels.js';

interface ListNode {
  readonly channels: Channels;
  next: ListNode | undefined;
}

/** A first-in, first-out queue of audio frames. The frames stay in the chunks in which they were written. */
export class ChunkQueue {
  private total = 0;
  private position = 0;
  private first: ListNode | undefined;
  private last: ListNode | undefined;
  /** Frames already taken from the first chunk. */
  private offset = 0;

  /** Frames taken since the queue was created. */
  get taken(): number {
    return this.position;
  }

  /** Frames still in the queue. */
  get length(): number {
    return this.total - this.position;
  }

  push(channels: Channels): void {
    const node = { channels, next: undefined };
    if (this.first && this.last) this.last.next = node;
    else this.first = node;
    this.last = node;
    this.total += channels[0].length;
  }

  /** Moves the oldest frames to the start of `outputs`. If `outputs` has no channels, the frames are discarded. */
  take(outputs: Channels, frames: number): void {
    for (let done = 0; done < frames && this.first; ) {
      const { channels, next } = this.first;
      const count = Math.min(frames - done, channels[0].length - this.offset);
      copyChannels(outputs, done, channels, this.offset, count);
      done += count;
      this.offset = (this.offset + count) % channels[0].length;
      if (this.offset === 0) this.first = next;
    }
    if (!this.first) this.last = undefined;
    this.position += frames;
  }
}
