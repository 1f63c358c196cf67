import type { Channels } from '../../model/channels.js';
import { type Downmix, mixDown } from '../../pcm/downmix.js';
import { runSteps, type Steps } from '../../shared/steps.js';
import { FrameQueue } from '../frame-queue.js';
import type { Chunker, ChunkPort } from './chunker.js';

/** Nanoseconds of a flush in one step, by the cost model. */
const STEP_TIME = 50_000;
/** Input that can wait for a flush. One that takes even longer is finished at once. */
const BACKLOG_FRAMES = 2 ** 15;

/** How a node's input becomes chunks. */
export interface ChunkOutput {
  readonly sampleRate: number;
  readonly channels: number;
  readonly downmix: Downmix;
  readonly chunkDuration: number;
  readonly port: ChunkPort;
  readonly maxFramesPerCall: number;
}

/** What a capture and a bank node share: they mix their input, and go on taking it while a flush works in steps. */
export abstract class Recorder {
  /** While it is, input is dropped. */
  isPaused = false;
  protected chunkers: Chunker[] = [];
  protected readonly backlog: FrameQueue;
  private readonly mono: Float32Array[];
  private readonly callsPerStep: number;
  private flushing: Steps<void> | undefined;

  /** `cost` is the plan's. */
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

  /** Delivers what the engine holds, a call in each step, and resets it. */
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

  /** Drains now, so that the engine can go. The chunks wait for a flush. */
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
    // One call more than has come, so that the backlog shrinks.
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
