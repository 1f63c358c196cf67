import type { Kernels } from '../../kernels/kernels.js';
import type { Routing } from '../../model/routing.js';
import type { BlockStage } from '../../model/stage.js';
import { InputWindow } from '../buffers/input-window.js';
import { PrunedFilter } from './pruned-filter.js';
import type { Runner } from './runner.js';
import { SpectralFilter } from './spectral-filter.js';

/** What the block methods share: it cuts calls of any length into blocks of `blockSize`. */
export abstract class BlockRunner implements Runner {
  readonly coefficients: number[];
  protected readonly window: InputWindow;
  protected readonly filter: SpectralFilter;
  protected readonly outputBlock: number;
  private filled = 0;
  private early: number;

  /** `reach` is how many frames a block looks at, its own included. */
  constructor(
    protected readonly kernels: Kernels,
    protected readonly stage: BlockStage,
    protected readonly routing: Routing,
    reach: number,
  ) {
    this.window = new InputWindow(kernels, routing.inputs, reach, stage.blockSize);
    this.filter = new (stage.kind === 'pruned' ? PrunedFilter : SpectralFilter)(kernels, stage, routing);
    this.coefficients = [this.filter.coefficients];
    this.outputBlock = (stage.blockSize / stage.down) * stage.up;
    this.early = stage.advance / stage.down;
  }

  /** Filters the block that ends the window, into `outputBlock` frames from `offset` on. */
  protected abstract runBlock(outputs: readonly number[], offset: number): void;

  run(inputs: readonly number[], frames: number, outputs: readonly number[]): number {
    const { blockSize } = this.stage;
    let written = 0;
    for (let done = 0; done < frames; ) {
      const count = Math.min(frames - done, blockSize - this.filled);
      this.window.append(inputs, done, count);
      done += count;
      this.filled += count;
      if (this.filled < blockSize) break;
      this.filled = 0;
      this.filter.delayLine.advance();
      this.runBlock(outputs, written);
      written += this.outputBlock;
    }
    return this.early > 0 ? this.dropEarly(outputs, written) : written;
  }

  reset(): void {
    this.window.reset();
    this.filter.delayLine.reset();
    this.filled = 0;
    this.early = this.stage.advance / this.stage.down;
  }

  /** Takes the filter's delay out of the stream. */
  private dropEarly(outputs: readonly number[], written: number): number {
    const dropped = Math.min(this.early, written);
    this.early -= dropped;
    for (let output = 0; output < outputs.length; output++) {
      this.kernels.copy(outputs[output], outputs[output] + dropped, written - dropped);
    }
    return written - dropped;
  }
}
