import { type Channels, NO_CHANNELS } from '../model/channels.js';
import type { PlanStage } from '../model/plan.js';
import { maxOutput } from '../model/sizes.js';
import { AudioReader, trim } from '../pcm/audio.js';
import type { BandSink } from '../runtime/band-group.js';
import { DRAIN_FRAMES } from '../runtime/drain.js';
import { FrameQueue } from '../runtime/frame-queue.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';

/** A band's in-phase (I) and quadrature (Q) samples, as `[I, Q]`. */
export type BandSamples = [Float32Array<ArrayBuffer>, Float32Array<ArrayBuffer>];

/** Collects one band's output in arrays, which are either newly allocated or supplied by the caller. */
export class ArraySink implements BandSink {
  queue = new FrameQueue(2, 0);
  isClosed = false;
  /**
   * Output that the bank computed during `setBandwidth`, which has no way to return it. The next `process` or `flush`
   * returns these frames first.
   */
  pending: Channels = NO_CHANNELS;
  private readonly reader: AudioReader;

  constructor(
    band: number,
    public stage: PlanStage,
  ) {
    this.reader = new AudioReader(`output[${band}]`, 2, false);
  }

  maxOutput(inputFrames: number): number {
    return (this.pending[0]?.length ?? 0) + maxOutput(this.stage, inputFrames);
  }

  useNewArrays(inputFrames: number, rest = 0): void {
    const frames = this.isClosed ? 0 : rest + this.maxOutput(inputFrames);
    this.use(times(2, () => allocate(Float32Array, frames)));
  }

  useArrays(output: Channels, inputFrames: number): void {
    this.queue.redirect(this.isClosed ? NO_CHANNELS : this.reader.checkOutput(output, this.maxOutput(inputFrames)));
  }

  use(channels = this.queue.channels): void {
    this.queue.redirect(channels);
    if (this.pending.length > 0) this.queue.push(this.pending, 0, this.pending[0].length);
  }

  result(): BandSamples {
    const { channels, length } = this.queue;
    this.pending = NO_CHANNELS;
    return [trim(channels[0], length), trim(channels[1], length)];
  }

  deliver(): void {}

  beginFlush(rest: number): number {
    this.useNewArrays(DRAIN_FRAMES, rest);
    return rest;
  }

  close(): void {
    this.isClosed = true;
    this.pending = NO_CHANNELS;
  }
}
