/**
 * A filter whose taps can change as it runs. New taps get an engine and a plan of their own, which
 * first catches up on the recorded input, a little in each call, and is then crossfaded in linearly.
 */
import { roundUp } from '../arithmetic.js';
import type { Converter, Engine } from '../engine/engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { FrameQueue } from './frame-queue.js';
import { InputHistory, ONSET_FRAMES } from './input-history.js';

/** Input frames handled at a time while two engines run. */
const RUN = 2048;

/** How a change of taps goes. */
export interface TapChange {
  /** Output frames that the crossfade lasts. */
  readonly fadeFrames: number;
  /** The most that is left of a crossfade once newer taps wait behind it. */
  readonly hurriedFrames: number;
  /** Recorded frames to catch up on for each frame of new input. */
  readonly pace: number;
  /** Called when the crossfade is complete, unless newer taps took this one's turn. */
  readonly onCrossfadeDone?: () => void;
}

interface Successor extends TapChange {
  readonly engine: Engine;
  readonly queue: FrameQueue;
  /** Takes over the running engine's queue, since the two now wait for each other. */
  readonly spare: FrameQueue;
}

/** Input frames that an engine's output depends on. */
function reachOf(engine: Engine): number {
  return Math.ceil(engine.tapCount / engine.plan.stages[0].up);
}

export class SwitchingFilter implements Converter {
  private readonly history: InputHistory;
  private readonly up: number;
  private readonly down: number;
  /** A successor starts on a multiple of this, so that its blocks keep step with the calls and the ratio. */
  private readonly alignment: number;
  private queue: FrameQueue;
  private next: Successor | undefined;
  private waiting: Successor | undefined;
  private longestBlock = 0;
  private emitted = 0;
  /** The next engine's place in the input, and that of its queue's end in the output. */
  private nextInput = 0;
  private nextOutput = 0;
  /** The next engine's share of the output. */
  private share = 0;
  private shareStep = 0;

  constructor(
    private engine: Engine,
    quantum: number,
  ) {
    const [{ up, down }] = engine.plan.stages;
    this.up = up;
    this.down = down;
    this.alignment = up === down ? quantum : down;
    this.history = new InputHistory(engine.routing.inputs, this.historyFor(engine));
    this.queue = new FrameQueue(engine.routing.outputs, 0);
  }

  /** Whether so many frames of silence have left nothing but zeros in the filter, and nothing to do. */
  isTailSilent(silentFrames: number): boolean {
    return !this.next && silentFrames >= this.history.capacity + this.longestBlock;
  }

  get longestRun(): number {
    return this.engine.longestRun;
  }

  /** The longest response that the output may still follow, in taps. */
  get tapCount(): number {
    return Math.max(this.engine.tapCount, this.next?.engine.tapCount ?? 0, this.waiting?.engine.tapCount ?? 0);
  }

  switchTo(engine: Engine, options: TapChange): void {
    this.history.grow(this.historyFor(engine));
    const room = 4 * Math.ceil(((this.longestBlock + RUN) * this.up) / this.down);
    const { outputs } = engine.routing;
    this.waiting?.engine.release();
    this.waiting = { ...options, engine, queue: new FrameQueue(outputs, room), spare: new FrameQueue(outputs, room) };
    if (this.history.frames === 0) this.reset();
    else if (!this.next) this.beginCrossfade();
    else this.shareStep = Math.max(this.shareStep, (1 - this.share) / options.hurriedFrames);
  }

  process(inputs: Channels, start: number, frames: number, outputs: Channels, outputStart: number): number {
    if (!this.next && this.queue.length === 0) {
      // First, because the outputs may be the inputs.
      this.history.record(inputs, start, frames);
      const written = this.engine.process(inputs, start, frames, outputs, outputStart);
      this.emitted += written;
      return written;
    }
    const room = this.maxOutput(frames);
    let written = 0;
    for (let done = 0; done < frames; done += RUN) {
      const count = Math.min(RUN, frames - done);
      const { engine, queue, next } = this;
      if (next) this.catchUp(next, count * next.pace);
      const crossfading = next !== undefined && this.nextInput === this.history.frames;
      queue.fill(engine, inputs, start + done, count);
      this.history.record(inputs, start + done, count);
      const ready = Math.min(room - written, crossfading ? this.crossfade(next, count, room - written) : queue.length);
      written += queue.take(outputs, outputStart + written, ready);
      this.emitted += ready;
      if (crossfading && this.share >= 1) this.endCrossfade(next);
    }
    return written;
  }

