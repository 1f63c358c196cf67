/**
 * A filter whose taps can change as it runs, by a linear crossfade. Taps that fit the running plan are faded in by its
 * engine. Others get an engine and a plan of their own, which first catches up on the recorded input, a little in each call.
 */

import type { ChangeableEngine, SwappedTaps } from '../../engine/changeable-engine.js';
import type { Engine, MultirateFilter } from '../../engine/engine.js';
import { Crossfade } from '../../engine/parts/crossfade.js';
import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import { roundUp, times } from '../../shared/arithmetic.js';
import { FrameQueue } from '../frame-queue.js';
import { InputHistory, ONSET_FRAMES } from '../input-history.js';

/** Input frames handled at a time during a change. */
const RUN = 2048;

/** How a change of taps goes. */
export interface TapChange {
  readonly tapCount: number;
  /** Output frames that the crossfade lasts. */
  readonly fadeFrames: number;
  /** The most that is left of a crossfade once newer taps wait behind it. */
  readonly hurriedFrames: number;
  /** Recorded frames that a new engine catches up on for each frame of new input. */
  readonly pace: number;
  /** Tells the listener which crossfade is done. */
  readonly serial: number;
  /** Whether a node forgets its past input first, so that there is nothing to fade from. */
  readonly resets?: boolean;
}

/** New taps, with an engine of their own or for the latest. */
interface PendingChange {
  readonly change: TapChange;
  readonly taps?: SwappedTaps;
  readonly incoming?: IncomingEngine;
}

/** A new engine, and its place in the input and in the output. */
interface IncomingEngine {
  readonly engine: ChangeableEngine;
  readonly queue: FrameQueue;
  /** Takes over the running engine's queue, since the two now wait for each other. */
  readonly spare: FrameQueue;
  /** That of the change which brought the engine. In-place swaps that follow have none. */
  readonly pace: number;
  input: number;
  /** That of the queue's end. */
  output: number;
}

/** Input frames that an engine's output depends on. */
function reachOf(engine: Engine): number {
  return Math.ceil(engine.tapCount / engine.plan.stages[0].up);
}

export class SwitchingFilter implements MultirateFilter {
  private readonly history: InputHistory;
  private readonly crossfade = new Crossfade();
  private readonly up: number;
  private readonly down: number;
  /** A new engine starts on a multiple of this, so that its blocks keep step with the calls and the ratio. */
  private readonly alignment: number;
  private queue: FrameQueue;
  private next: PendingChange | undefined;
  private waiting: PendingChange | undefined;
  private activeTapCount: number;
  private longestBlock = 0;
  private emitted = 0;

  /** `onCrossfadeDone` is called when a crossfade is complete. Taps that newer ones overtook are skipped. */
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

  /** Whether so many frames of silence have left nothing but zeros in the filter, and nothing to do. */
  isTailSilent(silentFrames: number): boolean {
    return !this.next && silentFrames >= this.history.capacity + this.longestBlock;
  }

  /** Whether the latest engine may have finished frames that have yet to go out. One that still waits its turn has none. */
  get holdsOutput(): boolean {
    return !this.waiting?.incoming && (this.next?.incoming !== undefined || this.queue.length > 0);
  }

  get maxFramesPerCall(): number {
    return this.engine.maxFramesPerCall;
  }

  /** The longest response that the output may still follow, in taps. */
  get tapCount(): number {
    return Math.max(this.activeTapCount, this.next?.change.tapCount ?? 0, this.waiting?.change.tapCount ?? 0);
  }

  switchTo(engine: ChangeableEngine, change: TapChange): void {
    this.history.grow(this.historyFor(engine));
    const capacity = 4 * Math.ceil(((this.longestBlock + RUN) * this.up) / this.down);
    const [queue, spare] = times(2, () => new FrameQueue(engine.routing.outputs, capacity));
    this.waiting?.incoming?.engine.release();
    this.schedule({ change, incoming: { engine, queue, spare, pace: change.pace, input: 0, output: 0 } });
  }

  /** `taps` are in the plan of the latest engine. */
  swapInPlace(taps: SwappedTaps, change: TapChange): void {
    const incoming = this.waiting?.incoming;
    incoming?.engine.replace(taps);
    this.schedule(incoming ? { change, incoming } : { change, taps });
  }

  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    let isQueued = this.queue.length > 0;
    if (!this.next && !isQueued) return this.pass(inputs, start, frames, outputs, outputStart);
    const capacity = this.maxOutput(frames);
    let written = 0;
    for (let done = 0; done < frames; done += RUN) {
      const count = Math.min(RUN, frames - done);
      const { next } = this;
      isQueued ||= next?.incoming !== undefined;
      written += isQueued
        ? this.queue.take(outputs, outputStart + written, this.enqueue(inputs, start + done, count, capacity - written))
        : this.pass(inputs, start + done, count, outputs, outputStart + written);
      if (next && this.crossfade.isDone) this.endCrossfade(next);
    }
    return written;
  }

  maxOutput(frames: number): number {
    const { engine, next, waiting } = this;
    return Math.max(
      engine.maxOutput(frames),
      next?.incoming?.engine.maxOutput(frames) ?? 0,
      waiting?.incoming?.engine.maxOutput(frames) ?? 0,
    );
  }

  /** Also completes any change, since there is nothing left to fade from. */
  reset(): void {
    const { next, waiting } = this;
    const latest = waiting ?? next;
    if (next) this.takeOver(next);
    if (waiting?.incoming) this.takeOver(waiting);
    else if (waiting?.taps) this.engine.replace(waiting.taps);
    // Clearing a long filter takes a while, and one that has only waited is still clear.
    if (!waiting?.incoming) this.engine.reset();
    this.next = undefined;
    this.waiting = undefined;
    this.history.reset();
    this.queue.clear();
    this.emitted = 0;
    if (latest) this.complete(latest);
  }

  release(): void {
    for (const engine of [this.engine, this.next?.incoming?.engine, this.waiting?.incoming?.engine]) engine?.release();
  }

  private historyFor(engine: Engine): number {
    this.longestBlock = Math.max(this.longestBlock, engine.plan.stages[0].blockSize);
    const margin = ONSET_FRAMES + this.longestBlock + this.alignment + RUN;
    return roundUp(reachOf(engine) + margin, this.alignment);
  }

  private schedule(pending: PendingChange): void {
    this.waiting = pending;
    if (this.history.frames === 0) this.reset();
    else if (this.next) this.crossfade.hurry(pending.change.hurriedFrames);
    else this.beginCrossfade();
  }

  private pass(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    // First, because the outputs may be the inputs.
    this.history.record(inputs, start, frames);
    const written = this.engine.process(inputs, start, frames, outputs, outputStart);
    this.emitted += written;
    return written;
  }

  /** Runs the engine, and any new one, into the queue. Returns how many frames are ready there, up to `most`. */
  private enqueue(inputs: Channels, start: number, frames: number, most: number): number {
    const { queue, next } = this;
    const incoming = next?.incoming;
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
    const next = this.waiting;
    this.next = next;
    this.waiting = undefined;
    if (!next) return;
    const { incoming, taps, change } = next;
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

  /** Feeds a new engine up to `most` recorded frames, and keeps the output that has yet to go out. */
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

  private endCrossfade(next: PendingChange): void {
    this.takeOver(next);
    this.beginCrossfade();
    this.complete(next);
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
