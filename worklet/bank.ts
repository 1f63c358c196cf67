import { BankEngine } from '../src/engine/bank-engine.js';
import type { Channels } from '../src/model/channels.js';
import { NO_CHANNELS } from '../src/model/channels.js';
import type { TunedPiece } from '../src/model/piece.js';
import type { Plan } from '../src/model/plan.js';
import { bandRest, maxOutput } from '../src/model/sizes.js';
import type { BankCommands, Delivery } from '../src/nodes/link/protocol.js';
import { BandQueues } from '../src/streaming/band-queues.js';
import { drain } from '../src/streaming/drain.js';
import { FrameQueue } from '../src/streaming/frame-queue.js';
import { Chunker, framesToTake } from './chunker.js';
import { Processor } from './processor.js';

export class BankProcessor extends Processor implements BankCommands {
  private engine!: BankEngine;
  private audioOutputs: number[] = [];
  private chunkers: Chunker[] = [];
  /** The queues are the chunkers', and then those of the audio. */
  private take: { readonly delivery: Delivery; readonly bands: BandQueues; received: number } | undefined;

  build(plan: Plan, audioOutputs: number[]): void {
    this.engine = new BankEngine(plan, 1);
    this.audioOutputs = audioOutputs;
  }

  load(pieces: TunedPiece[]): void {
    for (const piece of pieces) this.engine.load(piece);
  }

  start(delivery: Delivery): void {
    const { engine, audioOutputs } = this;
    const { port = this.port, chunkDuration, quantum } = delivery;
    const delay = Math.round(engine.plan.blockDelay * sampleRate);
    this.chunkers = engine.stages.slice(0, engine.stages.length - audioOutputs.length).map((stage, band) => {
      const stream = { band, sampleRate: sampleRate / stage.down };
      return new Chunker(port, stream, 'float32', 2, chunkDuration, maxOutput(stage, quantum));
    });
    const audio = audioOutputs.map(() => FrameQueue.delayed(1, delay, quantum));
    const bands = new BandQueues(engine, [...this.chunkers.map(({ queue }) => queue), ...audio]);
    this.take = { delivery, bands, received: 0 };
  }

  /** The audio gets only what the block held, and so keeps its delay. */
  flush(): void {
    const { engine, chunkers, take } = this;
    if (!take) return;
    const { bands, received, delivery } = take;
    const owed = engine.stages.map((stage, index) =>
      index < chunkers.length ? bandRest(stage, received) : received % stage.blockSize,
    );
    for (const _ of drain(bands.queues, owed, () => bands.fill(NO_CHANNELS, 0, delivery.quantum))) this.postChunks();
    for (const chunker of chunkers) chunker.flush();
    engine.reset();
    take.received = 0;
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[]): void {
    const { take, audioOutputs } = this;
    if (!take) return;
    const frames = framesToTake(take.delivery);
    take.received += frames;
    if (take.bands.fill(inputs[0], 0, frames)) this.postChunks();
    for (let index = 0; index < audioOutputs.length; index++)
      take.bands.queues[this.chunkers.length + index].take(outputs[audioOutputs[index]], 0, take.delivery.quantum);
  }

  protected release(): void {
    this.engine?.release();
    this.take = undefined;
    this.chunkers = [];
  }

  private postChunks(): void {
    for (let band = 0; band < this.chunkers.length; band++) this.chunkers[band].postWhole();
  }
}
