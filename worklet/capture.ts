import type { Engine } from '../src/engine/engine.js';
import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { Commands, Delivery } from '../src/nodes/protocol.js';
import type { Format } from '../src/pcm/formats.js';
import { Chunker, framesToTake } from './chunker.js';
import { EngineProcessor } from './processor.js';

type CaptureCommands = Commands['capture'];

interface Take {
  readonly engine: Engine;
  readonly chunker: Chunker;
  readonly delivery: Delivery;
  readonly outputRate: number;
  /** Frames in and out since the last flush. */
  received: number;
  emitted: number;
}

function convert({ engine, chunker: { queue } }: Take, inputs: Channels, frames: number): number {
  return engine.process(inputs, 0, frames, queue.channels, queue.reserve(engine.maxOutput(frames)));
}

export class CaptureProcessor extends EngineProcessor implements CaptureCommands {
  private take: Take | undefined;

  start(delivery: Delivery, outputRate: number, format: Format): void {
    const engine = this.takeEngine();
    const { port = this.port, chunkDuration, quantum } = delivery;
    const chunker = new Chunker(
      port,
      { sampleRate: outputRate },
      format,
      engine.routing.outputs,
      chunkDuration,
      engine.maxOutput(quantum),
    );
    this.take = { engine, chunker, delivery, outputRate, received: 0, emitted: 0 };
  }

  /** Silence draws out what the filter holds, and the next take starts afresh. */
  flush(): void {
    const take = this.take as Take;
    for (let owed = Math.ceil((take.received * take.outputRate) / sampleRate) - take.emitted; owed > 0; ) {
      const frames = Math.min(owed, convert(take, NO_CHANNELS, take.delivery.quantum));
      take.chunker.commit(frames);
      owed -= frames;
    }
    take.chunker.flush();
    take.engine.reset();
    take.received = 0;
    take.emitted = 0;
  }

  protected render(inputs: readonly Channels[]): void {
    const { take } = this;
    if (!take) return;
    const frames = framesToTake(take.delivery);
    const written = convert(take, inputs[0], frames);
    take.received += frames;
    take.emitted += written;
    take.chunker.commit(written);
  }

  protected release(): void {
    this.take?.engine.release();
    this.take = undefined;
  }
}
