/** A linear crossfade from an old output to a new output. */
export class Crossfade {
  /** The gain of the new output, from 0 to 1. */
  private progress = 1;
  private step = 1;

  get isDone(): boolean {
    return this.progress >= 1;
  }

  begin(frames: number): void {
    this.progress = 0;
    this.step = 1 / Math.max(1, frames);
  }

  /** Speeds up the crossfade if necessary, so that it ends within `frames` frames. */
  hurry(frames: number): void {
    this.step = Math.max(this.step, (1 - this.progress) / frames);
  }

  /** Mixes one channel of `next` into `old`, in place. Call `advance` after all channels have been mixed. */
  blend(
    old: Float32Array | Float64Array,
    oldStart: number,
    next: Float32Array | Float64Array,
    nextStart: number,
    frames: number,
  ): void {
    const { progress, step } = this;
    for (let frame = 0; frame < frames; frame++) {
      const gain = Math.min(1, progress + (frame + 1) * step);
      old[oldStart + frame] = (1 - gain) * old[oldStart + frame] + gain * next[nextStart + frame];
    }
  }

  advance(frames: number): void {
    this.progress += frames * this.step;
  }
}
