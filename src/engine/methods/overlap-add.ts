/**
 * Extended overlap-add (Muramatsu and Kiya). Each input block is padded with zeros and transformed. Filtering and the
 * rate change are done on the spectrum. The whole inverse transform is then added to the output of earlier blocks.
 * `blockSize` and `fftSize` must be multiples of `down`.
 */

import type { Fft, Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import { sliceBins } from '../../model/sizes.js';
import type { BlockStage } from '../../model/stage.js';
import { times } from '../../shared/arithmetic.js';
import { OverlapSum } from '../buffers/overlap-sum.js';
import { BlockRunner } from '../parts/block-runner.js';

export class OverlapAdd extends BlockRunner {
  private readonly forwardFft: Fft;
  private readonly inverseFft: Fft;
  private readonly sums: OverlapSum[];
  private readonly points: number;
  private readonly padded: number;
  private readonly product: number;
  private readonly response: number;

  constructor(kernels: Kernels, stage: BlockStage, routing: Routing) {
    super(kernels, stage, routing, stage.blockSize);
    this.points = stage.up * sliceBins(stage);
    this.forwardFft = kernels.createFft(stage.fftSize / 2);
    this.inverseFft = kernels.createFft(this.points);
    this.sums = times(routing.outputs, () => new OverlapSum(kernels, 2 * this.points));
    this.padded = kernels.allocate(stage.fftSize);
    this.product = kernels.allocate(2 * this.points);
    this.response = kernels.allocate(2 * this.points);
  }

  protected runBlock(outputs: readonly number[], block: number): void {
    const offset = block * this.outputBlock;
    const { kernels, filter, forwardFft, inverseFft, padded, product, response, points } = this;
    const { blockSize, fftSize } = this.stage;
    for (let input = 0; input < this.routing.inputs; input++) {
      kernels.copy(padded, this.window.end(input) - blockSize, blockSize);
      forwardFft.forward(padded, padded + fftSize / 2, this.delayLine.slot(input, 0), 0, forwardFft.steps);
    }
    for (let output = 0; output < outputs.length; output++) {
      const sum = this.sums[output];
      filter.multiply(product, output);
      inverseFft.inverse(response, response + points, product, 0, inverseFft.steps);
      sum.add(0, response, 2 * points);
      kernels.copy(outputs[output] + offset, sum.start, this.outputBlock);
      sum.advance(this.outputBlock);
    }
  }

  override reset(): void {
    super.reset();
    for (const sum of this.sums) sum.reset();
  }
}
