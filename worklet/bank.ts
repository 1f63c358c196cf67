import { BankEngine } from '../src/engine/bank-engine.js';
import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { TunedPiece } from '../src/model/piece.js';
import type { Plan } from '../src/model/plan.js';
import { bandRest, maxOutput } from '../src/model/sizes.js';
import type { Commands, Delivery } from '../src/nodes/protocol.js';
import { FrameQueue } from '../src/streaming/frame-queue.js';
import { Chunker, framesToTake } from './chunker.js';
import { Processor } from './processor.js';

type BankCommands = Commands['bank'];

export class BankProcessor extends Processor implements BankCommands {
  private bank!: { readonly plan: Plan; readonly engine: BankEngine; readonly audioOutputs: number[] };
  private delivery: Delivery | undefined;
  private chunkers: Chunker[] = [];
  /** One for each stage: the chunkers', and then those of the audio. */
  private queues: FrameQueue[] = [];
  private targets: Channels[] = [];
  private starts = new Int32Array(0);
  private received = 0;

  build(plan: Plan, audioOutputs: number[]): void {
    this.bank = { plan, engine: new BankEngine(plan, 1), audioOutputs };
  }

  load(pieces: TunedPiece[]): void {
    for (const piece of pieces) this.bank.engine.load(piece);
  }

  start(delivery: Delivery): void {
    const { plan, audioOutputs } = this.bank;
    const { port = this.port, chunkDuration, quantum } = delivery;
    const delay = Math.round(plan.blockDelay * sampleRate);
    this.chunkers = plan.stages
      .slice(0, plan.stages.length - audioOutputs.length)
      .map(
        (stage, band) =>
          new Chunker(
            port,
            { band, sampleRate: sampleRate / stage.down },
            'float32',
            2,
            chunkDuration,
            maxOutput(stage, quantum),
          ),
      );
    this.queues = [
      ...this.chunkers.map(({ queue }) => queue),
      ...audioOutputs.map(() => new FrameQueue(1, 4 * (delay + quantum), delay)),
    ];
    this.targets = this.queues.map(({ channels }) => channels);
    this.starts = new Int32Array(plan.stages.length);
    this.delivery = delivery;
  }

  /** Silence draws out the bands' tails. The audio gets only what the block held, and so keeps its delay. */
  flush(): void {
    const { plan, engine } = this.bank;
    const { received, chunkers } = this;
    const owed = plan.stages.map((stage, index) =>
      index < chunkers.length ? bandRest(stage, received) : received % stage.blockSize,
    );
    while (owed.some((frames) => frames > 0)) {
      if (!this.convert(NO_CHANNELS, (this.delivery as Delivery).quantum)) continue;
      for (const [stage, written] of engine.written.entries()) {
        this.commit(stage, Math.min(owed[stage], written));
        owed[stage] = Math.max(0, owed[stage] - written);
      }
    }
    for (const chunker of chunkers) chunker.flush();
    engine.reset();
    this.received = 0;
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[]): void {
    const { delivery, queues } = this;
    if (!delivery) return;
    const { engine, audioOutputs } = this.bank;
    const frames = framesToTake(delivery);
    this.received += frames;
    if (this.convert(inputs[0], frames))
      for (let stage = 0; stage < queues.length; stage++) this.commit(stage, engine.written[stage]);
    for (let index = 0; index < audioOutputs.length; index++) {
      queues[this.chunkers.length + index].take(outputs[audioOutputs[index]], 0, delivery.quantum);
    }
  }

  protected release(): void {
    this.bank?.engine.release();
    this.delivery = undefined;
    this.chunkers = [];
    this.queues = [];
    this.targets = [];
  }

  /** Returns whether a block was completed. */
  private convert(inputs: Channels, frames: number): boolean {
    const { plan, engine } = this.bank;
    const { queues, starts } = this;
    const writes = engine.willWrite(frames);
    if (writes)
      for (let stage = 0; stage < queues.length; stage++)
        starts[stage] = queues[stage].reserve(maxOutput(plan.stages[stage], frames));
    engine.process(inputs, frames, this.targets, starts);
    return writes;
  }

  private commit(stage: number, frames: number): void {
    if (stage < this.chunkers.length) this.chunkers[stage].commit(frames);
    else this.queues[stage].commit(frames);
  }
}
