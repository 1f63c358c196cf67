/**
 * A filter whose taps can change while it runs, with a linear crossfade. There are two ways to change them:
 *
 * - Swap in place: taps that fit the running engine's plan are loaded into that engine, which does the crossfade
 *   itself.
 * - Switch engines: other taps come with a new engine. The new engine first catches up, which means that it processes
 *   the recorded past input, a part in each call. The outputs of the two engines are then crossfaded.
 */

import type { ChangeableEngine, SwappedTaps } from '../../engine/changeable-engine.js';
import type { Engine, MultirateFilter } from '../../engine/engine.js';
import { Crossfade } from '../../engine/parts/crossfade.js';
import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import { roundUp, times } from '../../shared/arithmetic.js';
import { FrameQueue } from '../frame-queue.js';
import { InputHistory, ONSET_FRAMES } from '../input-history.js';

/** The most input frames that are processed at once during a change of taps. */
const RUN = 2048;

/** The parameters of one change of taps. */
export interface TapChange {
  readonly tapCount: number;
  /** The length of the crossfade, in output frames. */
  readonly fadeFrames: number;
  /** If an earlier crossfade is still running, its remainder is shortened to at most this many frames. */
  readonly hurriedFrames: number;
  /** How many recorded frames a new engine processes for each frame of new input while it catches up. */
  readonly pace: number;
  /** Identifies this change in the call of `onCrossfadeDone`. */
  readonly serial: number;
  /** If true, the node's processor discards its past input first, so the new taps start without a crossfade. */
  readonly resets?: boolean;
}

/** A change that has not finished. It has `taps` for a swap in place, or `incoming` for a switch of engines. */
interface PendingChange {
  readonly change: TapChange;
  readonly taps?: SwappedTaps;
  readonly incoming?: IncomingEngine;
}

/** A new engine, with its present positions in the input and in the output. */
interface IncomingEngine {
  readonly engine: ChangeableEngine;
  /** The new engine's output that has not been emitted yet. */
  readonly queue: FrameQueue;
  /**
   * A larger queue that replaces the old engine's output queue. The extra room is needed during the crossfade, when
   * each engine's output waits until the other engine has produced the same frames.
   */
  readonly spare: FrameQueue;
  /**
   * How many recorded frames this engine processes for each frame of live input while it catches up. It is stored with
   * the engine because a later swap in place can replace the `TapChange`, and a swap has a `pace` of 0.
   */
  readonly pace: number;
  /** Index of the next input frame that the engine will process. */
  input: number;
  /** Index of the output frame just after the newest one in `queue`. */
  output: number;
}

/** The number of input frames that one output frame of the engine depends on. */
function reachOf(engine: Engine): number {
  return Math.ceil(engine.tapCount / engine.plan.stages[0].up);
}

export class SwitchingFilter implements MultirateFilter {
  private readonly history: InputHistory;
  private readonly crossfade = new Crossfade();
  private readonly up: number;
  private readonly down: number;
  /**
   * A new engine starts at an input frame that is a multiple of this number. Its blocks then line up with the calls of
   * `process`, and its output frames fall at the same times as the running engine's.
   */
  private readonly alignment: number;
  /** The running engine's output that has not been emitted yet. */
  private queue: FrameQueue;
  /** The change in progress. */
  private current: PendingChange | undefined;
  /** The change that starts when `current` has finished. A newer change replaces it. */
  private waiting: PendingChange | undefined;
  private activeTapCount: number;
  private longestBlock = 0;
  /** Output frames emitted since the last reset. */
  private emitted = 0;

  /**
   * `onCrossfadeDone` is called when a crossfade is complete. It is not called for a change that a newer one replaced
   * before it started.
   */
  constructor(
    private engine: ChangeableEngine,
    quantum: number,
    private readonly onCrossfadeDone?: (serial: number) => void,
  ) {
    const [{ up, down }] = engine.plan.stages;
    this.up = up;
    this.down = down;
    this.alignment = up === down ? quantum : down;
    this.activeTapCount = engine.tapCount;
    this.history = new InputHistory(engine.routing.inputs, this.historyFor(engine));
    this.queue = new FrameQueue(engine.routing.outputs, 0);
  }

