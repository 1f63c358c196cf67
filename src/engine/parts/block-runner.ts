import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { BlockStage } from '../../model/stage.js';
import type { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';
import { BlockLoop } from './block-loop.js';
import { PrunedFilter } from './pruned-filter.js';
import type { Runner } from './runner.js';
import { SpectralFilter } from './spectral-filter.js';

/** What a filter's block methods share: its spectra, and taking its delay out of the stream. */
export abstract class BlockRunner extends BlockLoop<readonly number[]> implements Runner {
  readonly coefficients: number[];
  protected readonly delayLine: FrequencyDelayLine;
  protected readonly filter: SpectralFilter;
  protected readonly outputBlock: number;
  private early: number;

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
    this.early = stage.advance / stage.down;
  }

  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number {
    const written = this.runBlocks(inputs, frames, outputs) * this.outputBlock;
    return this.early > 0 ? this.dropEarly(outputs, written) : written;
  }

  override reset(): void {
    super.reset();
    this.early = this.stage.advance / this.stage.down;
  }

  private dropEarly(outputs: readonly number[], written: number): number {
    const dropped = Math.min(this.early, written);
    this.early -= dropped;
    for (let output = 0; output < outputs.length; output++) {
      this.kernels.copy(outputs[output], outputs[output] + dropped, written - dropped);
    }
    return written - dropped;
  }
}
