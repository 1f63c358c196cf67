import type { Engine } from '../src/engine/engine.js';
import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { CaptureCommands, Delivery } from '../src/nodes/link/protocol.js';
import type { Format } from '../src/pcm/formats.js';
import { drain } from '../src/streaming/drain.js';
import { Chunker, framesToTake } from './chunker.js';
import { EngineProcessor } from './processor.js';

interface Take {
  readonly engine: Engine;
  readonly chunker: Chunker;
  readonly delivery: Delivery;
  readonly outputRate: number;
  /** Frames in and out since the last flush. */
  received: number;
  emitted: number;
}

export class CaptureProcessor extends EngineProcessor implements CaptureCommands {
  private take: Take | undefined;

  start(delivery: Delivery, outputRate: number, format: Format): void {
    const engine = this.takeEngine();
    const { port = this.port, chunkDuration, quantum } = delivery;
    const stream = { sampleRate: outputRate };
    const chunker = new Chunker(port, stream, format, engine.routing.outputs, chunkDuration, engine.maxOutput(quantum));
    this.take = { engine, chunker, delivery, outputRate, received: 0, emitted: 0 };
  }

  /** Silence draws out what the filter holds, and the next take starts afresh. */
  flush(): void {
    const take = this.take as Take;
    const { engine, chunker, delivery } = take;
    const owed = Math.ceil((take.received * take.outputRate) / sampleRate) - take.emitted;
    const feedSilence = (): number => chunker.queue.fill(engine, NO_CHANNELS, 0, delivery.quantum);
    for (const _ of drain([chunker.queue], [owed], feedSilence)) chunker.postWhole();
    chunker.flush();
    engine.reset();
    take.received = 0;
    take.emitted = 0;
  }

  protected render(inputs: readonly Channels[]): void {
    const { take } = this;
    if (!take) return;
    const frames = framesToTake(take.delivery);
    take.received += frames;
    take.emitted += take.chunker.queue.fill(take.engine, inputs[0], 0, frames);
    take.chunker.postWhole();
  }

  protected release(): void {
    this.take?.engine.release();
    this.take = undefined;
  }
}
