import type { MultirateFilter } from '../engine/engine.js';
import { type Channels, copyChannels, NO_CHANNELS } from '../model/channels.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { DRAIN_FRAMES, drain } from './drain.js';
import { FrameQueue } from './frame-queue.js';

export function resampledLength(inputFrames: number, inputRate: number, outputRate: number): number {
  return Math.ceil((inputFrames * outputRate) / inputRate);
}

/**
 * Counts a filter's input and output frames, so that the filter can be drained to the exact length of its output. To
 * drain a filter is to feed it silence until the rest of its output has come out.
 */
export class CountingFilter {
  received = 0;
  emitted = 0;
  /**
   * The number of output zeros that are being withheld. An upsampling filter with few taps can output zeros beyond the
   * length that the input so far should give. They are released if more input arrives, and dropped if the input ends.
   */
  private heldZeros = 0;

  /**
   * `lengthFor` returns the total output length for a given input length. `source` may output up to `maxHeldZeros`
   * zeros beyond that length.
   */
  constructor(
    private readonly source: MultirateFilter,
    private readonly lengthFor: (inputFrames: number) => number,
    private readonly maxHeldZeros = 0,
  ) {}

  maxOutput(frames: number): number {
    return this.source.maxOutput(frames) + this.maxHeldZeros;
  }

  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    if (frames === 0) return 0;
    const { heldZeros } = this;
    const ready = heldZeros + this.source.process(inputs, start, frames, outputs, outputStart + heldZeros);
    if (heldZeros > 0) copyChannels(outputs, outputStart, NO_CHANNELS, 0, heldZeros);
    this.received += frames;
    if (this.maxHeldZeros > 0) this.heldZeros = Math.max(0, this.emitted + ready - this.lengthFor(this.received)) | 0;
    this.emitted += ready - this.heldZeros;
    return ready - this.heldZeros;
  }

  /**
   * Appends the rest of the output to `queue`, and then resets. Each step feeds the filter `frames` frames of silence.
   */
  *drain(queue: FrameQueue, frames: number): Steps<void> {
    const zeros = Math.min(this.heldZeros, this.pendingFrames);
    queue.push(NO_CHANNELS, 0, zeros);
    yield* drain([queue], [this.pendingFrames - zeros], () => queue.fill(this.source, NO_CHANNELS, 0, frames));
    this.reset();
  }

  /** Drains the filter in one go, and returns the rest of the output in a new queue. */
  flush(channels: number): FrameQueue {
    const queue = new FrameQueue(channels, this.pendingFrames + this.maxOutput(DRAIN_FRAMES));
    runSteps(this.drain(queue, DRAIN_FRAMES));
    return queue;
  }

  reset(): void {
    this.source.reset();
    this.received = 0;
    this.emitted = 0;
    this.heldZeros = 0;
  }

  private get pendingFrames(): number {
    return Math.max(0, this.lengthFor(this.received) - this.emitted);
  }
}
