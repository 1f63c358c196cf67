import type { Kernels } from '../../kernels/kernels.js';
import type { FrequencyDelayLine } from '../buffers/frequency-delay-line.js';
import { InputWindow } from '../buffers/input-window.js';

/** Collects input from calls of any length into blocks of `blockSize` frames. All FFT methods extend this class. */
export abstract class BlockLoop<Outputs> {
  protected readonly window: InputWindow;
  protected abstract readonly delayLine: FrequencyDelayLine;
  private filled = 0;

  /** `reach` is the number of input frames needed to compute one block, including the block's own frames. */
  constructor(
    kernels: Kernels,
    inputs: number,
    reach: number,
    protected readonly blockSize: number,
  ) {
    this.window = new InputWindow(kernels, inputs, reach - blockSize, blockSize);
  }

  /** Filters the newest block in `window`. `block` is the block's index within the present `runBlocks` call. */
  protected abstract runBlock(outputs: Outputs, block: number): void;

  completesBlock(frames: number): boolean {
    return this.filled + frames >= this.blockSize;
  }

  /** Takes `frames` input frames, filters each block that they complete, and returns the number of those blocks. */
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
