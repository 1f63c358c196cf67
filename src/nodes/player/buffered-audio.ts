import type { Reply } from './reply.js';

/**
 * A running total of the unplayed audio in a set of replies (the pieces of audio in a player's queue). It counts whole
 * frames for each sample rate, so rounding errors do not accumulate.
 */
export class BufferedAudio {
  frames = 0;
  private readonly byRate = new Map<number, { frames: number; replies: number }>();

  get seconds(): number {
    let seconds = 0;
    for (const [rate, { frames }] of this.byRate) seconds += frames / rate;
    return seconds;
  }

  /** Returns whether any reply in the set has this sample rate. A reply counts even if all its audio has played. */
  hasRate(rate: number): boolean {
    return this.byRate.has(rate);
  }

  /**
   * Adds a reply's unplayed frames to the total, or subtracts them if `sign` is -1. To change a reply's frame counts,
   * subtract the reply first, and add it again afterwards.
   */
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
