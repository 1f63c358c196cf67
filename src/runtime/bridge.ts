import type { Engine } from '../engine/engine.js';
import { type Channels, copyChannels, NO_CHANNELS } from '../model/channels.js';
import { times } from '../shared/arithmetic.js';
import { FrameQueue } from './frame-queue.js';

/** Outer frames that are taken at a time. */
const RUN = 256;

/** Resamples inward, has a callback change the frames, and resamples outward. Each call returns as many frames as it took, `delay` frames late. */
export class Bridge {
  private readonly inner: FrameQueue;
  private readonly outer: FrameQueue;
  /** What the callback is given, by length. Without a frame size, steady calls have only a few. */
  private readonly views: (Float32Array[] | undefined)[] = [];
  private readonly scratch: Float32Array[];
  private readonly maxOutwardFrames: number;

  /** A `frameSize` of 0 passes on whatever a run gives. */
  constructor(
    private readonly inward: Engine,
    private readonly outward: Engine,
    private readonly frameSize: number,
    private readonly delay: number,
  ) {
    const channels = inward.routing.inputs;
    const most = frameSize + inward.maxOutput(RUN);
    this.maxOutwardFrames = outward.maxOutput(most);
    this.inner = new FrameQueue(channels, 2 * most);
    this.outer = new FrameQueue(channels, 2 * (delay + RUN + this.maxOutwardFrames));
    this.scratch = times(channels, () => new Float32Array(frameSize || most));
    this.outer.commit(delay);
  }

  /** `callback` returns whether to go on. */
  process(inputs: Channels, frames: number, outputs: Channels, callback: (channels: Float32Array[]) => boolean): void {
    const { inner, outer, frameSize } = this;
    for (let done = 0; done < frames; done += RUN) {
      const count = Math.min(RUN, frames - done);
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
