import type { MultirateFilter } from '../engine/engine.js';
import { type Channels, copyChannels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';

/** Frames that wait in one piece, so that an engine can write straight into it. */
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

  /** Evens out blocks into quanta, `delay` frames late. No block with that delay is longer than it and a quantum. */
  static delayed(channels: number, delay: number, quantum: number): FrameQueue {
    const queue = new FrameQueue(channels, 4 * (delay + quantum));
    queue.commit(delay);
    return queue;
  }

  /** Where the oldest frame lies in `channels`. */
  get start(): number {
    return this.first;
  }

  get length(): number {
    return this.end - this.first;
  }

  /** Reserves `frames` more, and returns where to write them. */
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

  /** Empties it, and has it write into the caller's arrays, which must hold all that is to come. */
  redirect(channels: Channels): void {
    this.channels = channels;
    this.capacity = 2 ** 30 - 1;
    this.clear();
  }

  push(inputs: Channels, start: number, frames: number): void {
    copyChannels(this.channels, this.reserve(frames), inputs, start, frames);
    this.end += frames;
  }

  /** Appends a converter's output, and returns its length. */
  fill(
    converter: Pick<MultirateFilter, 'process' | 'maxOutput'>,
    inputs: Channels,
    start: number,
    frames: number,
  ): number {
    const written = converter.process(inputs, start, frames, this.channels, this.reserve(converter.maxOutput(frames)));
    this.end += written;
    return written;
  }

  dropOldest(frames: number): void {
    this.first += frames;
  }

  dropNewest(frames: number): void {
    this.end -= frames;
  }

  /** Moves up to `most` frames out, and returns how many. */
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
