import type { Kernels } from '../../kernels/kernels.js';
import type { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';
import { InputWindow } from '../buffers/input-window.js';

/** Cuts calls of any length into blocks of `blockSize`. Every block method, and the bank, runs in this loop. */
export abstract class BlockLoop<Outputs> {
  protected readonly window: InputWindow;
  protected abstract readonly delayLine: FrequencyDelayLine;
  private filled = 0;

  /** `reach` is how many frames a block looks at, its own included. */
  constructor(
    kernels: Kernels,
    inputs: number,
    reach: number,
    protected readonly blockSize: number,
  ) {
    this.window = new InputWindow(kernels, inputs, reach - blockSize, blockSize);
  }

  /** Filters the block that ends the window. `block` counts those before it in this call. */
  protected abstract runBlock(outputs: Outputs, block: number): void;

  completesBlock(frames: number): boolean {
    return this.filled + frames >= this.blockSize;
  }

  /** Returns how many blocks were completed. */
  runBlocks(inputs: readonly number[], frames: number, outputs: Outputs): number {
    let blocks = 0;
    for (let done = 0; done < frames; ) {
      const count = Math.min(frames - done, this.blockSize - this.filled);
      if (this.filled === 0) this.window.reserve(this.blockSize);
      this.window.append(inputs, done, count);
      done += count;
      this.filled += count;
      if (this.filled < this.blockSize) break;
      this.filled = 0;
      this.delayLine.advance();
      this.runBlock(outputs, blocks++);
    }
    return blocks;
  }

  reset(): void {
    this.window.reset();
    this.delayLine.reset();
    this.filled = 0;
  }
}
