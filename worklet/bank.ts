import { BankEngine } from '../src/engine/bank-engine.js';
import type { Channels } from '../src/model/channels.js';
import type { TunedPiece } from '../src/model/coefficient-chunk.js';
import { maxOutput } from '../src/model/sizes.js';
import type { BandStages, BankCommands, Delivery } from '../src/nodes/rpc/protocol.js';
import { BandGroup, createBankHistory } from '../src/runtime/band-group.js';
import { BandQueues } from '../src/runtime/band-queues.js';
import { Chunker } from '../src/runtime/chunks/chunker.js';
import { finish, inSteps, type Steps } from '../src/shared/steps.js';
import { BandAudio } from './band-audio.js';
import { BankTake, type Member } from './bank-take.js';
import { ChunkProcessor } from './chunk-processor.js';
import { REHEARSAL_FRAMES } from './engine-processor.js';

export class BankProcessor extends ChunkProcessor<BankEngine, TunedPiece> implements BankCommands {
  protected readonly Engine = BankEngine;
  private bank: BankTake | undefined;
  private isPosting = true;

  *start(delivery: Delivery, stages: BandStages, inputs: number, delayFrames: number): Steps<void> {
    const engine = this.arriving;
    if (!engine) return;
    const nowhere = { channels: [], positions: new Int32Array(0) };
    const rehearsal = (silence: Channels, frames: number): void => {
      for (const mixer of engine.mixers) mixer.skip = REHEARSAL_FRAMES;
      engine.process(silence, 0, frames, nowhere);
    };
    if (yield* this.rehearse(REHEARSAL_FRAMES / 2, 1, rehearsal)) engine.reset();
    const bank = new BankTake(createBankHistory(engine, inputs, delayFrames), this.longestRun);
    const member = yield* this.createMember(new BandGroup(engine, stages.bands), stages, delivery, 0, 0);
    this.takeEngine();
    bank.add(member);
    this.bank = bank;
    this.begin(bank, delivery, engine.plan, inputs);
  }

  *addBand(stages: BandStages): Steps<void> {
    const { arriving: engine, bank, delivery } = this;
    if (!engine || !bank || !delivery) return;
    const group = new BandGroup(engine, stages.bands);
    const first = yield* group.catchUp(bank.history, this.longestRun);
    // Input that waits behind a flush has made the audio late by as much.
    const wait = first - bank.history.frames - this.backlogFrames;
    bank.add(finish(this.createMember(group, stages, delivery, first, wait)));
    this.takeEngine();
  }

  removeBand(band: number): void {
    this.bank?.remove(band);
  }

  retune(band: number, pieces: TunedPiece[]): void {
    for (const piece of pieces) this.bank?.find(band)?.group.engine.load(piece);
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
    delivery: Delivery,
    first: number,
    wait: number,
  ): Steps<Member> {
    const { engine } = group;
    const { port = this.port, chunkDuration } = delivery;
    const { longestRun } = this;
    const chunkers: Chunker[] = [];
    yield* inSteps(firstAudio, 16, (from, to) => {
      for (const [index, stage] of engine.stages.slice(from, to).entries()) {
        const stream = {
          band: bands[from + index],
          sampleRate: sampleRate / stage.down,
          frame: Math.ceil(first / stage.down),
        };
        const chunker = new Chunker(port, stream, 'float32', 2, chunkDuration, maxOutput(stage, longestRun));
        chunkers.push(Object.assign(chunker, { isPosting: this.isPosting }));
      }
    });
    const delay = Math.round(engine.plan.blockDelay * sampleRate);
    const room = 4 * (engine.stages[0].blockSize + longestRun);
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
