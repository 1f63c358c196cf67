import type { Engine } from '../engine/engine.js';
import { type Channels, copyChannels, NO_CHANNELS } from '../model/channels.js';
import { times } from '../shared/arithmetic.js';
import { FrameQueue } from './frame-queue.js';

/** Longer calls are processed in pieces of this many frames at the outer rate. */
const PIECE_FRAMES = 256;

/**
 * Resamples from an outer rate to an inner rate, lets a callback modify the audio, and resamples it back. Each call
 * writes as many frames as it reads. The output is delayed by `delay` frames at the outer rate.
 */
export class Bridge {
  private readonly inner: FrameQueue;
  private readonly outer: FrameQueue;
  /**
   * Cached views of `scratch` for the callback, indexed by length. Calls of a constant size need only a few lengths.
   */
  private readonly views: (Float32Array[] | undefined)[] = [];
  private readonly scratch: Float32Array[];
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
    this.maxOutwardFrames = outward.maxOutput(most);
    this.inner = new FrameQueue(channels, 2 * most);
    this.outer = new FrameQueue(channels, 2 * (delay + PIECE_FRAMES + this.maxOutwardFrames));
    this.scratch = times(channels, () => new Float32Array(frameSize || most));
    this.outer.commit(delay);
  }

  /** Processes `frames` frames. Stops early if `callback` returns false. */
  process(inputs: Channels, frames: number, outputs: Channels, callback: (channels: Float32Array[]) => boolean): void {
    const { inner, outer, frameSize } = this;
    for (let done = 0; done < frames; done += PIECE_FRAMES) {
      const count = Math.min(PIECE_FRAMES, frames - done);
      inner.fill(this.inward, inputs, done, count);
      while (inner.length >= Math.max(1, frameSize)) {
        const length = frameSize || inner.length;
        const frame = this.views[length] ?? this.createViews(length);
        inner.take(frame, 0, length);
        if (!callback(frame)) return;
        outer.commit(this.outward.process(frame, 0, length, outer.channels, outer.reserve(this.maxOutwardFrames)));
      }
      outer.take(outputs, done, count);
    }
  }

  reset(): void {
    this.inward.reset();
    this.outward.reset();
    this.inner.clear();
    this.outer.clear();
    copyChannels(this.outer.channels, 0, NO_CHANNELS, 0, this.delay);
    this.outer.commit(this.delay);
  }

  release(): void {
    this.inward.release();
    this.outward.release();
  }

  private createViews(length: number): Float32Array[] {
    this.views[length] = this.scratch.map((samples) => samples.subarray(0, length));
    return this.views[length];
  }
}
