import type { BankEngine } from '../../engine/bank-engine.js';
import type { Channels } from '../../model/channels.js';
import { maxOutput } from '../../model/sizes.js';
import type { BandStage } from '../../model/stage.js';
import { inSteps, runSteps, type Steps } from '../../shared/steps.js';
import { BandGroup } from '../band-group.js';
import { Bank } from '../bank.js';
import { FrameQueue } from '../frame-queue.js';
import { WARM_UP_FRAMES, warmUp } from '../warm-up.js';
import { BandAudio } from './band-audio.js';
import { Chunker } from './chunker.js';
import { type ChunkOutput, Recorder } from './recorder.js';

/**
 * Maps the stages (filters) of a bank's plan to bands: `bands[stage]` is a band's index. If `isAudio[stage]` is false,
 * the stage produces I and Q samples. If it is true, the stage produces audio, which plays on the node's output number
 * `bands[stage]`.
 */
export interface BandStages {
  readonly bands: number[];
  readonly isAudio: boolean[];
}

/** Runs the bank on silence, so that the browser has compiled its code before real audio arrives. */
export function* warmUpBank(engine: BankEngine, maxFramesPerCall: number): Steps<void> {
  const nowhere = { channels: [], positions: new Int32Array(0) };
  yield* warmUp(WARM_UP_FRAMES, maxFramesPerCall, 1, (silence, frames) => {
    for (const mixer of engine.mixers) mixer.skip = 2 * WARM_UP_FRAMES;
    engine.process(silence, 0, frames, nowhere);
  });
  engine.reset();
}

/**
 * The audio-thread side of a bank node. It posts each band's I and Q as chunks, and plays the bands that have audio.
 */
export class BankRuntime extends Recorder {
  readonly bank: Bank;
  private audio: BandAudio[] = [];

  constructor(first: BankEngine, output: ChunkOutput, delayFrames: number) {
    super(output, first.plan.cost);
    this.bank = new Bank(first, output.channels, delayFrames);
  }

  /** Starts the bank's initial bands. */
  *start(engine: BankEngine, stages: BandStages): Steps<void> {
    yield* this.attach(new BandGroup(engine, stages.bands), stages, 0, 0);
  }

  *addBand(engine: BankEngine, stages: BandStages): Steps<void> {
    const { history } = this.bank;
    const group = new BandGroup(engine, stages.bands);
    const first = yield* group.catchUp(history, this.output.maxFramesPerCall);
    // The last argument is the number of frames until the band's audio is due. Input in `backlog` has already arrived
    // but is not in `history` yet, so it is subtracted too.
    runSteps(this.attach(group, stages, first, first - history.frames - this.backlog.length));
  }

  *replaceBand(engine: BankEngine, stages: BandStages): Steps<void> {
    const { maxFramesPerCall } = this.output;
    yield* this.bank.replace(new BandGroup(engine, stages.bands), maxFramesPerCall, (first, chunker) => {
      const missed = this.bank.history.frames - first;
      return stages.bands.map((band, stage) => {
        if (!stages.isAudio[stage]) {
          chunker.queue = new FrameQueue(2, maxOutput(engine.stages[stage], maxFramesPerCall));
          return chunker;
        }
        const audio = this.createAudio(engine, band, -missed - this.backlog.length, true, Math.max(0, missed));
        audio.takeOver(this.audio.filter(({ output }) => output === band));
        this.audio.push(audio);
        return audio;
      });
    });
  }

  removeBand(band: number): void {
    this.bank.remove(band);
    for (const audio of this.audio) if (audio.output === band) audio.close();
    this.dropClosed();
  }

  play(outputs: readonly Channels[], start: number, frames: number): void {
    const { audio } = this;
    let hasClosed = false;
    for (let index = 0; index < audio.length; index++) {
      audio[index].play(outputs, start, frames);
      hasClosed ||= audio[index].isClosed;
    }
    if (hasClosed) this.dropClosed();
  }

  release(): void {
    this.bank.release();
  }

  protected feed(inputs: Channels, start: number, frames: number): void {
    this.bank.feed(inputs, start, frames);
  }

  protected drain(): Steps<void> {
    return this.bank.drain(this.output.maxFramesPerCall);
  }

  private dropClosed(): void {
    this.bank.dropClosed();
    this.audio = this.audio.filter(({ isClosed }) => !isClosed);
    this.chunkers = this.chunkers.filter(({ isClosed }) => !isClosed);
  }

  /**
   * Creates the sinks of a group, and adds the group to the bank. `first` is the input frame at which the group's
   * output begins. That frame arrives `wait` frames from now.
   */
  private *attach(group: BandGroup, { bands, isAudio }: BandStages, first: number, wait: number): Steps<void> {
    const { engine } = group;
    const sinks: (BandAudio | Chunker)[] = [];
    yield* inSteps(bands.length, 16, (from, to) => {
      for (let stage = from; stage < to; stage++) {
        sinks[stage] = isAudio[stage]
          ? this.createAudio(engine, bands[stage], wait, first > 0, 0)
          : this.createChunker(engine.stages[stage], bands[stage], first);
      }
    });
    this.bank.add(group, sinks);
    this.chunkers.push(...sinks.filter((sink) => sink instanceof Chunker));
    this.audio.push(...sinks.filter((sink) => sink instanceof BandAudio));
  }

  private createChunker(stage: BandStage, band: number, first: number): Chunker {
    const { sampleRate, maxFramesPerCall } = this.output;
    const label = { band, sampleRate: sampleRate / stage.down, frame: Math.ceil(first / stage.down) };
    return new Chunker(this.output, label, 'float32', 2, maxOutput(stage, maxFramesPerCall));
  }

  /** Creates the sink of an audio stage, with room for `backlog` extra frames that arrive at once. */
  private createAudio(
    { plan, stages }: BankEngine,
    band: number,
    wait: number,
    fadesIn: boolean,
    backlog: number,
  ): BandAudio {
    const { sampleRate, maxFramesPerCall } = this.output;
    const delay = (wait + Math.round(plan.blockDelay * sampleRate)) | 0;
    const capacity = 4 * (stages[0].blockSize + maxFramesPerCall) + backlog;
    return new BandAudio(band, sampleRate, delay, capacity, fadesIn);
  }
}
