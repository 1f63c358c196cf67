import type { Engine } from '../engine/engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { FrameQueue } from './frame-queue.js';

/** `process` splits its input into pieces of at most this many frames. */
const PIECE_FRAMES = 256;

/**
 * Modifies `frames` frames of `channels` in place, from index `start`. If it returns false, `Bridge.process` returns at
 * once.
 */
export type BridgeCallback = (channels: Channels, start: number, frames: number) => boolean;

/**
 * Resamples from the caller's sample rate (the outer rate) to another rate (the inner rate), lets a callback modify the
 * audio, and resamples it back. Each call writes as many frames as it reads. The output is delayed by `delay` frames at
 * the outer rate.
 */
export class Bridge {
  /** The largest number of frames in one call of the callback. */
  readonly maxInnerFrames: number;
  private readonly inner: FrameQueue;
  private readonly outer: FrameQueue;
  private readonly maxOutwardFrames: number;

  /** If `frameSize` is 0, the callback gets however many frames are ready. */
  constructor(
    private readonly inward: Engine,
    private readonly outward: Engine,
    private readonly frameSize: number,
    private readonly delay: number,
  ) {
    const channels = inward.routing.inputs;
    const most = frameSize + inward.maxOutput(PIECE_FRAMES);
    this.maxInnerFrames = frameSize || most;
    this.maxOutwardFrames = outward.maxOutput(most);
    this.inner = new FrameQueue(channels, 2 * most);
    this.outer = new FrameQueue(channels, 2 * (delay + PIECE_FRAMES + this.maxOutwardFrames));
    this.outer.commit(delay);
  }

  /** Reads `frames` frames of `inputs` from index `start`, and writes as many to the beginning of `outputs`. */
  process(inputs: Channels, start: number, frames: number, outputs: Channels, callback: BridgeCallback): void {
    const { inner, outer, outward, frameSize } = this;
    for (let done = 0; done < frames; done += PIECE_FRAMES) {
      const count = Math.min(PIECE_FRAMES, frames - done);
      inner.fill(this.inward, inputs, start + done, count);
      while (inner.length >= Math.max(1, frameSize)) {
        const first = inner.start;
        const length = frameSize || inner.length;
        // The frames leave the queue before the callback runs, because the callback may reset the bridge.
        inner.dropOldest(length);
        if (!callback(inner.channels, first, length)) return;
        outer.commit(
          outward.process(inner.channels, first, length, outer.channels, outer.reserve(this.maxOutwardFrames)),
        );
      }
      outer.take(outputs, done, count);
    }
  }

  reset(): void {
    this.inward.reset();
    this.outward.reset();
    this.inner.clear();
    this.outer.clear();
    this.outer.push(NO_CHANNELS, 0, this.delay);
  }

  release(): void {
    this.inward.release();
    this.outward.release();
  }
}
