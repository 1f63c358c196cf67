import type { Channels } from '../src/model/channels.js';
import type { Commands } from '../src/nodes/protocol.js';
import { SteadyFilter } from '../src/streaming/fixed-latency-filter.js';
import { type Switch, SwitchingFilter } from '../src/streaming/switching-filter.js';
import { EngineProcessor } from './processor.js';

type FilterCommands = Commands['filter'];

export class FilterProcessor extends EngineProcessor implements FilterCommands {
  private steady: SteadyFilter | undefined;

  start(quantum: number, delay: number): void {
    const engine = this.takeEngine();
    this.steady = new SteadyFilter(new SwitchingFilter(engine, quantum), engine.routing.outputs, quantum, delay);
  }

  switchTaps(change: Omit<Switch, 'onHeard'>, serial: number): void {
    this.steady?.filter.switchTo(this.takeEngine(), {
      ...change,
      onHeard: () => this.report({ type: 'heard', serial }),
    });
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[]): void {
    this.steady?.render(inputs[0], outputs[0]);
  }

  protected release(): void {
    this.steady?.filter.release();
    this.steady = undefined;
  }
}
