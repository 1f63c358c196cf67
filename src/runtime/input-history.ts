import { type Channels, copyChannels } from '../model/channels.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';

/**
 * When the history is enlarged, silence is put before the oldest recorded input. That input is faded in over this many
 * frames, to avoid a click.
 */
export const ONSET_FRAMES = 1024;

/**
 * Records the most recent input, so that a new filter can process it. That filter's output is then the same as if it
 * had been running all along.
 *
 * The storage is a ring buffer made of segments. It grows by inserting a segment, so no samples are copied.
 */
export class InputHistory {
  /** Frames recorded since the last reset. */
  frames = 0;
  /** The segment that holds the frame from the last call of `seek`. */
  found: Channels;
  private readonly segments: Channels[];
  /** Index of the segment that receives the next frame. */
  private current = 0;
  /** The position of the next frame within that segment. */
  private end = 0;

  constructor(
    private readonly channels: number,
    public capacity: number,
  ) {
    this.found = this.createSegment(capacity);
    this.segments = [this.found];
  }

  /**
   * Sets `found` to the segment that holds `frame`, and returns the frame's position in that segment. `frame` counts
   * from the last reset.
   */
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

  /**
   * Increases the capacity. A segment of zeros is inserted between the newest frame and the oldest one, so the input
   * that was not kept reads as silence.
   */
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

  /** Empties the history. The samples are not cleared, because callers never seek a frame from before the reset. */
  reset(): void {
    this.frames = 0;
  }

  private createSegment(frames: number): Channels {
    return times(this.channels, () => allocate(Float32Array, frames));
  }

  /**
   * Fades in the oldest recorded input. After `grow`, zeros precede that input. A longer filter would turn the step
   * from the zeros to the signal into a click.
   */
  private fadeInOldest(): void {
    for (let frame = 0; frame < ONSET_FRAMES; frame++) {
      const place = this.seek(this.frames - this.capacity + frame);
      for (let channel = 0; channel < this.channels; channel++) this.found[channel][place] *= frame / ONSET_FRAMES;
    }
  }
}
