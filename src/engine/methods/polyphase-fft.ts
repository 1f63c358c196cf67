/**
 * The polyphase FFT method (Zou, Muramatsu and Kiya). The input is split into `down` polyphase branches, and the output
 * is interleaved from `up` branches. A short overlap-save filter at the lowest rate connects each input branch to each
 * output branch. The FFT length does not depend on the ratio. `blockSize` must be a multiple of `down`.
 *
 * If a partition is a whole number of blocks long, the partitions are summed as spectra, and each output branch needs
 * one inverse FFT (the paper's method II). Otherwise each partition has its own inverse FFT, and the results are
 * delayed and summed in the time domain (method I).
 */

import type { Fft, Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { BlockStage } from '../../model/stage.js';
import { times } from '../../shared/arithmetic.js';
import { OverlapSum } from '../buffers/overlap-sum.js';
import { BlockRunner } from '../parts/block-runner.js';

export class PolyphaseFft extends BlockRunner {
  private readonly fft: Fft;
  private readonly branchBlock: number;
  private readonly branch: number;
  private readonly product: number;
  /** With method I, one accumulator for each output channel and branch. With method II, an empty list. */
  private readonly sums: OverlapSum[];

  constructor(kernels: Kernels, stage: BlockStage, routing: Routing) {
    const { up, down, fftSize, blockSize, partitions, partitionSize } = stage;
    super(kernels, stage, routing, fftSize * down);
    this.fft = kernels.createFft(fftSize / 2);
    this.branchBlock = blockSize / down;
    this.branch = kernels.allocateShared(fftSize);
    this.product = kernels.allocateShared(fftSize);
    const sumLength = (blockSize + (partitions - 1) * partitionSize) / down;
    this.sums = times(
      stage.inverseFfts === 'each' ? routing.outputs * up : 0,
      () => new OverlapSum(kernels, sumLength),
    );
  }

  protected runBlock(outputs: readonly number[], block: number): void {
    const offset = block * this.outputBlock;
    const { kernels, fft, branch, branchBlock } = this;
    const { up, down, fftSize } = this.stage;
    for (let input = 0; input < this.routing.inputs; input++) {
      const start = this.window.end(input) - fftSize * down;
      const slot = this.delayLine.slot(input, 0);
      for (let phase = 0; phase < down; phase++) {
        kernels.gather(branch, 1, start + phase, down, fftSize);
        fft.forward(branch, branch + fftSize / 2, slot + phase * fftSize, 0, fft.steps);
      }
    }
    for (let output = 0; output < outputs.length; output++) {
      for (let phase = 0; phase < up; phase++) {
        const frames = this.sums.length > 0 ? this.sumPartitions(output, phase) : this.filterPhase(output, phase, 0);
        kernels.gather(outputs[output] + offset + phase, up, frames, 1, branchBlock);
      }
    }
  }

  override reset(): void {
    super.reset();
    for (const sum of this.sums) sum.reset();
  }

  /** Computes one block of the output branch `phase`, and returns the address of its frames. */
  private filterPhase(output: number, phase: number, partition: number): number {
    const { fft, branch, product } = this;
    const { fftSize } = this.stage;
    this.filter.multiplySlice(product, output, phase, partition);
    fft.inverse(branch, branch + fftSize / 2, product, 0, fft.steps);
    return branch + fftSize - this.branchBlock;
  }

  private sumPartitions(output: number, phase: number): number {
    const { up, down, partitions, partitionSize } = this.stage;
    const sum = this.sums[output * up + phase];
    sum.advance(this.branchBlock);
    for (let partition = 0; partition < partitions; partition++) {
      sum.add((partition * partitionSize) / down, this.filterPhase(output, phase, partition), this.branchBlock);
    }
    return sum.start;
  }
}
