import { BankEngine } from '../src/engine/bank-engine.js';
import type { Channels } from '../src/model/channels.js';
import type { BandCoefficients } from '../src/model/coefficient-chunk.js';
import { maxOutput } from '../src/model/sizes.js';
import type { BandStages, BankCommands, ChunkOutput } from '../src/nodes/rpc/protocol.js';
import { BandGroup, createBankHistory } from '../src/runtime/band-group.js';
import { BandQueues } from '../src/runtime/band-queues.js';
import { Chunker } from '../src/runtime/chunks/chunker.js';
import { inSteps, runSteps, type Steps } from '../src/shared/steps.js';
import { BandAudio } from './band-audio.js';
import { BankTake, type Member } from './bank-take.js';
import { ChunkProcessor } from './chunk-processor.js';
import { WARM_UP_FRAMES } from './engine-processor.js';

export class BankProcessor extends ChunkProcessor<BankEngine, BandCoefficients> implements BankCommands {
  protected readonly Engine = BankEngine;
  private bank: BankTake | undefined;
  private isPosting = true;

  *start(output: ChunkOutput, stages: BandStages, inputs: number, delayFrames: number): Steps<void> {
    const engine = this.arriving;
    if (!engine) return;
    const nowhere = { channels: [], positions: new Int32Array(0) };
    const rehearsal = (silence: Channels, frames: number): void => {
      for (const mixer of engine.mixers) mixer.skip = WARM_UP_FRAMES;
      engine.process(silence, 0, frames, nowhere);
    };
    if (yield* this.warmUp(WARM_UP_FRAMES / 2, 1, rehearsal)) engine.reset();
    const bank = new BankTake(createBankHistory(engine, inputs, delayFrames), this.maxFramesPerCall);
    const member = yield* this.createMember(new BandGroup(engine, stages.bands), stages, output, 0, 0);
    this.takeEngine();
    bank.add(member);
    this.bank = bank;
    this.begin(bank, output, engine.plan, inputs);
  }

  *addBand(stages: BandStages): Steps<void> {
    const { arriving: engine, bank, output } = this;
    if (!engine || !bank || !output) return;
    const group = new BandGroup(engine, stages.bands);
    const first = yield* group.catchUp(bank.history, this.maxFramesPerCall);
    // Input that waits behind a flush has made the audio late by as much.
    const wait = first - bank.history.frames - this.backlogFrames;
    bank.add(runSteps(this.createMember(group, stages, output, first, wait)));
    this.takeEngine();
  }

  removeBand(band: number): void {
    this.bank?.remove(band);
  }

  retune(band: number, coefficients: BandCoefficients[]): void {
    for (const chunk of coefficients) this.bank?.find(band)?.group.engine.load(chunk);
  }

  setPosting(posting: boolean): void {
    this.isPosting = posting;
    for (const chunker of this.bank?.chunkers ?? []) chunker.isPosting = posting;
  }

  protected override render(
    inputs: readonly Channels[],
    outputs: readonly Channels[],
    start: number,
    frames: number,
  ): void {
    super.render(inputs, outputs, start, frames);
    if (!this.bank) return;
    const { audio } = this.bank;
    let hasFaded = false;
    for (let index = 0; index < audio.length; index++) {
      audio[index].play(outputs, start, frames);
      hasFaded ||= audio[index].hasFadedOut;
    }
    if (hasFaded) this.bank.sweep();
  }

  /** `first` is the input frame that its output begins at, `wait` frames from now. */
  private *createMember(
    group: BandGroup,
    { bands, firstAudio }: BandStages,
    output: ChunkOutput,
    first: number,
    wait: number,
  ): Steps<Member> {
    const { engine } = group;
    const { port = this.port, chunkDuration } = output;
    const { maxFramesPerCall } = this;
    const chunkers: Chunker[] = [];
    yield* inSteps(firstAudio, 16, (from, to) => {
      for (const [index, stage] of engine.stages.slice(from, to).entries()) {
        const stream = {
          band: bands[from + index],
          sampleRate: sampleRate / stage.down,
          frame: Math.ceil(first / stage.down),
        };
        const chunker = new Chunker(port, stream, 'float32', 2, chunkDuration, maxOutput(stage, maxFramesPerCall));
        chunkers.push(Object.assign(chunker, { isPosting: this.isPosting }));
      }
    });
    const delay = Math.round(engine.plan.blockDelay * sampleRate);
    const room = 4 * (engine.stages[0].blockSize + maxFramesPerCall);
    const audio = bands.slice(firstAudio).map((band) => new BandAudio(band, (wait + delay) | 0, room, first > 0));
    return {
      group,
      chunkers,
      audio,
      queues: new BandQueues(
        engine,
        [...chunkers, ...audio].map(({ queue }) => queue),
      ),
    };
  }
}
