import type { Channels } from '../model/channels.js';
import { FrameQueue } from './frame-queue.js';
import type { SwitchingFilter } from './switching-filter.js';

function isSilent(inputs: Channels): boolean {
  for (let channel = 0; channel < inputs.length; channel++) {
    const samples = inputs[channel];
    for (let frame = 0; frame < samples.length; frame++) if (samples[frame] !== 0) return false;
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
    private readonly quantum: number,
    private readonly delay: number,
  ) {
    if (delay > 0) this.queue = FrameQueue.delayed(outputs, delay, quantum);
  }

  /** `outputs` must be silent beforehand. */
  render(inputs: Channels, outputs: Channels): void {
    const { filter, queue, quantum } = this;
    if (!isSilent(inputs)) this.silentFrames = 0;
    else if (filter.isTailSilent(this.silentFrames - this.delay)) return;
    else this.silentFrames += quantum;
    if (queue) {
      queue.fill(filter, inputs, 0, quantum);
      queue.take(outputs, 0, quantum);
    } else {
      filter.process(inputs, 0, quantum, outputs, 0);
    }
  }
}
