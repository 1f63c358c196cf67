import { ChangeableEngine } from '../src/engine/changeable-engine.js';
import type { Channels } from '../src/model/channels.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { FilterCommands, FilterEvent } from '../src/nodes/rpc/commands/filter.js';
import { DryWetMixer } from '../src/runtime/filter/dry-wet-mixer.js';
import { FixedLatencyFilter } from '../src/runtime/filter/fixed-latency-filter.js';
import type { TapChange } from '../src/runtime/filter/switching-filter.js';
import type { Steps } from '../src/shared/steps.js';
import { EngineProcessor } from './engine-processor.js';
import { quantumStart } from './processor.js';
import { register } from './register.js';

/** The processor of the filter node and the convolver node. */
class FilterProcessor extends EngineProcessor<ChangeableEngine, FixedLatencyFilter> implements FilterCommands {
  protected readonly Engine = ChangeableEngine;
  /** One reused message object, so that a report allocates nothing. */
  private readonly event: FilterEvent = { type: 'crossfade-done', serial: 0 };
  /** The context frame at which the next call of `render` should start. Infinity before the first call. */
  private nextFrame = Infinity;

  *start(id: number, quantum: number, delay: number): Steps<void> {
    const { maxFramesPerCall, event } = this;
    const create = (engine: ChangeableEngine): FixedLatencyFilter =>
      new FixedLatencyFilter(engine, quantum, maxFramesPerCall, delay, (type, serial) => {
        event.type = type;
        event.serial = serial;
        this.report(event);
      });
    if (this.isFirstUse()) yield* create(this.engine(id)).warmUp(this.engine(id));
    this.runtime = create(this.takeEngine(id));
  }

  setChannelRules(followsInput: boolean, upmix: boolean): void {
    Object.assign(this.started, { followsInput, upmix });
  }

  isTailMono(): boolean {
    return this.started.isTailMono;
  }

  reset(): void {
    this.started.reset();
  }

  swapInPlace(coefficients: CoefficientChunk[], change: TapChange): void {
    if (change.resets) this.reset();
    this.started.filter.swapInPlace(coefficients, change);
  }

  switchTo(id: number, change: TapChange): void {
    if (change.resets) this.reset();
    this.started.filter.switchTo(this.takeEngine(id), change);
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    // If `now` is greater than `nextFrame`, the browser did not run this node for some frames. A smaller `now` is
    // ignored, because in Chromium the context's frame number can lag by one render quantum.
    const now = quantumStart() + start;
    if (now > this.nextFrame) this.skip(now - this.nextFrame);
    this.nextFrame = (this.nextFrame === Infinity ? now : Math.max(now, this.nextFrame)) + frames;
    this.runtime?.render(inputs[0], outputs[0], start, frames);
  }

  protected skip(frames: number): void {
    this.runtime?.skip(frames);
  }
}

/**
 * The processor of a node that has the `mix` option. It is a separate class because a browser computes every declared
 * `AudioParam` in each render quantum, and a node without the option should not pay for that.
 */
class MixingFilterProcessor extends FilterProcessor {
  // This is a getter because a static field would be compiled to a static block, which older JavaScript engines cannot
  // parse.
  static get parameterDescriptors() {
    return [{ name: 'mix', defaultValue: 1, minValue: 0, maxValue: 1, automationRate: 'a-rate' }];
  }

  private mixer: DryWetMixer | undefined;
  /** The values of the `mix` parameter in this render quantum. */
  private mix: Float32Array = Float32Array.of(1);

  override *start(id: number, quantum: number, delay: number): Steps<void> {
    this.mixer = new DryWetMixer(this.engine(id).routing, delay, this.maxFramesPerCall);
    yield* super.start(id, quantum, delay);
  }

  override process(inputs: Float32Array[][], outputs: Float32Array[][], parameters?: { mix?: Float32Array }): boolean {
    this.mix = parameters?.mix ?? this.mix;
    return super.process(inputs, outputs);
  }

  protected override render(
    inputs: readonly Channels[],
    outputs: readonly Channels[],
    start: number,
    frames: number,
  ): void {
    super.render(inputs, outputs, start, frames);
    const { mixer, runtime } = this;
    if (!mixer || !runtime) return;
    mixer.pushDry(inputs[0], start, frames, runtime.upmix);
    mixer.blend(outputs[0], start, frames, this.mix);
  }

  protected override skip(frames: number): void {
    super.skip(frames);
    this.mixer?.skip(frames);
  }

  protected override release(): void {
    super.release();
    this.mixer = undefined;
  }
}

register('filter', FilterProcessor);
register('mixing-filter', MixingFilterProcessor);
