import type { BankEngine } from '../engine/bank-engine.js';
import { NO_CHANNELS } from '../model/channels.js';
import { bandRest } from '../model/sizes.js';
import { greatestCommonDivisor, leastCommonMultiple } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';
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

/** The bands that share an engine: those that a bank began with, or one that was added. So no band disturbs another. */
export class BandGroup {
  /** The frame of the bank's input at which the engine began. */
  private start = 0;

  /** `bands` has the band of each stage. */
  constructor(
    readonly engine: BankEngine,
    readonly bands: readonly number[],
  ) {}

  get isEmpty(): boolean {
    return this.engine.mixers.every(({ isMuted }) => isMuted);
  }

  /**
   * Runs a new band's engine over the recorded input, and returns the input frame that its output begins at.
   * That is the present one, unless its taps reach further back than the record.
   */
  *catchUp(history: InputHistory, quantum: number): Steps<number> {
    const { engine } = this;
    const [{ blockSize, down, tapCount }] = engine.stages;
    // Blocks must keep step with the calls, and frames with those of the defining sum.
    const alignment = leastCommonMultiple(down, greatestCommonDivisor(blockSize, quantum));
    const oldest = Math.max(0, history.frames - history.capacity + MARGIN);
    const start = Math.floor(Math.max(oldest, history.frames - tapCount) / alignment) * alignment;
    const run = Math.max(4 * quantum, Math.ceil(STEP_TIME / engine.plan.cost));
    const nowhere = { channels: [], positions: new Int32Array(0) };
    for (const mixer of engine.mixers) {
      mixer.isMuted = true;
      mixer.startAt(start);
    }
    engine.process(NO_CHANNELS, 0, Math.max(0, oldest - start), nowhere);
    for (let at = Math.max(start, oldest); at < history.frames; ) {
      const place = history.seek(at);
      const count = Math.min(run, history.frames - at, history.found[0].length - place);
      engine.process(history.found, place, count, nowhere);
      at += count;
      if (at < history.frames) yield;
    }
    const first = Math.max(history.frames, oldest > 0 ? oldest + tapCount : 0);
    const filtered = history.frames - start - ((history.frames - start) % blockSize);
    for (const [stage, mixer] of engine.mixers.entries()) {
      const decimation = engine.stages[stage].down;
      mixer.isMuted = false;
      mixer.skip = (Math.ceil((first - start) / decimation) - Math.ceil(filtered / decimation)) | 0;
    }
    this.start = start;
    return first;
  }

  /** The frames that a stage has yet to put out, if the bank's input ends after `received`. */
  rest(stage: number, received: number): number {
    const { isMuted, skip } = this.engine.mixers[stage];
    return isMuted ? 0 : Math.max(0, bandRest(this.engine.stages[stage], received - this.start) - skip);
  }

  /** The input frames that wait in the block, less those that a stage at the full rate will leave out. */
  held(stage: number, received: number): number {
    return ((received - this.start) % this.engine.stages[stage].blockSize) - this.engine.mixers[stage].skip;
  }

  reset(): void {
    this.engine.reset();
    this.start = 0;
  }
}
