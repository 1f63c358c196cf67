/**
 * A frequency-domain low-pass filter that skips the bins of its stopband. Upsampling repeats the input spectrum `up`
 * times. Of that repeated spectrum, only the `keptBins` bins around 0 Hz are multiplied and summed.
 *
 * `keptBins` must be 2, 4, 6 … times the number of bins in the output spectrum. The filter must have one partition.
 */

import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { BlockStage } from '../../model/stage.js';
import { modulo } from '../../shared/arithmetic.js';
import { SpectralFilter } from './spectral-filter.js';

export class PrunedFilter extends SpectralFilter {
  private readonly repeats: number;
  private readonly inputSize: number;
  private readonly outputSize: number;

  constructor(kernels: Kernels, stage: BlockStage, routing: Routing) {
    super(kernels, stage, routing);
    this.repeats = kernels.allocateShared(this.rowSize);
    this.inputSize = stage.down * this.sliceSize;
    this.outputSize = stage.up * this.sliceSize;
  }

  override multiply(target: number, output: number): void {
    const { kernels, repeats, rowSize, inputSize, outputSize } = this;
    const spectrum = this.delayLine.slot(output, 0);
    for (let done = 0, from = modulo(-rowSize / 2, inputSize); done < rowSize; from = 0) {
      const count = Math.min(inputSize - from, rowSize - done);
      kernels.copy(repeats + done, spectrum + from, count);
      done += count;
    }
    const aliases = rowSize / outputSize;
    kernels.fold(target, outputSize / 2, outputSize / 2, repeats, aliases, 0, this.coefficients, aliases, false);
  }
}
