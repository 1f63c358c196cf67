import type { BandOutputs } from '../engine/bank/mixer.js';
import type { BankEngine } from '../engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { bandRest, maxOutput } from '../model/sizes.js';
import { greatestCommonDivisor, leastCommonMultiple, roundUp } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';
import { drain } from './drain.js';
import { FrameQueue } from './frame-queue.js';
import { InputHistory } from './input-history.js';

/** The estimated time for one step of `catchUp`, in nanoseconds. Audio is processed between steps. */
const STEP_TIME = 50_000;
/**
 * `catchUp` does not read this many of the oldest recorded frames, because new input may overwrite them between steps.
 */
const MARGIN = 4096;
/**
 * A bank records past input for filters of up to this many taps. Without the cap, an infinite latency budget would need
 * infinite memory.
 */
const MAX_RESERVED = 2 ** 19;

/**
 * Creates the buffer that records past input. A band that is added later runs over that input to initialize its filter.
 * The recording is long enough for the bank's present filters, and for any linear-phase filter with a delay of up to
 * `delayFrames`.
 */
export function createBankHistory({ stages }: BankEngine, inputs: number, delayFrames: number): InputHistory {
  const longest = Math.max(
    Math.min(2 * delayFrames + 1, MAX_RESERVED),
    ...stages.map(({ tapCount }) => Math.min(tapCount, MAX_RESERVED)),
  );
  return new InputHistory(inputs, (Math.ceil(longest) + 2 * MARGIN + stages[0].blockSize) | 0);
}

/** Receives the output of one stage. A stage is one filter of the plan, and produces a band's I and Q or its audio. */
export interface BandSink {
  queue: FrameQueue;
  /** True once the sink accepts no more frames. */
  readonly isClosed: boolean;
  /** Called after frames may have been added to `queue`. */
  deliver(): void;
  /**
   * Starts a flush, and returns how many more frames the sink wants. It chooses between two counts. `rest` is all the
   * remaining output, including the filter's tail. `held` is only the frames that wait in the engine's unfinished
   * block.
   */
  beginFlush(rest: number, held: number): number;
  close(): void;
}

/** Returns a placeholder for a sink that has moved to another group. */
export function closedSink(): BandSink {
  return { queue: new FrameQueue(0, 0), isClosed: true, deliver() {}, beginFlush: () => 0, close() {} };
}

/**
 * Bands that share one engine. A bank's initial bands form one group. Each band that is added or given a new width gets
 * a group of its own, so that the output of the other bands does not change.
 */
export class BandGroup {
  /** One sink for each stage. */
  sinks: BandSink[] = [];
  isReleased = false;
  private readonly outputs: BandOutputs & { channels: Channels[] };
  /** The position in the bank's input at which this group's engine started, in frames. */
  private start = 0;
  /** The frame of the bank's input at which the group's output begins. */
  private first = 0;

  /** `bands[stage]` is the index of the band that the stage belongs to. */
  constructor(
    readonly engine: BankEngine,
    readonly bands: readonly number[],
  ) {
    this.outputs = { channels: bands.map(() => NO_CHANNELS), positions: new Int32Array(bands.length) };
  }

  /** The input frame up to which the group has produced output, when the bank has received `received` frames. */
  reached(received: number): number {
    return Math.max(this.first, this.filtered(received));
  }

  /** Processes input, and appends the output to the sinks' queues. Returns false if no queue can have grown. */
  fill(inputs: Channels, start: number, frames: number): boolean {
    const { engine, sinks, outputs } = this;
    const stages = engine.willWrite(frames) ? sinks.length : 0;
    for (let stage = 0; stage < stages; stage++) {
      const { queue } = sinks[stage];
      outputs.channels[stage] = queue.channels;
      outputs.positions[stage] = queue.reserve(maxOutput(engine.stages[stage], frames));
    }
    engine.process(inputs, start, frames, outputs);
    for (let stage = 0; stage < stages; stage++) sinks[stage].queue.commitUpTo(outputs.positions[stage]);
    return stages > 0;
  }

  deliver(): void {
    for (let stage = 0; stage < this.sinks.length; stage++) this.sinks[stage].deliver();
  }

