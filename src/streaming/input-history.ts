import { modulo, times } from '../arithmetic.js';
import { type Channels, copyFrames } from '../model/channels.js';

/** Frames over which the oldest input is faded in, when longer taps reach further back than was kept. */
export const ONSET_FRAMES = 1024;

/** The latest input, in rings. It lets new taps start as if they had been there all along. */
export class InputHistory {
  rings: Float32Array[];
  /** Frames recorded since the last reset. */
  frames = 0;
  /** Where the next frame goes. */
  private end = 0;

  constructor(
    channels: number,
    public capacity: number,
  ) {
    this.rings = times(channels, () => new Float32Array(capacity));
  }

  /** Where a frame of the stream lies in the rings. */
  place(frame: number): number {
    return modulo(this.end - (this.frames - frame), this.capacity);
  }

  record(inputs: Channels, start: number, frames: number): void {
    const { rings, capacity } = this;
    for (let done = 0; done < frames; ) {
      const count = Math.min(frames - done, capacity - this.end);
      for (let channel = 0; channel < rings.length; channel++) {
        if (channel < inputs.length) copyFrames(rings[channel], this.end, inputs[channel], start + done, count);
        else rings[channel].fill(0, this.end, this.end + count);
      }
      this.end = this.end + count < capacity ? this.end + count : 0;
      done += count;
    }
    this.frames += frames;
  }

  grow(capacity: number): void {
    if (capacity <= this.capacity) return;
    this.rings = this.rings.map((ring) => {
      const grown = new Float32Array(capacity);
      grown.set(ring.subarray(this.end));
      grown.set(ring.subarray(0, this.end), ring.length - this.end);
      // Input that begins abruptly would come out of late taps as a click.
      if (this.frames > ring.length)
        for (let frame = 0; frame < ONSET_FRAMES; frame++) grown[frame] *= frame / ONSET_FRAMES;
      return grown;
    });
    this.end = this.capacity;
    this.capacity = capacity;
  }

  reset(): void {
    for (const ring of this.rings) ring.fill(0);
    this.frames = 0;
    this.end = 0;
  }
}
