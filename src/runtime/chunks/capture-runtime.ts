import type { Engine } from '../../engine/engine.js';
import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import type { Format } from '../../pcm/formats.js';
import type { Steps } from '../../shared/steps.js';
import { CountingFilter, resampledLength } from '../counting-filter.js';
import { Chunker } from './chunker.js';
import type { Monitor } from './monitor.js';
import { type ChunkOutput, Recorder } from './recorder.js';

/** The settings that a capture has and a filter bank does not. */
export interface CaptureSettings {
  /** The sample rate of the chunks. */
  readonly sampleRate: number;
  readonly format: Format;
  /** How much input is kept during a pause, in frames at the context's rate. */
  readonly prerollFrames: number;
}

/** The audio-thread part of a capture node: resamples the input, and posts it in chunks. */
export class CaptureRuntime extends Recorder {
  private readonly counted: CountingFilter;

  constructor(
    private readonly engine: Engine,
    output: ChunkOutput,
    { sampleRate, format, prerollFrames }: CaptureSettings,
    readonly monitor: Monitor | undefined,
  ) {
    super(output, engine.plan.cost, prerollFrames);
    this.counted = new CountingFilter(engine, (frames) => resampledLength(frames, output.sampleRate, sampleRate));
    this.chunkers.push(
      new Chunker(output, { sampleRate }, format, output.channels, engine.maxOutput(output.maxFramesPerCall)),
    );
  }

  release(): void {
    this.engine.release();
    this.monitor?.bridge.release();
  }

  protected override accept(inputs: Channels, start: number, frames: number): void {
    this.monitor?.process(this.isPaused ? NO_CHANNELS : inputs, start, frames);
    super.accept(inputs, start, frames);
  }

  protected feed(inputs: Channels, start: number, frames: number): void {
    this.chunkers[0].queue.fill(this.counted, inputs, start, frames);
    this.chunkers[0].deliver();
  }

  protected *drain(): Steps<void> {
    const [chunker] = this.chunkers;
    for (const _ of this.counted.drain(chunker.queue, this.output.maxFramesPerCall)) {
      chunker.deliver();
      yield;
    }
  }
}
