import { Engine } from '../src/engine/engine.js';
import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { CaptureCommands, ChunkOutput } from '../src/nodes/rpc/protocol.js';
import type { Format } from '../src/pcm/formats.js';
import { Chunker } from '../src/runtime/chunks/chunker.js';
import { drain } from '../src/runtime/drain.js';
import type { Steps } from '../src/shared/steps.js';
import { ChunkProcessor, type Take } from './chunk-processor.js';
import { WARM_UP_FRAMES } from './engine-processor.js';

class CaptureTake implements Take {
  readonly chunkers: Chunker[];
  /** Frames in and out since the last flush. */
  private received = 0;
  private emitted = 0;

  constructor(
    private readonly engine: Engine,
    private readonly chunker: Chunker,
    private readonly outputRate: number,
    private readonly run: number,
  ) {
    this.chunkers = [chunker];
  }

  feed(inputs: Channels, start: number, frames: number): void {
    this.received += frames;
    this.emitted += this.chunker.queue.fill(this.engine, inputs, start, frames);
    this.chunker.postWhole();
  }

  *drain(): Steps<void> {
    const { engine, chunker } = this;
    const owed = Math.ceil((this.received * this.outputRate) / sampleRate) - this.emitted;
    for (const _ of drain([chunker.queue], [owed], () => chunker.queue.fill(engine, NO_CHANNELS, 0, this.run))) {
      chunker.postWhole();
      yield;
    }
    engine.reset();
    this.received = 0;
    this.emitted = 0;
  }

  release(): void {
    this.engine.release();
  }
}

export class CaptureProcessor extends ChunkProcessor<Engine> implements CaptureCommands {
  protected readonly Engine = Engine;

  *start(output: ChunkOutput, outputRate: number, format: Format): Steps<void> {
    const engine = this.arriving;
    if (!engine) return;
    if (
      yield* this.warmUp(WARM_UP_FRAMES / 2, 1, (silence, frames) => engine.process(silence, 0, frames, NO_CHANNELS, 0))
    )
      engine.reset();
    this.takeEngine();
    const { port = this.port, chunkDuration } = output;
    const { outputs } = engine.routing;
    const longestWrite = engine.maxOutput(this.maxFramesPerCall);
    const chunker = new Chunker(port, { sampleRate: outputRate }, format, outputs, chunkDuration, longestWrite);
    this.begin(new CaptureTake(engine, chunker, outputRate, this.maxFramesPerCall), output, engine.plan, outputs);
  }
}
