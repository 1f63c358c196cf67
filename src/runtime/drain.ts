import type { Steps } from '../shared/steps.js';
import type { FrameQueue } from './frame-queue.js';

/** Silence is fed in runs of this many frames, where no quantum says otherwise. */
export const DRAIN_FRAMES = 256;

/**
 * Draws out what a filter still holds, by feeding it silence until each queue has gained its `pendingFrames`,
 * and not a frame more. It pauses after each run.
 */
export function* drain(queues: readonly FrameQueue[], pendingFrames: number[], feedSilence: () => void): Steps<void> {
  while (pendingFrames.some((frames) => frames > 0)) {
    const lengths = queues.map(({ length }) => length);
    feedSilence();
    queues.forEach((queue, index) => {
      const rest = pendingFrames[index] - (queue.length - lengths[index]);
      queue.dropNewest(Math.max(0, -rest) | 0);
      pendingFrames[index] = Math.max(0, rest);
    });
    yield;
  }
}
