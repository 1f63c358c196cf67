import { ChangeableEngine } from '../src/engine/changeable-engine.js';
import type { Channels } from '../src/model/channels.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { FilterCommands } from '../src/nodes/rpc/protocol.js';
import { FixedLatencyFilter } from '../src/runtime/filter/fixed-latency-filter.js';
import type { TapChange } from '../src/runtime/filter/switching-filter.js';
import type { Steps } from '../src/shared/steps.js';
import { EngineProcessor } from './engine-processor.js';
import { register } from './register.js';

class FilterProcessor extends EngineProcessor<ChangeableEngine, FixedLatencyFilter> implements FilterCommands {
  protected readonly Engine = ChangeableEngine;
  private readonly crossfadeDone = { type: 'crossfade-done' as const, serial: 0 };

  *start(id: number, quantum: number, delay: number): Steps<void> {
    const { maxFramesPerCall, crossfadeDone } = this;
    const create = (engine: ChangeableEngine): FixedLatencyFilter =>
      new FixedLatencyFilter(engine, quantum, maxFramesPerCall, delay, (serial) => {
        crossfadeDone.serial = serial;
        this.report(crossfadeDone);
      });
    if (this.isFirstUse()) yield* create(this.engine(id)).warmUp(this.engine(id));
    this.runtime = create(this.takeEngine(id));
  }

  setUpmix(upmix: boolean): void {
    this.started.upmix = upmix;
  }

  swapInPlace(coefficients: CoefficientChunk[], change: TapChange): void {
    this.started.filter.swapInPlace(coefficients, change);
  }

  switchTo(id: number, change: TapChange): void {
    this.started.filter.switchTo(this.takeEngine(id), change);
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    this.runtime?.render(inputs[0], outputs[0], start, frames);
  }
}

register('filter', FilterProcessor);