  maxOutput(frames: number): number {
    return Math.max(
      this.engine.maxOutput(frames),
      this.next?.engine.maxOutput(frames) ?? 0,
      this.waiting?.engine.maxOutput(frames) ?? 0,
    );
  }

  /** Also completes any switch, since there is nothing left to fade from. */
  reset(): void {
    const latest = this.waiting ?? this.next;
    // Clearing a long filter takes a while, and one that has only waited is still clear.
    const isClear = this.waiting !== undefined;
    if (latest) {
      this.engine.release();
      if (this.next !== latest) this.next?.engine.release();
      this.engine = latest.engine;
    }
    this.next = undefined;
    this.waiting = undefined;
    if (!isClear) this.engine.reset();
    this.history.reset();
    this.queue.clear();
    this.emitted = 0;
    latest?.onCrossfadeDone?.();
  }

  release(): void {
    for (const engine of [this.engine, this.next?.engine, this.waiting?.engine]) engine?.release();
  }

  private historyFor(engine: Engine): number {
    this.longestBlock = Math.max(this.longestBlock, engine.plan.stages[0].blockSize);
    const margin = ONSET_FRAMES + this.longestBlock + this.alignment + RUN;
    return roundUp(reachOf(engine) + margin, this.alignment);
  }

  private beginCrossfade(): void {
    const next = this.waiting;
    this.next = next;
    this.waiting = undefined;
    if (!next) return;
    next.spare.commit(this.queue.take(next.spare.channels, 0, Infinity));
    this.queue = next.spare;
    const firstHeard = Math.floor((this.emitted * this.down) / this.up);
    const firstNeeded = Math.min(firstHeard, this.history.frames) - reachOf(next.engine);
    this.nextInput = Math.max(0, Math.floor(firstNeeded / this.alignment) * this.alignment);
    this.nextOutput = (this.nextInput / this.down) * this.up;
    next.engine.mute(firstHeard - this.nextInput);
    this.share = 0;
    this.shareStep = 1 / Math.max(1, next.fadeFrames);
  }

  /** Feeds the next engine up to `most` recorded frames, and keeps the output that is still to be heard. */
  private catchUp({ engine, queue }: Successor, most: number): void {
    const { history } = this;
    const end = Math.min(history.frames, this.nextInput + most);
    while (this.nextInput < end) {
      const place = history.seek(this.nextInput);
      const count = Math.min(RUN, end - this.nextInput, history.found[0].length - place);
      const longest = engine.maxOutput(count);
      const outputs = this.nextOutput + longest > this.emitted ? queue.channels : NO_CHANNELS;
      const written = engine.process(history.found, place, count, outputs, queue.reserve(longest));
      queue.commit(written);
      this.nextInput += count;
      this.nextOutput += written;
      queue.dropOldest(Math.max(0, queue.length - Math.max(0, this.nextOutput - this.emitted)) | 0);
    }
  }

  /** Crossfades the next engine's frames into the queue, as far as both have come, and returns how many. */
  private crossfade(next: Successor, inputFrames: number, most: number): number {
    this.catchUp(next, inputFrames);
    const { queue, share, shareStep } = this;
    const frames = Math.min(most, queue.length, next.queue.length);
    for (let channel = 0; channel < queue.channels.length; channel++) {
      const from = queue.channels[channel];
      const to = next.queue.channels[channel];
      for (let frame = 0; frame < frames; frame++) {
        const gain = Math.min(1, share + (frame + 1) * shareStep);
        from[queue.start + frame] = (1 - gain) * from[queue.start + frame] + gain * to[next.queue.start + frame];
      }
    }
    next.queue.dropOldest(frames);
    this.share += frames * shareStep;
    return frames;
  }

  private endCrossfade(next: Successor): void {
    this.engine.release();
    this.engine = next.engine;
    this.queue = next.queue;
    this.beginCrossfade();
    next.onCrossfadeDone?.();
  }
}
