import type { BandOutputs } from '../engine/bank/mixer.js';
import type { BankEngine } from '../engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { bandRest, maxOutput } from '../model/sizes.js';
import { greatestCommonDivisor, leastCommonMultiple, roundUp } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';
import { drain } from './drain.js';
import { FrameQueue } from './frame-queue.js';
import { InputHistory } from './input-history.js';

/** Nanoseconds of catching up in one step, by the cost model. */
const STEP_TIME = 50_000;
/** Recorded frames that are left alone, since more input may come between two steps. */
const MARGIN = 4096;
/** An endless budget records no more than this for bands to come. */
const MAX_RESERVED = 2 ** 19;

/** A record of the input for bands that are added: enough for any that is designed with a delay of `delayFrames`. */
export function createBankHistory({ stages }: BankEngine, inputs: number, delayFrames: number): InputHistory {
  const longest = Math.max(
    Math.min(2 * delayFrames + 1, MAX_RESERVED),
    ...stages.map(({ tapCount }) => Math.min(tapCount, MAX_RESERVED)),
  );
  return new InputHistory(inputs, (Math.ceil(longest) + 2 * MARGIN + stages[0].blockSize) | 0);
}

/** Where a stage's output goes. */
export interface BandSink {
  queue: FrameQueue;
  /** Whether it wants no more. */
  readonly isClosed: boolean;
  /** Called once the queue has grown. */
  deliver(): void;
  /** Returns the frames that it wants of a flush: the `rest` of the band, or only those `held` in the block. */
  beginFlush(rest: number, held: number): number;
  close(): void;
}

/** Takes the place of a sink that has moved to another group. */
export function closedSink(): BandSink {
  return { queue: new FrameQueue(0, 0), isClosed: true, deliver() {}, beginFlush: () => 0, close() {} };
}

/** The bands that share an engine: those that a bank began with, or one that was added. So no band disturbs another. */
export class BandGroup {
  /** One for each stage. */
  sinks: BandSink[] = [];
  isReleased = false;
  private readonly outputs: BandOutputs & { channels: Channels[] };
  /** The frame of the bank's input at which the engine began. */
  private start = 0;
  /** The input frame that its output begins at. */
  private first = 0;

  /** `bands` has the band of each stage. */
  constructor(
    readonly engine: BankEngine,
    readonly bands: readonly number[],
  ) {
    this.outputs = { channels: bands.map(() => NO_CHANNELS), positions: new Int32Array(bands.length) };
  }

  /** The input frame up to which it has put out its frames, once `received` have come. */
  reached(received: number): number {
    return Math.max(this.first, this.filtered(received));
  }

  /** Appends to the sinks' queues, and returns whether any may have grown. */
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
   * Runs a new band's engine over the recorded input up to frame `end`, which may move on meanwhile. Returns the input
   * frame that its output begins at: that one, unless its taps reach further back than the record.
   */
  *catchUp(history: InputHistory, quantum: number, end = (): number => history.frames): Steps<number> {
    const { engine } = this;
    const [{ blockSize, down, tapCount }] = engine.stages;
    // Blocks must keep step with the calls, and frames with those of the defining sum.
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

  /** The bank's input has ended after `received` frames. It feeds `frames` of silence in each step, and resets. */
  *drain(received: number, frames: number): Steps<void> {
    const { engine, sinks } = this;
    const pendingFrames = sinks.map((sink, stage) => {
      const { isMuted, skip } = engine.mixers[stage];
      const rest = isMuted ? 0 : Math.max(0, bandRest(engine.stages[stage], received - this.start) - skip);
      return sink.beginFlush(rest, ((received - this.start) % engine.stages[stage].blockSize) - skip);
    });
    // A sink that closes meanwhile gets no more, and the engine may go with it.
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

  /** Once all its stages are muted, it is released. */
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

  /** Keeps the phase that retuning has given `band` in the `old` group. */
  continuePhase(old: BandGroup, band: number, received: number): void {
    const stages = [...old.bands.keys()].filter((stage) => old.bands[stage] === band);
    for (const [index, stage] of stages.entries()) {
      const { down } = old.engine.stages[stage];
      this.engine.mixers[index].turn(old.engine.mixers[stage].driftAt(roundUp(old.filtered(received), down)));
    }
  }

  private filtered(received: number): number {
    return received - ((received - this.start) % this.engine.stages[0].blockSize);
  }
}