  /** Whether the filter's state is all zeros after `silentFrames` of silent input, with no change in progress. */
  isTailSilent(silentFrames: number): boolean {
    return !this.current && silentFrames >= this.history.capacity + this.longestBlock;
  }

  /**
   * Whether the most recently supplied engine may have output that is computed but not emitted yet. This is false if
   * that engine is still waiting for an earlier change to finish, because it has not run.
   */
  get holdsOutput(): boolean {
    return !this.waiting?.incoming && (this.current?.incoming !== undefined || this.queue.length > 0);
  }

  get maxFramesPerCall(): number {
    return this.engine.maxFramesPerCall;
  }

  /** The largest tap count among the active taps and the taps of unfinished changes. */
  get tapCount(): number {
    return Math.max(this.activeTapCount, this.current?.change.tapCount ?? 0, this.waiting?.change.tapCount ?? 0);
  }

  /** Schedules a change to a new engine. This filter releases the engine when it is no longer needed. */
  switchTo(engine: ChangeableEngine, change: TapChange): void {
    this.history.grow(this.historyFor(engine));
    const capacity = 4 * Math.ceil(((this.longestBlock + RUN) * this.up) / this.down);
    const [queue, spare] = times(2, () => new FrameQueue(engine.routing.outputs, capacity));
    this.waiting?.incoming?.engine.release();
    this.schedule({ change, incoming: { engine, queue, spare, pace: change.pace, input: 0, output: 0 } });
  }

