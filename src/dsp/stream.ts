import type { Converter } from '../engine/engine.js';
import { type Channels, copyChannels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { type Audio, type AudioInput, AudioReader, inShape, type SameShape, trim } from '../pcm/audio.js';
import { DRAIN_FRAMES, drain } from '../runtime/drain.js';
import { FrameQueue } from '../runtime/frame-queue.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';
import { checkCount } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { type Disposable, DisposableResource } from './disposable.js';

/**
 * A running filter or resampler. Blocks make samples come later, but never shift them: all answers,
 * joined, are the same however the input was cut.
 */
export interface Stream extends Disposable {
  readonly plan: Plan;
  /** Takes any number of frames, and returns those that are ready, in new arrays. */
  process<Input extends AudioInput>(input: Input): SameShape<Input>;
  /** As `process`, but allocates nothing, and returns the frames written. `output` must hold `maxOutputFrames`. */
  processInto(input: AudioInput, output: Audio): number;
  /** The most frames that a call of this length can write. */
  maxOutputFrames(inputFrames: number): number;
  /** Returns the rest, in the shape of the last input, and resets. */
  flush<Input extends Audio = Float32Array>(): SameShape<Input>;
  /** Forgets all input so far. */
  reset(): void;
}

/** A new array costs as much as a short call's work. So those answer here, and make only the one that they return. */
const SCRATCH_FRAMES = 4096;
/** By number of channels. */
const scratches: Float32Array<ArrayBuffer>[][] = [];

export abstract class ConverterStream<Source extends Converter> extends DisposableResource implements Stream {
  abstract readonly plan: Plan;
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader;
  private listed: boolean;
  protected received = 0;
  private emitted = 0;
  /** Zeros that were held back, because the stream might have ended before them. */
  private owed = 0;

  constructor(
    protected readonly converter: Source,
    private readonly routing: Routing,
    inputRate: number | undefined,
    private readonly mostOwed = 0,
  ) {
    super(converter);
    this.inputs = new AudioReader('input', routing.inputs, true, inputRate);
    this.outputs = new AudioReader('output', routing.outputs, false);
    this.listed = routing.inputs > 1;
  }

  /** The length of the whole answer to so many input frames. */
  protected abstract lengthFor(inputFrames: number): number;

  process<Input extends AudioInput>(input: Input): SameShape<Input> {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    const { outputs: count } = this.routing;
    const room = this.converter.maxOutput(this.inputs.frames) + this.mostOwed;
    this.listed = !ArrayBuffer.isView(input);
    if (room >= SCRATCH_FRAMES) {
      const outputs = times(count, () => allocate(Float32Array, room));
      return this.answer(outputs, this.run(inputs, outputs));
    }
    scratches[count] ??= times(count, () => new Float32Array(SCRATCH_FRAMES));
    return this.answer(scratches[count], this.run(inputs, scratches[count]));
  }

  processInto(input: AudioInput, output: Audio): number {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    const outputs = this.outputs.readOutput(output, this.converter.maxOutput(this.inputs.frames) + this.mostOwed);
    this.listed = !ArrayBuffer.isView(input);
    // A long call in place would write over input that it has yet to read.
    return this.run(
      this.inputs.frames > this.converter.maxFramesPerCall ? this.inputs.apartFrom(outputs) : inputs,
      outputs,
    );
  }

  maxOutputFrames(inputFrames: number): number {
    return this.converter.maxOutput(checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0)) + this.mostOwed;
  }

  flush<Input extends Audio = Float32Array>(): SameShape<Input> {
    this.checkOpen();
    const rest = Math.max(0, this.lengthFor(this.received) - this.emitted);
    const queue = new FrameQueue(this.routing.outputs, rest + this.maxOutputFrames(DRAIN_FRAMES));
    queue.commit(this.owed);
    runSteps(drain([queue], [rest - this.owed], () => queue.fill(this.converter, NO_CHANNELS, 0, DRAIN_FRAMES)));
    this.reset();
    return this.answer(queue.channels, rest);
  }

  reset(): void {
    this.checkOpen();
    this.converter.reset();
    this.received = 0;
    this.emitted = 0;
    this.owed = 0;
  }

  private run(inputs: Channels, outputs: Channels): number {
    const { frames } = this.inputs;
    if (frames === 0) return 0;
    const ready = this.owed + this.converter.process(inputs, 0, frames, outputs, this.owed);
    if (this.owed > 0) copyChannels(outputs, 0, NO_CHANNELS, 0, this.owed);
    this.received += frames;
    this.owed = this.mostOwed > 0 ? Math.max(0, this.emitted + ready - this.lengthFor(this.received)) | 0 : 0;
    this.emitted += ready - this.owed;
    return ready - this.owed;
  }

  private answer<Input extends AudioInput>(outputs: Float32Array<ArrayBuffer>[], frames: number): SameShape<Input> {
    if (!this.listed && outputs.length === 1) return trim(outputs[0], frames) as SameShape<Input>;
    const trimmed = outputs.map((samples) => trim(samples, frames));
    return inShape(trimmed, this.listed);
  }
}
