import { type Channels, copyChannels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';

/** Frames over which the oldest input is faded in, when longer taps reach further back than was kept. */
export const ONSET_FRAMES = 1024;

/**
 * The latest input, which lets new taps start as if they had been there all along. It is a ring of
 * segments, so that it grows by one more of them, and nothing is copied.
 */
export class InputHistory {
  /** Frames recorded since the last reset. */
  frames = 0;
  /** The segment that `seek` last found. */
  found: Channels;
  private readonly segments: Channels[];
  /** The segment and the place in it where the next frame goes. */
  private current = 0;
  private end = 0;

  constructor(
    private readonly channels: number,
    public capacity: number,
  ) {
    this.found = this.createSegment(capacity);
    this.segments = [this.found];
  }

  /** Finds a frame of the stream, and returns its place in `found`. */
  seek(frame: number): number {
    const { segments } = this;
    let index = this.current;
    let place = (this.end - (this.frames - frame)) | 0;
    while (place < 0) {
      index = (index || segments.length) - 1;
      place += segments[index][0].length;
    }
    this.found = segments[index];
    return place;
  }

  record(inputs: Channels, start: number, frames: number): void {
    for (let done = Math.max(0, frames - this.capacity); done < frames; ) {
      const segment = this.segments[this.current];
      const count = Math.min(frames - done, segment[0].length - this.end);
      copyChannels(segment, this.end, inputs, start + done, count);
      done += count;
      this.end += count;
      if (this.end < segment[0].length) break;
      this.current = (this.current + 1) % this.segments.length;
      this.end = 0;
    }
    this.frames += frames;
  }

  /** The new segment goes between the newest frame and the oldest, and stands for silence before the oldest. */
  grow(capacity: number): void {
    if (capacity <= this.capacity) return;
    const added = this.createSegment(capacity - this.capacity);
    if (this.frames > this.capacity) this.fadeInOldest();
    const split = this.segments[this.current];
    const newer = this.end > 0 ? [split.map((samples) => samples.subarray(0, this.end))] : [];
    const older = split.map((samples) => samples.subarray(this.end));
    this.segments.splice(this.current, 1, ...newer, added, older);
    this.current += newer.length;
    this.end = 0;
    this.capacity = capacity;
  }

  /** Nothing is cleared, since frames before the first are never sought. */
  reset(): void {
    this.frames = 0;
  }

  private createSegment(frames: number): Channels {
    return times(this.channels, () => allocate(Float32Array, frames));
  }

  /** Input that begins abruptly would come out of late taps as a click. */
  private fadeInOldest(): void {
    for (let frame = 0; frame < ONSET_FRAMES; frame++) {
      const place = this.seek(this.frames - this.capacity + frame);
      for (let channel = 0; channel < this.channels; channel++) this.found[channel][place] *= frame / ONSET_FRAMES;
    }
  }
}
