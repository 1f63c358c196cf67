import type { Kernels } from '../../kernels/kernels.js';

/** A running sum of pieces that start at or after the present and end within `length` frames. */
export class OverlapSum {
  /** The present. */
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

  /** Moves the present on, past frames that are complete. */
  advance(frames: number): void {
    const { kernels, start, length } = this;
    kernels.copy(start, start + frames, length - frames);
    kernels.samples.fill(0, start + length - frames, start + length);
  }

  reset(): void {
    this.advance(this.length);
  }
}
