/**
 * A Farrow filter, for ratios that have too many polyphase branches to store, or that change while running. The
 * interval between two input frames is divided into equal parts (phases), and within each part every tap is a quadratic
 * polynomial of the position. At a fixed ratio, the read position is an integer in units of `1 / up` input frames, so
 * rounding errors do not accumulate.
 */
import type { Kernels } from '../../kernels/kernels.js';
import { branchLength, rowSize } from '../../model/sizes.js';
import type { FarrowStage } from '../../model/stage.js';
import { InputWindow } from '../buffers/input-window.js';
import { RateCurve } from '../parts/rate-curve.js';
import type { RateRamp, Runner } from '../parts/runner.js';

/** The largest adjustment that `trim` may make, in parts per million (3.5 cents). Output buffers are sized for it. */
export const LARGEST_TRIM = 2000;

export class Farrow implements Runner {
  readonly coefficients: number[];
  private readonly window: InputWindow;
  private readonly width: number;
  private readonly cursor = new Float64Array(2);
  private readonly curve = new RateCurve();
  private received = 0;
  private step: number;
  /** The position of the next output frame relative to the window's end, in units of `1 / up` input frames. */
  private position: number;

  constructor(
    private readonly kernels: Kernels,
    private readonly stage: FarrowStage,
    channels: number,
    maxFramesPerCall: number,
  ) {
    this.width = branchLength(stage);
    this.window = new InputWindow(kernels, channels, this.width, maxFramesPerCall);
    this.coefficients = [kernels.allocateShared(rowSize(stage))];
    this.step = stage.down;
    this.position = stage.advance;
  }

  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number {
    this.window.reserve(frames);
    this.window.append(inputs, 0, frames);
    this.received += frames;
    this.position -= frames * this.stage.up;
    const ramped = this.curve.isChanging ? this.followCurve(frames, outputs) : 0;
    if (this.position >= 0) return ramped;
    const count = Math.ceil(-this.position / this.step) | 0;
    this.interpolate(outputs, ramped, count);
    this.position += count * this.step;
    return ramped + count;
  }

  rampRate({ start, frames, from, to }: RateRamp): void {
    const { up, down, advance } = this.stage;
    this.curve.ramp((start - this.received) * up + advance, frames * up, from / down, to / down);
  }

  trim(partsPerMillion: number): void {
    this.step = this.stage.down * (1 + partsPerMillion / 1e6);
  }

  reset(): void {
    this.window.reset();
    this.curve.reset();
    this.received = 0;
    this.position = this.stage.advance;
  }

  /** Produces output while the rate changes, one frame at a time because each step differs. Returns the frame count. */
  private followCurve(frames: number, outputs: readonly number[]): number {
    const { curve } = this;
    let count = 0;
    curve.shift(frames * this.stage.up);
    curve.position = this.position;
    curve.rate = 1 / this.step;
    for (; this.position < 0 && curve.isChanging; this.position = curve.position) {
      this.interpolate(outputs, count++, 1);
      curve.advance();
    }
    this.step = 1 / curve.rate;
    return count;
  }

  private interpolate(outputs: readonly number[], offset: number, count: number): void {
    const { cursor, width } = this;
    const { up } = this.stage;
    const phases = this.stage.phases | 0;
    const frame = Math.floor(this.position / up) | 0;
    cursor[0] = (this.position - frame * up) / up;
    cursor[1] = this.step / up;
    for (let channel = 0; channel < outputs.length; channel++) {
      const source = this.window.end(channel) + frame - (width - 1);
      this.kernels.interpolate(outputs[channel] + offset, count, source, this.coefficients[0], width, phases, cursor);
    }
  }
}
