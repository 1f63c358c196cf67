import type { Loadable } from '../src/engine/engine.js';
import type { Channels } from '../src/model/channels.js';
import type { CoefficientChunk } from '../src/model/coefficient-chunk.js';
import type { ChunkSettings } from '../src/nodes/rpc/commands/capture.js';
import type { Chunker } from '../src/runtime/chunks/chunker.js';
import { InputClock } from '../src/runtime/chunks/input-clock.js';
import type { ChunkOutput, Recorder } from '../src/runtime/chunks/recorder.js';
import type { Steps } from '../src/shared/steps.js';
import { EngineProcessor } from './engine-processor.js';
import { quantumStart } from './processor.js';

/** Base class of the processors that post chunks: the capture and the filter bank. */
export abstract class ChunkProcessor<
  Engine extends Loadable<Chunk>,
  Runtime extends Recorder,
  Chunk extends CoefficientChunk = CoefficientChunk,
> extends EngineProcessor<Engine, Runtime, Chunk> {
  private settings: ChunkSettings | undefined;
  /** After an offline render has ended, these objects store the remaining chunks until `flush` posts them. */
  private lastChunkers: readonly Chunker[] = [];

  *flush(pad: boolean, pauses?: boolean): Steps<void> {
    if (!this.hasEnded) yield* this.started.flush(pad, pauses);
    for (const chunker of this.lastChunkers) chunker.flush(pad);
  }

  override endRendering(): void {
    if (this.runtime) this.lastChunkers = this.runtime.endInput();
    super.endRendering();
  }

  protected openOutput(settings: ChunkSettings): ChunkOutput {
    this.settings = settings;
    const { port = this.port } = settings;
    return {
      ...settings,
      port,
      sampleRate,
      maxFramesPerCall: this.maxFramesPerCall,
      clock: new InputClock(sampleRate),
    };
  }

  protected render(inputs: readonly Channels[], outputs: readonly Channels[], start: number, frames: number): void {
    if (!this.runtime) return;
    const { endFrame } = this.settings as ChunkSettings;
    const now = quantumStart() + start;
    const isLast = now + frames >= endFrame;
    this.runtime.record(inputs[0], start, isLast ? Math.max(0, endFrame - now) | 0 : frames, now);
    if (isLast) this.lastChunkers = this.runtime.endInput();
    this.play?.(outputs, start, frames);
    if (isLast) super.endRendering();
  }

  /** Writes the node's audio outputs, if it has any. */
  protected play?(outputs: readonly Channels[], start: number, frames: number): void;

  protected override dispose(): void {
    super.dispose();
    this.lastChunkers = [];
    this.settings?.port?.close();
  }
}
