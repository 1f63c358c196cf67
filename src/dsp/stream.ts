import type { TapRow } from '../design/taps.js';
import type { MultirateFilter } from '../engine/engine.js';
import type { Channels } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { type Audio, type AudioInput, AudioReader, type SameShape, trim } from '../pcm/audio.js';
import { CountingFilter } from '../runtime/counting-filter.js';
import { allocate } from '../shared/allocate.js';
import { times } from '../shared/arithmetic.js';
import { checkCount } from '../shared/checks.js';
import { DisposableResource } from './disposable.js';

/**
 * A running filter or resampler. Blocks make samples come later, but never shift them: all results,
 * joined, are the same however the input was cut.
 */
export interface Stream extends Disposable {
  readonly plan: Plan;
  /** The plan's, in seconds. */
  readonly latency: number;
  /** Takes any number of frames, and returns those that are ready, in new arrays. */
  process<Input extends AudioInput>(input: Input): SameShape<Input>;
  /**
   * As `process`, but writes into `output`, which must hold `maxOutputFrames`, and returns the frames written.
   * Calls of a quantum allocate nothing; long ones make a few views.
   */
  processInto(input: AudioInput, output: Audio): number;
  /** The most frames that a call of this length can write. */
  maxOutputFrames(inputFrames: number): number;
  /** Returns the rest, and resets. It is a list if the last input was one, or the stream has several channels. */
  flush<Input extends Audio = Float32Array>(): SameShape<Input>;
  /** Forgets all input so far. */
  reset(): void;
  /** Frees the memory now. Calling it again is harmless. */
  dispose(): void;
}

/** A count of channels that the compiler can see to be more than one. */
export type SeveralChannels = 2 | 3 | 4 | 5 | 6 | 7 | 8 | 10 | 12 | 14 | 16 | 24 | 32;

/** Options that give a stream several channels on either side. */
export type MultichannelOptions =
  | { channels: SeveralChannels }
  | { matrix: { inputs: SeveralChannels } | { outputs: SeveralChannels } }
  | { taps: readonly [TapRow, TapRow, ...TapRow[]] };

/** A stream with several channels on either side, whose results are always lists. */
export interface MultichannelResults {
  process(input: AudioInput): Float32Array<ArrayBuffer>[];
  flush<_Input extends Audio>(): Float32Array<ArrayBuffer>[];
}

/** A new array costs as much as a short call's work. So those write here, and make only the one that they return. */
const SCRATCH_FRAMES = 4096;
/** By number of channels. */
const scratches: Float32Array[][] = [];

export abstract class MultirateStream<Source extends MultirateFilter> extends DisposableResource implements Stream {
  abstract readonly plan: Plan;
  protected readonly counted: CountingFilter;
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader;
  /** Whether the last input was a list of channels. */
  private listed: boolean;

  constructor(
    protected readonly converter: Source,
    private readonly routing: Routing,
    inputRate: number | undefined,
    maxHeldZeros = 0,
  ) {
    super(converter);
    this.counted = new CountingFilter(converter, (frames) => this.lengthFor(frames), maxHeldZeros);
    this.inputs = new AudioReader('input', routing.inputs, true, inputRate);
    this.outputs = new AudioReader('output', routing.outputs, false);
    this.listed = routing.inputs > 1;
  }

  /** The length of the whole output for so many input frames. */
  protected abstract lengthFor(inputFrames: number): number;

  get latency(): number {
    return this.plan.latency;
  }

  process<Input extends AudioInput>(input: Input): SameShape<Input> {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    const outputs = this.buffersFor(this.counted.maxOutput(frames));
    this.listed = !ArrayBuffer.isView(input);
    return this.result(outputs, this.counted.process(inputs, 0, frames, outputs, 0));
  }

  processInto(input: AudioInput, output: Audio): number {
    this.checkOpen();
    const inputs = this.inputs.read(input);
    const { frames } = this.inputs;
    const outputs = this.outputs.checkOutput(output, this.counted.maxOutput(frames));
    this.listed = !ArrayBuffer.isView(input);
    // A long call in place would write over input that it has yet to read.
    const source = frames > this.converter.maxFramesPerCall ? this.inputs.apartFrom(outputs) : inputs;
    return this.counted.process(source, 0, frames, outputs, 0);
  }

  maxOutputFrames(inputFrames: number): number {
    return this.counted.maxOutput(checkCount('inputFrames', inputFrames, Number.MAX_SAFE_INTEGER, 0));
  }

  flush<Input extends Audio = Float32Array>(): SameShape<Input> {
    this.checkOpen();
    const { channels, length } = this.counted.flush(this.routing.outputs);
    this.onReset?.();
    return this.result(channels, length);
  }

  reset(): void {
    this.checkOpen();
    this.counted.reset();
    this.onReset?.();
  }

  protected onReset?(): void;

  private buffersFor(frames: number): Channels {
    const { outputs: count } = this.routing;
    if (frames >= SCRATCH_FRAMES) return times(count, () => allocate(Float32Array, frames));
    scratches[count] ??= times(count, () => new Float32Array(SCRATCH_FRAMES));
    return scratches[count];
  }

  private result<Input extends AudioInput>(outputs: Channels, frames: number): SameShape<Input> {
    if (!this.listed && outputs.length === 1) return trim(outputs[0], frames) as SameShape<Input>;
    return outputs.map((samples) => trim(samples, frames)) as SameShape<Input>;
  }
}
