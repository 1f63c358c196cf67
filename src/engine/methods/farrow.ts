/**
 * A Farrow filter, for ratios with too many phases to store, or that change as it runs. Each tap is a
 * quadratic between stored phases. The position is a whole number of `1 / up` frames, so it never drifts.
 */
import type { Kernels } from '../../kernels/kernels.js';
import { branchLength, rowSize } from '../../model/sizes.js';
import type { FarrowStage } from '../../model/stage.js';
import { InputWindow } from '../buffers/input-window.js';
import type { Runner } from '../parts/runner.js';

/** The furthest that `trim` may go, in parts per million: 3.5 cents. Output buffers leave room for it. */
export const LARGEST_TRIM = 2000;

export class Farrow implements Runner {
  readonly coefficients: number[];
  private readonly window: InputWindow;
  private readonly width: number;
  private readonly cursor = new Float64Array(2);
  private step: number;
  /** The next output's place, counted from the window's end. */
  private position: number;

  constructor(
    private readonly kernels: Kernels,
    private readonly stage: FarrowStage,
    channels: number,
    longestRun: number,
  ) {
    this.width = branchLength(stage);
    this.window = new InputWindow(kernels, channels, this.width, longestRun);
    this.coefficients = [kernels.allocate(rowSize(stage))];
    this.step = stage.down;
    this.position = stage.advance;
  }

  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number {
    const { cursor, width } = this;
    const { up } = this.stage;
    const phases = this.stage.phases | 0;
    this.window.append(inputs, 0, frames);
    this.position -= frames * up;
    if (this.position >= 0) return 0;
    const count = Math.ceil(-this.position / this.step) | 0;
    const frame = Math.floor(this.position / up) | 0;
    cursor[0] = (this.position - frame * up) / up;
    cursor[1] = this.step / up;
    for (let channel = 0; channel < outputs.length; channel++) {
      const source = this.window.end(channel) + frame - (width - 1);
      this.kernels.interpolate(outputs[channel], count, source, this.coefficients[0], width, phases, cursor);
    }
    this.position += count * this.step;
    return count;
  }

  trim(partsPerMillion: number): void {
    this.step = this.stage.down * (1 + partsPerMillion / 1e6);
  }

  reset(): void {
    this.window.reset();
    this.position = this.stage.advance;
  }
}
