import { ChangeableEngine } from '../src/engine/changeable-engine.js';
import type { Channels } from '../src/model/channels.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { FilterCommands } from '../src/nodes/rpc/protocol.js';
import { FixedLatencyFilter } from '../src/runtime/filter/fixed-latency-filter.js';
import { SwitchingFilter, type TapChange } from '../src/runtime/filter/switching-filter.js';
import { roundUp } from '../src/shared/arithmetic.js';
import type { Steps } from '../src/shared/steps.js';
import { EngineProcessor, WARM_UP_FRAMES } from './engine-processor.js';

export class FilterProcessor extends EngineProcessor<ChangeableEngine> implements FilterCommands {
  protected readonly Engine = ChangeableEngine;
  private readonly heard = { type: 'heard' as const, serial: 0 };
  private pair: Float32Array[] | undefined;
  private fixed: FixedLatencyFilter | undefined;

  *start(quantum: number, delay: number): Steps<void> {
    const engine = this.arriving;
    if (!engine) return;
    const { outputs } = engine.routing;
    const wrap = (): FixedLatencyFilter =>
      new FixedLatencyFilter(
        new SwitchingFilter(engine, quantum, this.reportHeard.bind(this)),
        outputs,
        this.maxFramesPerCall,
        delay,
      );
    let rehearsal: FixedLatencyFilter | undefined;
    // After whole blocks of silence, a filter's engine is as good as new.
    yield* this.warmUp(roundUp(WARM_UP_FRAMES, engine.plan.stages[0].blockSize), outputs, (silence, frames) => {
      rehearsal ??= wrap();
      rehearsal.render(silence, silence, 0, frames);
    });
    this.fixed = wrap();
    this.takeEngine();
  }

  setUpmix(upmix: boolean): void {
    this.pair = upmix ? [new Float32Array(0), new Float32Array(0)] : undefined;
  }

  switchTaps(change: TapChange, taps?: CoefficientChunk[]): void {
    const engine = taps ? undefined : this.takeEngine();
    if (taps) this.fixed?.filter.swapInPlace(taps, change);
    else if (engine) this.fixed?.filter.switchTo(engine, change);
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    const input = inputs[0].length === 1 && this.pair ? this.pair.fill(inputs[0][0]) : inputs[0];
    this.fixed?.render(input, outputs[0], start, frames);
  }

  private reportHeard(serial: number): void {
    this.heard.serial = serial;
    this.report(this.heard);
  }

  protected override release(): void {
    super.release();
    this.fixed?.filter.release();
    this.fixed = undefined;
  }
}
