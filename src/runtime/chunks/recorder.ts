import type { Channels } from '../../model/channels.js';
import { type Downmix, mixDown } from '../../pcm/downmix.js';
import { runSteps, type Steps } from '../../shared/steps.js';
import { Backlog } from './backlog.js';
import type { Chunker, ChunkPort } from './chunker.js';
import type { InputClock } from './input-clock.js';

/** Target duration of one step of a command, in nanoseconds, as estimated by the plan's cost. */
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
  readonly clock: InputClock;
}

/**
 * Base class of the capture's and the filter bank's runtimes. It mixes the input down and feeds it to the subclass.
 *
 * A flush is split into short steps, so that it never blocks the audio thread. Input that arrives during a flush is
 * queued in `backlog`, and is processed afterwards. Input that arrives during a pause is queued there too, but only its
 * newest `prerollFrames` are kept.
 */
export abstract class Recorder {
  protected isPaused = false;
  protected chunkers: Chunker[] = [];
  protected readonly backlog: Backlog;
  private readonly mono: Float32Array[];
  private readonly callsPerStep: number;
  private flushing: Steps<void> | undefined;

  /** `cost` is the plan's estimate of nanoseconds per input frame. */
  constructor(
    protected readonly output: ChunkOutput,
    cost: number,
    private readonly prerollFrames = 0,
  ) {
    const { channels, maxFramesPerCall } = output;
    this.mono = [new Float32Array(maxFramesPerCall)];
    // The backlog can exceed its limit by the input of two `record` calls, so add room for that. The first call crosses
    // the limit. The second notices, but appends its own input before the backlog is processed.
    this.backlog = new Backlog(channels, prerollFrames + BACKLOG_FRAMES + 2 * maxFramesPerCall);
    this.callsPerStep = Math.max(2, Math.floor(STEP_TIME / (cost * maxFramesPerCall)));
  }

  protected abstract feed(inputs: Channels, start: number, frames: number): void;

  /** Delivers the output that is still inside the engine, and then resets the engine. Yields after each engine call. */
  protected abstract drain(): Steps<void>;

  abstract release(): void;

  /** `contextFrame` is the context's frame number at index `start` of the input. */
  record(inputs: Channels, start: number, frames: number, contextFrame: number): void {
    const { downmix, clock } = this.output;
    if (this.flushing && this.backlog.length > this.prerollFrames + BACKLOG_FRAMES) runSteps(this.flushing);
    clock.advance(contextFrame, frames);
    if (downmix === 'speakers') {
      this.accept(inputs, start, frames);
    } else {
      mixDown(this.mono[0], inputs, start, frames, downmix);
      this.accept(this.mono, 0, frames);
    }
  }

  /** Delivers the output for all input so far. With `pauses`, later input is not processed until `resume`. */
  flush(pad: boolean, pauses = false): Steps<void> {
    this.flushing = this.flushInSteps(this.dueFrames, pad);
    this.isPaused ||= pauses;
    return this.flushing;
  }

  /** Ends a pause, and processes the pre-roll, which is the input that was kept from the end of the pause. */
  *resume(): Steps<void> {
    if (this.isPaused) this.keepOnlyPreroll();
    this.isPaused = false;
    for (let calls = 1; this.backlog.length > 0; calls++) {
      this.feedBacklog(this.backlog.length);
      if (calls % this.callsPerStep === 0) yield;
    }
  }

  /**
   * Computes all remaining output at once, so that the engine can be released. Returns the chunkers, which store those
   * last chunks until their `flush` is called.
   */
  endInput(): Chunker[] {
    for (const chunker of this.chunkers) chunker.hold();
    runSteps(this.drainAll(this.dueFrames));
    return this.chunkers;
  }

  /** Takes input that already has the right number of channels. */
  protected accept(inputs: Channels, start: number, frames: number): void {
    const { backlog } = this;
    if (this.flushing || this.isPaused || backlog.length > 0) backlog.push(inputs, start, frames);
    else this.feed(inputs, start, frames);
    if (this.flushing) return;
    if (this.isPaused) this.keepOnlyPreroll();
    // Process the backlog up to twice as fast as new input arrives, so that it shrinks.
    else for (let call = 0; call < 2 && backlog.length > 0; call++) this.feedBacklog(backlog.length);
  }

  /**
   * The number of backlog frames that a flush must process. It is 0 during a pause, when the backlog holds only the
   * pre-roll, which is kept for `resume`.
   */
  private get dueFrames(): number {
    return this.isPaused ? 0 : this.backlog.length;
  }

  private *flushInSteps(dueFrames: number, pad: boolean): Steps<void> {
    let calls = 0;
    for (const _ of this.drainAll(dueFrames)) if (++calls % this.callsPerStep === 0) yield;
    for (const [index, chunker] of this.chunkers.entries()) {
      chunker.flush(pad);
      if (index % 8 === 7) yield;
    }
    this.moveOrigin();
    this.flushing = undefined;
  }

  private keepOnlyPreroll(): void {
    this.backlog.dropOldest(Math.max(0, this.backlog.length - this.prerollFrames));
    this.moveOrigin();
  }

  /**
   * Records in the clock where the engine restarts: at the oldest frame of the backlog. Chunk times are counted from
   * there.
   */
  private moveOrigin(): void {
    const { clock } = this.output;
    clock.origin = clock.frames - this.backlog.length;
  }

  private feedBacklog(most: number): number {
    const { backlog } = this;
    const frames = Math.min(most, this.output.maxFramesPerCall, backlog.capacity - backlog.start);
    this.feed(backlog.channels, backlog.start, frames);
    backlog.dropOldest(frames);
    return frames;
  }

  private *drainAll(dueFrames: number): Steps<void> {
    for (let left = dueFrames; left > 0; left -= this.feedBacklog(left)) yield;
    yield* this.drain();
  }
}
