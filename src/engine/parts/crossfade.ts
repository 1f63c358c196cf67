/** A straight line from one output to another. */
export class Crossfade {
  /** The new output's share. */
  private share = 1;
  private step = 1;

  get isDone(): boolean {
    return this.share >= 1;
  }

  begin(frames: number): void {
    this.share = 0;
    this.step = 1 / Math.max(1, frames);
  }

  /** Leaves no more than so many frames of it. */
  hurry(frames: number): void {
    this.step = Math.max(this.step, (1 - this.share) / frames);
  }

  /** Blends one channel's new output into its old. */
  blend(
    old: Float32Array | Float64Array,
    oldStart: number,
    next: Float32Array | Float64Array,
    nextStart: number,
    frames: number,
  ): void {
    const { share, step } = this;
    for (let frame = 0; frame < frames; frame++) {
      const gain = Math.min(1, share + (frame + 1) * step);
      old[oldStart + frame] = (1 - gain) * old[oldStart + frame] + gain * next[nextStart + frame];
    }
  }

  advance(frames: number): void {
    this.share += frames * this.step;
  }
}
