import type { Channels } from '../src/model/channels.js';
import type { FilterCommands } from '../src/nodes/link/protocol.js';
import { FixedLatencyFilter } from '../src/streaming/fixed-latency-filter.js';
import { SwitchingFilter, type TapChange } from '../src/streaming/switching-filter.js';
import { EngineProcessor } from './processor.js';

export class FilterProcessor extends EngineProcessor implements FilterCommands {
  private fixed: FixedLatencyFilter | undefined;

  start(quantum: number, delay: number): void {
    const engine = this.takeEngine();
    this.fixed = new FixedLatencyFilter(new SwitchingFilter(engine, quantum), engine.routing.outputs, quantum, delay);
  }

  switchTaps(change: Omit<TapChange, 'onCrossfadeDone'>, serial: number): void {
    this.fixed?.filter.switchTo(this.takeEngine(), {
      ...change,
      onCrossfadeDone: () => this.report({ type: 'heard', serial }),
    });
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[]): void {
    this.fixed?.render(inputs[0], outputs[0]);
  }

  protected release(): void {
    this.fixed?.filter.release();
    this.fixed = undefined;
  }
}