  /**
   * Initializes a new engine's filter state by running the engine, muted, over the recorded input up to frame `end()`.
   * The value of `end()` may grow between steps, as new input arrives.
   *
   * Returns the input frame at which the group's output begins. This is `end()`, or a later frame if the filter is
   * longer than the recording.
   */
  *catchUp(history: InputHistory, quantum: number, end = (): number => history.frames): Steps<number> {
    const { engine } = this;
    const [{ blockSize, down, tapCount }] = engine.stages;
    // Choose `start`, the engine's first input frame, as a multiple of `alignment`. That has two effects. The engine's
    // blocks line up with the render calls, which are `quantum` frames long. And `start` is a multiple of the
    // decimation, so the band keeps the same frames as a band that ran from frame 0.
    const alignment = leastCommonMultiple(down, greatestCommonDivisor(blockSize, quantum));
    const oldest = Math.max(0, history.frames - history.capacity + MARGIN);
    const start = Math.floor(Math.max(oldest, Math.min(end(), history.frames) - tapCount) / alignment) * alignment;
    const run = Math.max(4 * quantum, Math.ceil(STEP_TIME / engine.plan.cost));
    for (const mixer of engine.mixers) {
      mixer.isMuted = true;
      mixer.startAt(start);
    }
    engine.process(NO_CHANNELS, 0, Math.max(0, oldest - start), this.outputs);
    const target = (): number => Math.min(end(), history.frames);
    for (let at = Math.max(start, oldest); at < target(); ) {
      const place = history.seek(at);
      const count = Math.min(run, target() - at, history.found[0].length - place);
      engine.process(history.found, place, count, this.outputs);
      at += count;
      if (at < target()) yield;
    }
    const first = Math.max(end(), oldest > 0 ? oldest + tapCount : 0);
    this.start = start;
    this.first = first;
    const filtered = this.filtered(target());
    for (const [stage, mixer] of engine.mixers.entries()) {
      const decimation = engine.stages[stage].down;
      mixer.isMuted = false;
      mixer.skip = (Math.ceil((first - start) / decimation) - Math.ceil((filtered - start) / decimation)) | 0;
    }
    return first;
  }

  /**
   * Delivers the remaining output after the input has ended at frame `received`, and then resets the group. Each step
   * feeds `frames` frames of silence to the engine.
   */
  *drain(received: number, frames: number): Steps<void> {
    const { engine, sinks } = this;
    const pendingFrames = sinks.map((sink, stage) => {
      const { isMuted, skip } = engine.mixers[stage];
      const rest = isMuted ? 0 : Math.max(0, bandRest(engine.stages[stage], received - this.start) - skip);
      return sink.beginFlush(rest, ((received - this.start) % engine.stages[stage].blockSize) - skip);
    });
    // A band may be removed between steps. Its stage is then muted and needs no more frames. If it was the group's last
    // band, the engine has been released and must not run.
    const feedSilence = (): void => {
      for (const [stage, { isMuted }] of engine.mixers.entries()) if (isMuted) pendingFrames[stage] = 0;
      if (!this.isReleased) this.fill(NO_CHANNELS, 0, frames);
    };
    const queues = sinks.map(({ queue }) => queue);
    for (const _ of drain(queues, pendingFrames, feedSilence)) {
      this.deliver();
      yield;
    }
    if (!this.isReleased) this.reset();
  }

  /** Mutes the stages whose sinks are closed. Releases the engine if all its stages are muted. */
  muteClosed(): void {
    const { mixers } = this.engine;
    for (const [stage, { isClosed }] of this.sinks.entries()) mixers[stage].isMuted = isClosed;
    if (mixers.every(({ isMuted }) => isMuted)) this.release();
  }

  release(): void {
    this.isReleased = true;
    this.engine.release();
  }

  reset(): void {
    this.engine.reset();
    this.start = 0;
    this.first = 0;
  }

  /**
   * Copies the phase offset of `band` from the `old` group, so that the band's phase stays continuous. The offset comes
   * from earlier changes of the band's frequency.
   */
  continuePhase(old: BandGroup, band: number, received: number): void {
    const stages = [...old.bands.keys()].filter((stage) => old.bands[stage] === band);
    for (const [index, stage] of stages.entries()) {
      const { down } = old.engine.stages[stage];
      this.engine.mixers[index].turn(old.engine.mixers[stage].driftAt(roundUp(old.filtered(received), down)));
    }
  }

  /** The input frame at which the last complete block ends. */
  private filtered(received: number): number {
    return received - ((received - this.start) % this.engine.stages[0].blockSize);
  }
}
