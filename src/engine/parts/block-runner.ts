import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { BlockStage } from '../../model/stage.js';
import type { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';
import { BlockLoop } from './block-loop.js';
import { PrunedFilter } from './pruned-filter.js';
import type { Runner } from './runner.js';
import { SpectralFilter } from './spectral-filter.js';

/**
 * The base class of a filter's FFT methods. It holds the filter's spectra. It also discards the first `stage.advance /
 * stage.down` output frames, which compensates for the filter's delay.
 */
export abstract class BlockRunner extends BlockLoop<readonly number[]> implements Runner {
  readonly coefficients: number[];
  protected readonly delayLine: FrequencyDelayLine;
  protected readonly filter: SpectralFilter;
  protected readonly outputBlock: number;
  private framesToDrop: number;

  constructor(
    protected readonly kernels: Kernels,
    protected readonly stage: BlockStage,
    protected readonly routing: Routing,
    reach: number,
  ) {
    super(kernels, routing.inputs, reach, stage.blockSize);
    this.filter = new (stage.kind === 'pruned' ? PrunedFilter : SpectralFilter)(kernels, stage, routing);
    this.delayLine = this.filter.delayLine;
    this.coefficients = [this.filter.coefficients];
    this.outputBlock = (stage.blockSize / stage.down) * stage.up;
    this.framesToDrop = stage.advance / stage.down;
  }

  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number {
    const written = this.runBlocks(inputs, frames, outputs) * this.outputBlock;
    return this.framesToDrop > 0 ? this.dropLeadingFrames(outputs, written) : written;
  }

  override reset(): void {
    super.reset();
    this.framesToDrop = this.stage.advance / this.stage.down;
  }

  private dropLeadingFrames(outputs: readonly number[], written: number): number {
    const dropped = Math.min(this.framesToDrop, written);
    this.framesToDrop -= dropped;
    for (let output = 0; output < outputs.length; output++) {
      this.kernels.copy(outputs[output], outputs[output] + dropped, written - dropped);
    }
    return written - dropped;
  }
}
