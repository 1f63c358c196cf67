import { Engine } from '../src/engine/engine.js';
import { NO_CHANNELS } from '../src/model/channels.js';
import type { CaptureCommands, ChunkSettings } from '../src/nodes/rpc/commands/capture.js';
import { CaptureRuntime, type CaptureSettings } from '../src/runtime/chunks/capture-runtime.js';
import { WARM_UP_FRAMES, warmUp } from '../src/runtime/warm-up.js';
import type { Steps } from '../src/shared/steps.js';
import { ChunkProcessor } from './chunk-processor.js';
import { register } from './register.js';

class CaptureProcessor extends ChunkProcessor<Engine, CaptureRuntime> implements CaptureCommands {
  protected readonly Engine = Engine;

  *start(id: number, settings: ChunkSettings, capture: CaptureSettings): Steps<void> {
    const engine = this.engine(id);
    if (this.isFirstUse()) {
      yield* warmUp(WARM_UP_FRAMES, this.maxFramesPerCall, 1, (silence, frames) =>
        engine.process(silence, 0, frames, NO_CHANNELS, 0),
      );
      engine.reset();
    }
    this.runtime = new CaptureRuntime(this.takeEngine(id), this.openOutput(settings), capture);
  }

  resume(): Steps<void> {
    return this.started.resume();
  }
}

register('capture', CaptureProcessor);