  /** Schedules a swap in place. `taps` must have been computed for the plan of the newest engine. */
  swapInPlace(taps: SwappedTaps, change: TapChange): void {
    const incoming = this.waiting?.incoming;
    incoming?.engine.replace(taps);
    this.schedule(incoming ? { change, incoming } : { change, taps });
  }

  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    let isQueued = this.queue.length > 0;
    if (!this.current && !isQueued) return this.processUnqueued(inputs, start, frames, outputs, outputStart);
    const capacity = this.maxOutput(frames);
    let written = 0;
    for (let done = 0; done < frames; done += RUN) {
      const count = Math.min(RUN, frames - done);
      const { current } = this;
      isQueued ||= current?.incoming !== undefined;
      written += isQueued
        ? this.queue.take(outputs, outputStart + written, this.enqueue(inputs, start + done, count, capacity - written))
        : this.processUnqueued(inputs, start + done, count, outputs, outputStart + written);
      if (current && this.crossfade.isDone) this.endCrossfade(current);
    }
    return written;
  }

  maxOutput(frames: number): number {
    const { engine, current, waiting } = this;
    return Math.max(
      engine.maxOutput(frames),
      current?.incoming?.engine.maxOutput(frames) ?? 0,
      waiting?.incoming?.engine.maxOutput(frames) ?? 0,
    );
  }

  /** Discards all past input. Any unfinished change completes at once, because there is no old output to fade from. */
  reset(): void {
    const { current, waiting } = this;
    const latest = waiting ?? current;
    if (current) this.takeOver(current);
    if (waiting?.incoming) this.takeOver(waiting);
    else if (waiting?.taps) this.engine.replace(waiting.taps);
    // Do not reset an engine that came from `waiting`. It has not run, so its state is already zero, and clearing a
    // long filter is slow.
    if (!waiting?.incoming) this.engine.reset();
    this.current = undefined;
    this.waiting = undefined;
    this.history.reset();
    this.queue.clear();
    this.emitted = 0;
    if (latest) this.complete(latest);
  }

  release(): void {
    for (const engine of [this.engine, this.current?.incoming?.engine, this.waiting?.incoming?.engine])
      engine?.release();
  }

  /** Returns how many input frames must be recorded for `engine`, and updates `longestBlock`. */
  private historyFor(engine: Engine): number {
    this.longestBlock = Math.max(this.longestBlock, engine.plan.stages[0].blockSize);
    const margin = ONSET_FRAMES + this.longestBlock + this.alignment + RUN;
    return roundUp(reachOf(engine) + margin, this.alignment);
  }

  private schedule(pending: PendingChange): void {
    this.waiting = pending;
    if (this.history.frames === 0) this.reset();
    else if (this.current) this.crossfade.hurry(pending.change.hurriedFrames);
    else this.beginCrossfade();
  }

  private processUnqueued(
    inputs: Channels,
    start: number,
    frames: number,
    outputs: Channels,
    outputStart: number,
  ): number {
    // Record the input before filtering, because `outputs` may be the same arrays as `inputs`.
    this.history.record(inputs, start, frames);
    const written = this.engine.process(inputs, start, frames, outputs, outputStart);
    this.emitted += written;
    return written;
  }

  /**
   * Processes input with the current engine, and appends the output to `queue`. If a new engine has caught up, its
   * output is crossfaded into those frames. Returns how many frames of `queue` are ready to emit, at most `most`.
   */
  private enqueue(inputs: Channels, start: number, frames: number, most: number): number {
    const { queue, current } = this;
    const incoming = current?.incoming;
    if (incoming) this.catchUp(incoming, frames * incoming.pace);
    const hasCaughtUp = incoming?.input === this.history.frames;
    queue.fill(this.engine, inputs, start, frames);
    this.history.record(inputs, start, frames);
    let ready = Math.min(most, queue.length);
    if (hasCaughtUp) {
      this.catchUp(incoming, frames);
      ready = Math.min(ready, incoming.queue.length);
      for (let channel = 0; channel < queue.channels.length; channel++)
        this.crossfade.blend(
          queue.channels[channel],
          queue.start,
          incoming.queue.channels[channel],
          incoming.queue.start,
          ready,
        );
      this.crossfade.advance(ready);
      incoming.queue.dropOldest(ready);
    }
    this.emitted += ready;
    return ready;
  }

  private beginCrossfade(): void {
    const current = this.waiting;
    this.current = current;
    this.waiting = undefined;
    if (!current) return;
    const { incoming, taps, change } = current;
    this.crossfade.begin(change.fadeFrames);
    if (taps) this.engine.fadeTo(taps, this.crossfade);
    if (!incoming) return;
    incoming.spare.commit(this.queue.take(incoming.spare.channels, 0, Infinity));
    this.queue = incoming.spare;
    const firstPlayed = Math.floor((this.emitted * this.down) / this.up);
    const firstNeeded = Math.min(firstPlayed, this.history.frames) - reachOf(incoming.engine);
    incoming.input = Math.max(0, Math.floor(firstNeeded / this.alignment) * this.alignment);
    incoming.output = (incoming.input / this.down) * this.up;
    incoming.engine.mute(firstPlayed - incoming.input);
  }

  /**
   * Feeds a new engine at most `most` recorded frames. Output frames that this filter has already emitted from the old
   * engine are discarded.
   */
  private catchUp(incoming: IncomingEngine, most: number): void {
    const { history } = this;
    const { engine, queue } = incoming;
    const end = Math.min(history.frames, incoming.input + most);
    while (incoming.input < end) {
      const place = history.seek(incoming.input);
      const count = Math.min(RUN, end - incoming.input, history.found[0].length - place);
      const longest = engine.maxOutput(count);
      const outputs = incoming.output + longest > this.emitted ? queue.channels : NO_CHANNELS;
      const written = engine.process(history.found, place, count, outputs, queue.reserve(longest));
      queue.commit(written);
      incoming.input += count;
      incoming.output += written;
      queue.dropOldest(Math.max(0, queue.length - Math.max(0, incoming.output - this.emitted)) | 0);
    }
  }

  private endCrossfade(current: PendingChange): void {
    this.takeOver(current);
    this.beginCrossfade();
    this.complete(current);
  }

  private takeOver({ incoming }: PendingChange): void {
    if (incoming) {
      this.engine.release();
      this.engine = incoming.engine;
      this.queue = incoming.queue;
    } else {
      this.engine.endFade();
    }
  }

  private complete({ change }: PendingChange): void {
    this.activeTapCount = change.tapCount;
    this.onCrossfadeDone?.(change.serial);
  }
}
