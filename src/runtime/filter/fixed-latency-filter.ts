import type { ChangeableEngine } from '../../engine/changeable-engine.js';
import type { Channels } from '../../model/channels.js';
import { roundUp } from '../../shared/arithmetic.js';
import type { Steps } from '../../shared/steps.js';
import { FrameQueue } from '../frame-queue.js';
import { WARM_UP_FRAMES, warmUp } from '../warm-up.js';
import { SwitchingFilter } from './switching-filter.js';

function isSilent(inputs: Channels, start: number, frames: number): boolean {
  for (let channel = 0; channel < inputs.length; channel++) {
    const samples = inputs[channel];
    for (let frame = start; frame < start + frames; frame++) if (samples[frame] !== 0) return false;
  }
  return true;
}

/** Gives a quantum for each quantum, `delay` frames late whatever the blocks. Once its tail has rung out, it idles. */
export class FixedLatencyFilter {
  readonly filter: SwitchingFilter;
  /** Whether a mono input feeds both channels. */
  upmix = false;
  private readonly pair: Float32Array[] = [new Float32Array(0), new Float32Array(0)];
  private readonly queue: FrameQueue | undefined;
  private silentFrames = 0;

  constructor(
    engine: ChangeableEngine,
    quantum: number,
    private readonly maxFramesPerCall: number,
    private readonly delay: number,
    onCrossfadeDone: (serial: number) => void,
  ) {
    this.filter = new SwitchingFilter(engine, quantum, onCrossfadeDone);
    if (delay > 0) this.queue = FrameQueue.delayed(engine.routing.outputs, delay, maxFramesPerCall);
  }

  /** After whole blocks of silence, the engine is as good as new, with no reset to pay for. */
  warmUp({ plan, routing }: ChangeableEngine): Steps<void> {
    const frames = roundUp(2 * WARM_UP_FRAMES, plan.stages[0].blockSize);
    return warmUp(frames, this.maxFramesPerCall, routing.outputs, (silence, count) =>
      this.render(silence, silence, 0, count),
    );
  }

  /** `outputs` must be silent beforehand. */
  render(given: Channels, outputs: Channels, start: number, frames: number): void {
    const { filter, queue } = this;
    const inputs = given.length === 1 && this.upmix ? this.pair.fill(given[0]) : given;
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

  release(): void {
    this.filter.release();
  }
}
