import type { Engine } from '../engine/engine.js';
import type { RateRamp } from '../engine/parts/runner.js';
import type { Plan } from '../model/plan.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { checkNumber, checkOptions } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { MultirateStream, type Stream } from './stream.js';

/** Options of `setOutputRate`. */
export interface SetOutputRateOptions {
  /** Seconds of input over which the rate moves, in a straight line. Default 0. */
  ramp?: number;
}

/** A running resampler. */
export interface ResamplerStream extends Stream {
  /** Moves the output rate within `outputRateRange`, from the next input frame on. The phase is continuous. */
  setOutputRate(rate: number, options?: SetOutputRateOptions): void;
}

export interface RateRange {
  readonly low: number;
  readonly high: number;
  readonly first: number;
}

/** The output rate from input frame `start` on: it moves for `frames`, and then stays. `outputs` were due before. */
interface CountedRamp extends RateRamp {
  readonly outputs: number;
}

export class EngineStream extends MultirateStream<Engine> implements ResamplerStream {
  readonly plan: Plan;
  private ramp: CountedRamp;

  /** With a `range`, the plan is for its low end. */
  constructor(
    engine: Engine,
    private readonly specification: ResamplerSpecification,
    private readonly range?: RateRange,
  ) {
    super(engine, engine.routing, specification.inputRate);
    this.plan = engine.plan;
    this.ramp = this.steady(range?.first ?? specification.outputRate);
  }

  setOutputRate(rate: number, options: SetOutputRateOptions = {}): void {
    this.checkOpen();
    const { range } = this;
    const start = this.counted.received;
    if (!range)
      throw new BinfoldError(
        'invalid-option',
        'This resampler has a fixed ratio. Create it with outputRateRange: [low, high].',
      );
    checkNumber('rate', rate, range.low, range.high, 'Hz, as outputRateRange has it');
    const ramp = checkNumber('ramp', checkOptions(options, '{ ramp: 0.1 }').ramp ?? 0, 0, 3600, 'seconds');
    warnOfUnknown('setOutputRate', options, ['ramp']);
    const frames = ramp * this.specification.inputRate;
    this.ramp = this.follow({ start, frames, from: this.rateAt(start), to: rate, outputs: this.outputsBy(start) });
  }

  /** The rate stays where it was last sent. */
  protected override onReset(): void {
    this.ramp = this.steady(this.ramp.to);
  }

  protected lengthFor(inputFrames: number): number {
    return Math.ceil(this.outputsBy(inputFrames));
  }

  private steady(rate: number): CountedRamp {
    return this.follow({ start: 0, frames: 0, from: rate, to: rate, outputs: 0 });
  }

  private follow(ramp: CountedRamp): CountedRamp {
    const { outputRate } = this.specification;
    if (this.range) this.converter.rampRate({ ...ramp, from: ramp.from / outputRate, to: ramp.to / outputRate });
    return ramp;
  }

  private rateAt(inputFrame: number): number {
    const { start, frames, from, to } = this.ramp;
    return inputFrame - start >= frames ? to : from + ((to - from) * (inputFrame - start)) / frames;
  }

  private outputsBy(inputFrame: number): number {
    const { start, frames, from, to, outputs } = this.ramp;
    const moving = Math.min(frames, inputFrame - start);
    const area = (moving * (from + this.rateAt(inputFrame))) / 2 + (inputFrame - start - moving) * to;
    return outputs + area / this.specification.inputRate;
  }
}
