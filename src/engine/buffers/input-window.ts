import type { Kernels } from '../../kernels/kernels.js';
import { times } from '../../shared/arithmetic.js';

/**
 * The least room for new input in the buffer, in frames. Whenever the room is used up, the earlier input that is still
 * needed is copied back to the buffer's start. This size makes those copies rare, and still fits in the L1 cache.
 */
const MIN_SLACK = 1024;

/**
 * A sliding window that keeps the latest input of each channel in contiguous memory. Call `reserve` before appending
 * new frames. The new frames are then preceded in memory by at least `history` frames of earlier input.
 */
export class InputWindow {
  private readonly starts: number[];
  private readonly capacity: number;
  private length: number;

  /** `overread` is the number of samples that a kernel may read past the end of the window. */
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

  /** The address just after the newest frame of `channel`. */
  end(channel: number): number {
    return this.starts[channel] + this.length;
  }

  /** Makes room for `frames` more frames. This may discard everything except the last `history` frames. */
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
