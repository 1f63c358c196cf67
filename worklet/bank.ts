import { BankEngine } from '../src/engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { TunedPiece } from '../src/model/piece.js';
import { bandRest, maxOutput } from '../src/model/sizes.js';
import type { BankCommands, Delivery } from '../src/nodes/link/protocol.js';
import { inSteps, type Steps } from '../src/steps.js';
import { BandQueues } from '../src/streaming/band-queues.js';
import { drain } from '../src/streaming/drain.js';
import { FrameQueue } from '../src/streaming/frame-queue.js';
import { ChunkProcessor, type Take } from './chunk-processor.js';
import { Chunker } from './chunker.js';

/** The bands that are played. They keep their delay: frames that a flush has made late are left out. */
class BandAudio {
  readonly queues: FrameQueue[];
  private missed = 0;

  constructor(
    private readonly outputs: readonly number[],
    delay: number,
    run: number,
  ) {
    this.queues = outputs.map(() => FrameQueue.delayed(1, delay, run));
  }

  play(outputs: readonly Channels[], start: number, frames: number): void {
    const { queues } = this;
    if (queues.length === 0) return;
    this.dropLate();
    this.missed += Math.max(0, frames - queues[0].length);
    for (let index = 0; index < queues.length; index++) queues[index].take(outputs[this.outputs[index]], start, frames);
  }

  dropLate(): void {
    if (this.missed === 0) return;
    const late = Math.min(this.missed, this.queues[0].length);
    for (let index = 0; index < this.queues.length; index++) this.queues[index].dropOldest(late);
    this.missed -= late;
  }
}

class BankTake implements Take {
  /** The queues are the chunkers', and then those of the audio. */
  private readonly bands: BandQueues;
  private received = 0;

  constructor(
    private readonly engine: BankEngine,
    readonly chunkers: readonly Chunker[],
    private readonly audio: BandAudio,
    private readonly run: number,
  ) {
    this.bands = new BandQueues(engine, [...chunkers.map(({ queue }) => queue), ...audio.queues]);
  }

  feed(inputs: Channels, start: number, frames: number): void {
    this.received += frames;
    if (this.bands.fill(inputs, start, frames)) this.deliver();
  }

  /** The audio gets only what the block held, and so keeps its delay. */
  *drain(): Steps<void> {
    const { engine, bands, received } = this;
    const owed = engine.stages.map((stage, index) =>
      index < this.chunkers.length ? bandRest(stage, received) : received % stage.blockSize,
    );
    for (const _ of drain(bands.queues, owed, () => bands.fill(NO_CHANNELS, 0, this.run))) {
      this.deliver();
      yield;
    }
    engine.reset();
    this.received = 0;
  }

  release(): void {
    this.engine.release();
  }

  private deliver(): void {
    for (let band = 0; band < this.chunkers.length; band++) this.chunkers[band].postWhole();
    this.audio.dropLate();
  }
}

export class BankProcessor extends ChunkProcessor<BankEngine, TunedPiece> implements BankCommands {
  protected readonly Engine = BankEngine;
  private engine: BankEngine | undefined;
  private audio: BandAudio | undefined;

  *start(delivery: Delivery, audioOutputs: number[]): Steps<void> {
    const engine = this.takeEngine();
    if (!engine) return;
    this.engine = engine;
    const { port = this.port, chunkDuration } = delivery;
    const { longestRun } = this;
    const chunkers: Chunker[] = [];
    yield* inSteps(engine.stages.length - audioOutputs.length, 16, (first, end) => {
      for (let band = first; band < end; band++) {
        const stage = engine.stages[band];
        const stream = { band, sampleRate: sampleRate / stage.down };
        chunkers.push(new Chunker(port, stream, 'float32', 2, chunkDuration, maxOutput(stage, longestRun)));
      }
    });
    this.audio = new BandAudio(audioOutputs, Math.round(engine.plan.blockDelay * sampleRate), longestRun);
    this.begin(new BankTake(engine, chunkers, this.audio, longestRun), delivery, engine.plan, 1);
  }

  retune(pieces: TunedPiece[]): void {
    for (const piece of pieces) this.engine?.load(piece);
  }

  protected override render(
    inputs: readonly Channels[],
    outputs: readonly Channels[],
    start: number,
    frames: number,
  ): void {
    super.render(inputs, outputs, start, frames);
    this.audio?.play(outputs, start, frames);
  }

  protected override release(): void {
    super.release();
    this.engine?.release();
    this.engine = undefined;
  }
}
