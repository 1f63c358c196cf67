import type { BandOutputs } from '../engine/bank/mixer.js';
import type { BankEngine } from '../engine/bank-engine.js';
import type { Channels } from '../model/channels.js';
import { maxOutput } from '../model/sizes.js';
import type { FrameQueue } from './frame-queue.js';

/** A bank that writes each band into a queue. */
export class BandQueues {
  private readonly outputs: BandOutputs;

  constructor(
    private readonly engine: BankEngine,
    readonly queues: readonly FrameQueue[],
  ) {
    this.outputs = { channels: queues.map(({ channels }) => channels), positions: new Int32Array(queues.length) };
  }

  /** Returns whether any band may have grown. */
  fill(inputs: Channels, start: number, frames: number): boolean {
    const { engine, queues, outputs } = this;
    const bands = engine.willWrite(frames) ? queues.length : 0;
    for (let band = 0; band < bands; band++)
      outputs.positions[band] = queues[band].reserve(maxOutput(engine.stages[band], frames));
    engine.process(inputs, start, frames, outputs);
    for (let band = 0; band < bands; band++) queues[band].commit(outputs.positions[band] - queues[band].reserve(0));
    return bands > 0;
  }
}
