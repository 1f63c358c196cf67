import type { Channels } from '../../model/channels.js';
import { type Downmix, mixDown } from '../../pcm/downmix.js';
import { runSteps, type Steps } from '../../shared/steps.js';
import { FrameQueue } from '../frame-queue.js';
import type { Chunker, ChunkPort } from './chunker.js';

/** Target duration of one step of a flush, in nanoseconds, as estimated by the plan's cost. */
const STEP_TIME = 50_000;
/** The most input frames that can be queued during a flush. If more arrive, the flush is finished in one go. */
const BACKLOG_FRAMES = 2 ** 15;

/** Settings for turning a node's input into chunks. `sampleRate` is the context's rate. */
export interface ChunkOutput {
  readonly sampleRate: number;
  readonly channels: number;
  readonly downmix: Downmix;
  readonly chunkDuration: number;
  readonly port: ChunkPort;
  readonly maxFramesPerCall: number;
}

/**
 * Base class of the capture's and the filter bank's runtimes. It mixes the input down and feeds it to the subclass.
 *
 * A flush is split into short steps, so that it never blocks the audio thread. Input that arrives during a flush is
 * queued in `backlog`, and is processed afterwards.
 */
export abstract class Recorder {
  /** While this is true, input is dropped. */
  isPaused = false;
  protected chunkers: Chunker[] = [];
  protected readonly backlog: FrameQueue;
  private readonly mono: Float32Array[];
  private readonly callsPerStep: number;
  private flushing: Steps<void> | undefined;

  /** `cost` is the plan's estimate of nanoseconds per input frame. */
  constructor(
    protected readonly output: ChunkOutput,
    cost: number,
  ) {
    const { channels, maxFramesPerCall } = output;
    this.mono = [new Float32Array(maxFramesPerCall)];
    this.backlog = new FrameQueue(channels, BACKLOG_FRAMES + maxFramesPerCall);
    this.callsPerStep = Math.max(2, Math.floor(STEP_TIME / (cost * maxFramesPerCall)));
  }

  protected abstract feed(inputs: Channels, start: number, frames: number): void;

  /** Delivers the output that is still inside the engine, and then resets the engine. Yields after each engine call. */
  protected abstract drain(): Steps<void>;

  abstract release(): void;

  record(inputs: Channels, start: number, frames: number): void {
    const { downmix } = this.output;
    if (this.isPaused) return;
    if (downmix === 'speakers') {
      this.accept(inputs, start, frames);
    } else {
      mixDown(this.mono[0], inputs, start, frames, downmix);
      this.accept(this.mono, 0, frames);
    }
  }

  flush(pad: boolean): Steps<void> {
    this.flushing = this.flushInSteps(pad);
    return this.flushing;
  }

  /** Drains the engine in one go, so that it can be released. The returned chunkers keep their chunks until a flush. */
  endInput(): Chunker[] {
    for (const chunker of this.chunkers) chunker.hold();
    runSteps(this.drainAll());
    return this.chunkers;
  }

  private *flushInSteps(pad: boolean): Steps<void> {
    let calls = 0;
    for (const _ of this.drainAll()) if (++calls % this.callsPerStep === 0) yield;
    for (const [index, chunker] of this.chunkers.entries()) {
      chunker.flush(pad);
      if (index % 8 === 7) yield;
    }
    this.flushing = undefined;
  }

  private accept(inputs: Channels, start: number, frames: number): void {
    const { backlog } = this;
    if (this.flushing && backlog.length > BACKLOG_FRAMES) runSteps(this.flushing);
    if (this.flushing || backlog.length > 0) backlog.push(inputs, start, frames);
    else this.feed(inputs, start, frames);
    // Process up to two calls' worth of frames for each call that arrives, so that the backlog shrinks.
    for (let call = 0; call < 2 && !this.flushing && backlog.length > 0; call++) this.feedBacklog(backlog.length);
  }

  private feedBacklog(most: number): number {
    const { backlog } = this;
    const frames = Math.min(most, this.output.maxFramesPerCall);
    this.feed(backlog.channels, backlog.start, frames);
    backlog.dropOldest(frames);
    return frames;
  }

  private *drainAll(): Steps<void> {
    for (let left = this.backlog.length; left > 0; left -= this.feedBacklog(left)) yield;
    yield* this.drain();
  }
}
