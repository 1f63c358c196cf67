import type { Steps } from '../shared/steps.js';
import type { FrameQueue } from './frame-queue.js';

/** The number of silent frames to feed a filter in each call, when draining it outside a node. */
export const DRAIN_FRAMES = 256;

/**
 * Gets the remaining output out of a filter. Calls `feedSilence`, which appends to the queues, until `queues[i]` has
 * grown by `pendingFrames[i]`. Any excess frames are removed. Yields after each call.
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
