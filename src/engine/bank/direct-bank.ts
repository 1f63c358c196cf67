/**
 * A filter bank in the time domain. Each band is a decimating FIR filter with complex taps. The complex product is
 * computed as a matrix of real filters, from the input (real, or I and Q) to the real and imaginary parts.
 */

import type { Kernels } from '../../kernels/kernels.js';
import type { DirectStage } from '../../model/stage.js';
import { allocateOutput, Direct } from '../methods/direct.js';
import type { BankRunner } from './bank-runner.js';
import { type BandOutputs, Mixer } from './mixer.js';

const NO_OUTPUTS: readonly number[] = [];

export class DirectBank implements BankRunner {
  readonly coefficients: number[];
  readonly mixers: Mixer[];
  private readonly filters: Direct[];
  /** Addresses of the real and imaginary parts of one band's filtered frames. */
  private readonly parts: number[];

  constructor(kernels: Kernels, stages: readonly DirectStage[], inputs: number, maxFramesPerCall: number) {
    const routing = { inputs, outputs: 2, rows: 2 * inputs, matrix: true };
    this.filters = stages.map((stage) => new Direct(kernels, stage, routing, maxFramesPerCall));
    this.coefficients = this.filters.map((filter) => filter.coefficients[0]);
    this.mixers = stages.map(({ down }) => new Mixer(kernels, down, down, 1, 0));
    this.parts = [allocateOutput(kernels, maxFramesPerCall), allocateOutput(kernels, maxFramesPerCall)];
  }

  completesBlock(frames: number): boolean {
    return frames > 0;
  }

  runBlocks(inputs: readonly number[], frames: number, outputs: BandOutputs): void {
    const { parts } = this;
    for (let band = 0; band < this.filters.length; band++) {
      const count = this.filters[band].run(inputs, frames, this.mixers[band].isMuted ? NO_OUTPUTS : parts);
      if (count > 0) this.mixers[band].mix(parts[0], parts[1], count, outputs, band);
    }
  }

  reset(): void {
    for (const filter of this.filters) filter.reset();
  }
}
