import type { Kernels } from '../../kernels/kernels.js';

/** The accumulator of overlap-add. It holds the partial sums of the next `length` output frames. */
export class OverlapSum {
  /** Address of the next output frame. */
  readonly start: number;

  constructor(
    private readonly kernels: Kernels,
    private readonly length: number,
  ) {
    this.start = kernels.allocate(length);
  }

  add(delay: number, source: number, frames: number): void {
    this.kernels.accumulate(this.start + delay, source, frames);
  }

  /** Removes the first `frames` frames, which are finished, and appends as many zeros. */
  advance(frames: number): void {
    const { kernels, start, length } = this;
    kernels.copy(start, start + frames, length - frames);
    kernels.samples.fill(0, start + length - frames, start + length);
  }

  reset(): void {
    this.advance(this.length);
  }
}
