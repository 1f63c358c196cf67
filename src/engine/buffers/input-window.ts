import type { Kernels } from '../../kernels/kernels.js';
import { times } from '../../shared/arithmetic.js';

/** This many frames between slides make their copying negligible, and still fit the first cache. */
const MIN_SLACK = 1024;

/** The latest input of each channel, in one piece: at least `history` frames before what was last reserved. */
export class InputWindow {
  private readonly starts: number[];
  private readonly capacity: number;
  private length: number;

  /** `overread` is how far past the end a kernel may look. */
  constructor(
    private readonly kernels: Kernels,
    channels: number,
    private readonly history: number,
    maxReserved: number,
    overread = 0,
  ) {
    this.capacity = history + Math.max(maxReserved, history, MIN_SLACK);
    this.starts = times(channels, () => kernels.allocate(this.capacity + overread));
    this.length = history;
  }

  /** The address after a channel's newest frame. */
  end(channel: number): number {
    return this.starts[channel] + this.length;
  }

  /** Makes room for so many frames, and may forget all but the history. */
  reserve(frames: number): void {
    const { starts, history } = this;
    if (this.length + frames <= this.capacity) return;
    for (let channel = 0; channel < starts.length; channel++)
      this.kernels.copy(starts[channel], this.end(channel) - history, history);
    this.length = history;
  }

  append(inputs: readonly number[], offset: number, frames: number): void {
    const { kernels, starts } = this;
    for (let channel = 0; channel < starts.length; channel++)
      kernels.copySanitized(this.end(channel), inputs[channel] + offset, frames);
    this.length += frames;
  }

  reset(): void {
    this.length = this.history;
    for (let channel = 0; channel < this.starts.length; channel++) {
      this.kernels.samples.fill(0, this.starts[channel], this.end(channel));
    }
  }
}
