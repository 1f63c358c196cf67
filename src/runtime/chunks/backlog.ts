import { type Channels, copyChannels } from '../../model/channels.js';
import { allocate } from '../../shared/allocate.js';
import { times } from '../../shared/arithmetic.js';

/**
 * Input that waits to be processed. This is a ring buffer, so stored frames never move. A `FrameQueue` moves its frames
 * when it fills up, and moving seconds of audio would take too long for one render quantum.
 */
export class Backlog {
  readonly channels: Channels;
  /** Index of the oldest frame in `channels`. */
  start = 0;
  length = 0;

  constructor(
    channels: number,
    readonly capacity: number,
  ) {
    this.channels = times(channels, () => allocate(Float32Array, capacity));
  }

  /** Appends frames. The caller must make sure that they fit. */
  push(inputs: Channels, start: number, frames: number): void {
    const end = (this.start + this.length) % this.capacity;
    const beforeWrap = Math.min(frames, this.capacity - end);
    copyChannels(this.channels, end, inputs, start, beforeWrap);
    copyChannels(this.channels, 0, inputs, start + beforeWrap, frames - beforeWrap);
    this.length += frames;
  }

  dropOldest(frames: number): void {
    this.start = (this.start + frames) % this.capacity;
    this.length -= frames;
  }
}
