import { times } from '../arithmetic.js';
import { type Channels, copyFrames } from '../model/channels.js';

/** Frames that wait in one piece, from `start` up to `end`, so that an engine can write straight into it. */
export class FrameQueue {
  readonly channels: Float32Array[];
  start = 0;
  end: number;

  /** It starts with `delay` frames of silence. */
  constructor(
    channels: number,
    private readonly capacity: number,
    delay = 0,
  ) {
    this.end = delay;
    this.channels = times(channels, () => new Float32Array(capacity));
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Makes room to write `frames` at `end`, and returns `end`. */
  reserve(frames: number): number {
    if (this.end + frames > this.capacity) {
      for (let channel = 0; channel < this.channels.length; channel++)
        this.channels[channel].copyWithin(0, this.start, this.end);
      this.end -= this.start;
      this.start = 0;
    }
    return this.end;
  }

  commit(frames: number): void {
    this.end += frames;
  }

  /** Moves up to `most` frames out, and returns how many. */
  take(outputs: Channels, outputStart: number, most: number): number {
    const frames = Math.min(most, this.length);
    for (let channel = 0; channel < outputs.length; channel++) {
      copyFrames(outputs[channel], outputStart, this.channels[channel], this.start, frames);
    }
    this.start += frames;
    return frames;
  }

  clear(): void {
    this.start = 0;
    this.end = 0;
  }
}
