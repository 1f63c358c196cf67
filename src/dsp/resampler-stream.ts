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
  /** Seconds of input over which the rate changes linearly, from 0 to 3,600. Default 0, an immediate change. */
  ramp?: number;
}

/** A streaming resampler. See {@link createResampler}. */
export interface ResamplerStream extends Stream {
  /**
   * Changes the output rate, starting at the next input frame. The waveform stays continuous.
   * @param rate The new output rate in Hz, within `outputRateRange`.
   * @param options `ramp` sets the duration of the change, in seconds.
   * @throws {BinfoldError} If the resampler has no `outputRateRange`, or `rate` is outside it.
   */
  setOutputRate(rate: number, options?: SetOutputRateOptions): void;
}

/** The lowest, the highest and the initial output rate, in Hz. */
export interface RateRange {
  readonly low: number;
  readonly high: number;
  readonly first: number;
}

/**
 * A change of the output rate that begins at input frame `start` and lasts `frames` input frames. `outputs` is the
 * output position at which the change begins, in output frames. It may be fractional.
 */
interface CountedRamp extends RateRamp {
  readonly outputs: number;
}

export class EngineResampler extends MultirateStream<Engine> implements ResamplerStream {
  readonly plan: Plan;
  private ramp: CountedRamp;

  /** If `range` is given, `engine` must have been planned for the output rate `range.low`. */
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
        { option: 'outputRateRange' },
      );
    checkNumber('rate', rate, range.low, range.high, 'Hz, the outputRateRange');
    const ramp = checkNumber('ramp', checkOptions(options, '{ ramp: 0.1 }').ramp ?? 0, 0, 3600, 'seconds');
    warnOfUnknown('setOutputRate', options, ['ramp']);
    const frames = ramp * this.specification.inputRate;
    this.ramp = this.follow({ start, frames, from: this.rateAt(start), to: rate, outputs: this.outputsBy(start) });
  }

  /**
   * After a reset, the output rate is the one last passed to `setOutputRate`, even if the ramp to that rate had not
   * finished.
   */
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

  /**
   * Returns how many output frames correspond to the input before `inputFrame`, allowing for changes of rate. The
   * result may be fractional.
   */
  private outputsBy(inputFrame: number): number {
    const { start, frames, from, to, outputs } = this.ramp;
    const moving = Math.min(frames, inputFrame - start);
    const area = (moving * (from + this.rateAt(inputFrame))) / 2 + (inputFrame - start - moving) * to;
    return outputs + area / this.specification.inputRate;
  }
}
