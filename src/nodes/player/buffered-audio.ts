import type { Reply } from './reply.js';

/** A running total of the unplayed audio of some replies. It counts whole frames for each sample rate, so it is exact. */
export class BufferedAudio {
  frames = 0;
  private readonly byRate = new Map<number, { frames: number; replies: number }>();

  get seconds(): number {
    let seconds = 0;
    for (const [rate, { frames }] of this.byRate) seconds += frames / rate;
    return seconds;
  }

  /** Returns whether one of the replies has been given audio at this rate. That audio may already have played. */
  hasRate(rate: number): boolean {
    return this.byRate.has(rate);
  }

  /** Adds a reply to the total, or with a `sign` of -1 subtracts it. A reply must be subtracted before it changes. */
  count({ rate, frames, bufferedFrames }: Reply, sign: 1 | -1): void {
    if (frames === 0) return;
    const total = this.byRate.get(rate) ?? { frames: 0, replies: 0 };
    total.frames += sign * bufferedFrames;
    total.replies += sign;
    this.frames += sign * bufferedFrames;
    if (total.replies > 0) this.byRate.set(rate, total);
    else this.byRate.delete(rate);
  }
}
