import type { MultirateFilter } from '../engine/engine.js';
import { type Channels, copyChannels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';

/** A first-in, first-out queue of frames. The frames are contiguous, so an engine can read and write them directly. */
export class FrameQueue {
  channels: Channels;
  private first = 0;
  private end = 0;

  constructor(
    channels: number,
    private capacity: number,
  ) {
    this.channels = times(channels, () => allocate(Float32Array, capacity));
  }

  /**
   * Creates a queue that starts with `delay` frames of silence. An engine writes whole blocks to it, and the caller
   * reads `quantum` frames in each call. A block is never longer than `delay + quantum` frames, so four times that is
   * enough capacity.
   */
  static delayed(channels: number, delay: number, quantum: number): FrameQueue {
    const queue = new FrameQueue(channels, 4 * (delay + quantum));
    queue.commit(delay);
    return queue;
  }

  /** Index of the oldest frame in `channels`. */
  get start(): number {
    return this.first;
  }

  get length(): number {
    return this.end - this.first;
  }

  /** Makes room for `frames` more frames, and returns the index at which to write them. Call `commit` afterwards. */
  reserve(frames: number): number {
    if (this.end + frames > this.capacity) {
      for (let channel = 0; channel < this.channels.length; channel++)
        this.channels[channel].copyWithin(0, this.first, this.end);
      this.end -= this.first;
      this.first = 0;
    }
    return this.end;
  }

  commit(frames: number): void {
    this.end += frames;
  }

  commitUpTo(end: number): void {
    this.end = end;
  }

  /**
   * Empties the queue, and makes it use the caller's arrays as storage. They must be long enough for all later writes.
   */
  redirect(channels: Channels): void {
    this.channels = channels;
    this.capacity = 2 ** 30 - 1;
    this.clear();
  }

  push(inputs: Channels, start: number, frames: number): void {
    copyChannels(this.channels, this.reserve(frames), inputs, start, frames);
    this.end += frames;
  }

  /** Runs `filter` on the input and appends its output. Returns the number of frames appended. */
  fill(
    filter: Pick<MultirateFilter, 'process' | 'maxOutput'>,
    inputs: Channels,
    start: number,
    frames: number,
  ): number {
    const written = filter.process(inputs, start, frames, this.channels, this.reserve(filter.maxOutput(frames)));
    this.end += written;
    return written;
  }

  dropOldest(frames: number): void {
    this.first += frames;
  }

  dropNewest(frames: number): void {
    this.end -= frames;
  }

  /** Moves up to `most` of the oldest frames to `outputs`, and returns the number moved. */
  take(outputs: Channels, outputStart: number, most: number): number {
    const frames = Math.min(most, this.length);
    copyChannels(outputs, outputStart, this.channels, this.first, frames);
    this.first += frames;
    return frames;
  }

  clear(): void {
    this.first = 0;
    this.end = 0;
  }
}
