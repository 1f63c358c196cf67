import type { Loadable } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { Plan } from '../src/model/plan.js';
import type { ChunkOutput } from '../src/nodes/rpc/protocol.js';
import { mixDown } from '../src/pcm/downmix.js';
import type { Chunker } from '../src/runtime/chunks/chunker.js';
import { FrameQueue } from '../src/runtime/frame-queue.js';
import { runSteps, type Steps } from '../src/shared/steps.js';
import { EngineProcessor } from './engine-processor.js';
import { quantumStart } from './processor.js';

/** Nanoseconds of a flush in one step, by the cost model. */
const STEP_TIME = 50_000;
/** Input that can wait for a flush. One that takes even longer is finished at once. */
const BACKLOG_FRAMES = 2 ** 15;

/** A running engine whose output goes into chunks. */
export interface Take {
  readonly chunkers: readonly Chunker[];
  feed(inputs: Channels, start: number, frames: number): void;
  /** Draws out what the engine holds, a run in each step, and starts it afresh. */
  drain(): Steps<void>;
  release(): void;
}

/** What a capture and a bank share: they mix their input, and go on taking it while a flush works in steps. */
export abstract class ChunkProcessor<
  Target extends Loadable<Item>,
  Item extends CoefficientChunk = CoefficientChunk,
> extends EngineProcessor<Target, Item> {
  private take: Take | undefined;
  private chunkers: readonly Chunker[] = [];
  protected output: ChunkOutput | undefined;
  private readonly mono = [new Float32Array(this.maxFramesPerCall)];
  private backlog = new FrameQueue(0, 0);
  private flushing = false;
  private runsInStep = 2;

  protected get backlogFrames(): number {
    return this.backlog.length;
  }

  *flush(pad = false): Steps<void> {
    let runs = 0;
    this.flushing = true;
    for (const _ of this.drawOut()) if (++runs % this.runsInStep === 0) yield;
    for (const [index, chunker] of this.chunkers.entries()) {
      chunker.flush(pad);
      if (index % 8 === 7) yield;
    }
    this.flushing = false;
  }

  /** The rest is drawn out now, so that the engine can go, and waits for a flush. */
  override finish(): void {
    for (const chunker of this.chunkers) chunker.hold();
    runSteps(this.drawOut());
    super.finish();
  }

  protected begin(take: Take, output: ChunkOutput, { cost }: Plan, channels: number): void {
    this.take = take;
    this.chunkers = take.chunkers;
    this.output = output;
    this.backlog = new FrameQueue(channels, BACKLOG_FRAMES + this.maxFramesPerCall);
    this.runsInStep = Math.max(2, Math.floor(STEP_TIME / (cost * this.maxFramesPerCall)));
  }

  protected render(inputs: readonly Channels[], _outputs: readonly Channels[], start: number, frames: number): void {
    if (!this.take) return;
    const { endFrame, downmix } = this.output as ChunkOutput;
    const isLast = endFrame !== Infinity && quantumStart() + start + frames >= endFrame;
    const count = isLast ? Math.max(0, endFrame - quantumStart() - start) | 0 : frames;
    if (downmix === 'speakers') {
      this.accept(inputs[0], start, count);
    } else {
      mixDown(this.mono[0], inputs[0], start, count, downmix);
      this.accept(this.mono, 0, count);
    }
    if (isLast) this.finish();
  }

  protected override release(): void {
    super.release();
    this.take?.release();
    this.take = undefined;
  }

  protected override dispose(): void {
    super.dispose();
    this.chunkers = [];
    this.output?.port?.close();
  }

  private accept(inputs: Channels, start: number, frames: number): void {
    const { backlog } = this;
    while (this.flushing && backlog.length > BACKLOG_FRAMES) this.advance();
    if (this.flushing || backlog.length > 0) backlog.push(inputs, start, frames);
    else this.take?.feed(inputs, start, frames);
    // A run more than has come, so that the backlog shrinks.
    for (let run = 0; run < 2 && !this.flushing && backlog.length > 0; run++) this.feedBacklog(backlog.length);
  }

  private feedBacklog(most: number): number {
    const { backlog } = this;
    const frames = Math.min(most, this.maxFramesPerCall);
    this.take?.feed(backlog.channels, backlog.start, frames);
    backlog.dropOldest(frames);
    return frames;
  }

  private *drawOut(): Steps<void> {
    for (let left = this.backlog.length; left > 0; left -= this.feedBacklog(left)) yield;
    if (this.take) yield* this.take.drain();
  }
}
