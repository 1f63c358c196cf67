import { Engine } from '../src/engine/engine.js';
import { type Channels, NO_CHANNELS } from '../src/model/channels.js';
import type { CaptureCommands, ChunkSettings, MonitorSettings } from '../src/nodes/rpc/commands/capture.js';
import { Bridge } from '../src/runtime/bridge.js';
import { CaptureRuntime, type CaptureSettings } from '../src/runtime/chunks/capture-runtime.js';
import { Monitor } from '../src/runtime/chunks/monitor.js';
import { WARM_UP_FRAMES, warmUp } from '../src/runtime/warm-up.js';
import type { Steps } from '../src/shared/steps.js';
import { ChunkProcessor } from './chunk-processor.js';
import { register } from './register.js';

class CaptureProcessor extends ChunkProcessor<Engine, CaptureRuntime> implements CaptureCommands {
  protected readonly Engine = Engine;

  *start(id: number, settings: ChunkSettings, capture: CaptureSettings, monitor?: MonitorSettings): Steps<void> {
    const engine = this.engine(id);
    if (this.isFirstUse()) {
      yield* warmUp(WARM_UP_FRAMES, this.maxFramesPerCall, 1, (silence, frames) =>
        engine.process(silence, 0, frames, NO_CHANNELS, 0),
      );
      engine.reset();
    }
    const output = this.openOutput(settings);
    const bridge =
      monitor &&
      new Bridge(this.takeEngine(monitor.inwardId), this.takeEngine(monitor.outwardId), 0, monitor.delay | 0);
    this.runtime = new CaptureRuntime(
      this.takeEngine(id),
      output,
      capture,
      bridge && new Monitor(bridge, output, capture.format),
    );
  }

  resume(): Steps<void> {
    return this.started.resume();
  }

  protected override play(outputs: readonly Channels[], start: number, frames: number): void {
    this.started.monitor?.play(outputs[0], start, frames);
  }
}

register('capture', CaptureProcessor);
