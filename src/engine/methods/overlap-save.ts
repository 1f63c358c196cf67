/**
 * Extended overlap-save (Muramatsu and Kiya). For each block, the latest `fftSize` input frames are transformed.
 * Filtering and the rate change are done on the spectrum. Only the end of the inverse transform is kept, because
 * circular convolution corrupts its start. `blockSize` and `fftSize` must be multiples of `down`.
 */
import type { Fft, Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import { sliceBins, windowSetback } from '../../model/sizes.js';
import type { BlockStage } from '../../model/stage.js';
import { BlockRunner } from '../parts/block-runner.js';

export class OverlapSave extends BlockRunner {
  private readonly forwardFft: Fft;
  private readonly inverseFft: Fft;
  private readonly reach: number;
  private readonly inputPoints: number;
  private readonly outputPoints: number;
  private readonly spectrum: number;
  private readonly frames: number;

  constructor(kernels: Kernels, stage: BlockStage, routing: Routing) {
    const reach = stage.fftSize + windowSetback(stage);
    super(kernels, stage, routing, reach);
    this.reach = reach;
    this.inputPoints = stage.down * sliceBins(stage);
    this.outputPoints = stage.up * sliceBins(stage);
    this.forwardFft = kernels.createFft(this.inputPoints);
    this.inverseFft = stage.up === stage.down ? this.forwardFft : kernels.createFft(this.outputPoints);
    this.spectrum = kernels.allocateShared(2 * this.outputPoints);
    this.frames = kernels.allocateShared(2 * this.outputPoints);
  }

  protected runBlock(outputs: readonly number[], block: number): void {
    const offset = block * this.outputBlock;
    const { filter, forwardFft, inverseFft, spectrum, frames, outputPoints, outputBlock } = this;
    for (let input = 0; input < this.routing.inputs; input++) {
      const start = this.window.end(input) - this.reach;
      forwardFft.forward(start, start + this.inputPoints, this.delayLine.slot(input, 0), 0, forwardFft.steps);
    }
    for (let output = 0; output < outputs.length; output++) {
      filter.multiply(spectrum, output);
      const target = outputs[output] + offset;
      if (outputBlock === outputPoints) {
        // The output block is exactly the second half of the inverse FFT, so it is written directly to the output.
        inverseFft.inverse(frames, target, spectrum, 0, inverseFft.steps);
      } else {
        inverseFft.inverse(frames, frames + outputPoints, spectrum, 0, inverseFft.steps);
        this.kernels.copy(target, frames + 2 * outputPoints - outputBlock, outputBlock);
      }
    }
  }
}
