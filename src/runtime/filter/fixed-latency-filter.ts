import type { Channels } from '../../model/channels.js';
import { FrameQueue } from '../frame-queue.js';
import type { SwitchingFilter } from './switching-filter.js';

function isSilent(inputs: Channels, start: number, frames: number): boolean {
  for (let channel = 0; channel < inputs.length; channel++) {
    const samples = inputs[channel];
    for (let frame = start; frame < start + frames; frame++) if (samples[frame] !== 0) return false;
  }
  return true;
}

/** Answers each quantum with a quantum, `delay` frames late whatever the blocks. Once its tail has rung out, it rests. */
export class FixedLatencyFilter {
  private readonly queue: FrameQueue | undefined;
  private silentFrames = 0;

  constructor(
    readonly filter: SwitchingFilter,
    outputs: number,
    quantum: number,
    private readonly delay: number,
  ) {
    if (delay > 0) this.queue = FrameQueue.delayed(outputs, delay, quantum);
  }

  /** `outputs` must be silent beforehand. */
  render(inputs: Channels, outputs: Channels, start: number, frames: number): void {
    const { filter, queue } = this;
    if (!isSilent(inputs, start, frames)) this.silentFrames = 0;
    else if (filter.isTailSilent(this.silentFrames - this.delay)) return;
    else this.silentFrames += frames;
    if (queue) {
      queue.fill(filter, inputs, start, frames);
      queue.take(outputs, start, frames);
    } else {
      filter.process(inputs, start, frames, outputs, start);
    }
  }
}
