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
 * A filter or resampler that processes a signal piece by piece.
 *
 * Output is computed in blocks, so a frame may be returned by a later call than the one that supplied its input. The
 * concatenated output is the same, to within rounding, however the input is split into calls.
 */
export interface Stream extends Disposable {
  /** The plan that the stream runs: its method, block sizes, delay, cost and error bound. */
  readonly plan: Plan;
  /** The delay that the stream adds, in seconds. It equals `plan.latency`. */
  readonly latency: number;
  /**
   * Processes any number of frames.
   *
   * @param input - One array, or a list with one array per channel.
   * @returns The output frames that are ready, in new arrays. The result is a list if `input` is a list or an
   *   `AudioBuffer`, or if there are several output channels.
   * @throws A `BinfoldError` if the input is invalid or the stream is disposed.
   */
  process<Input extends AudioInput>(input: Input): SameShape<Input>;
  /**
   * Like `process`, but writes into arrays that the caller supplies. A call with one render quantum of `Float32Array`
   * input allocates nothing. A call of 512 frames or more may create a few short-lived typed-array views.
   *
   * @param input - One array, or a list with one array per channel.
   * @param output - The arrays to write to. Each must hold `maxOutputFrames(inputFrames)` frames. They may be the input
   *   arrays.
   * @returns The number of frames written.
   * @throws A `BinfoldError` if the input is invalid, the output is too short, or the stream is disposed.
   */
  processInto(input: AudioInput, output: Audio): number;
  /**
   * Returns the length that the output arrays of `processInto` need.
   *
   * @param inputFrames - The length of the input.
   * @returns The most frames that a call with that much input can write.
   * @throws A `BinfoldError` if `inputFrames` is not a whole number of at least 0.
   */
  maxOutputFrames(inputFrames: number): number;
  /**
   * Ends the signal, and resets the stream for a new one.
   *
   * @returns The remaining output. It is a list if the last input was a list, or if the stream has several channels.
   * @throws A `BinfoldError` if the stream is disposed.
   */
  flush<Input extends Audio = Float32Array>(): SameShape<Input>;
  /**
   * Discards all past input, and the output that was not returned yet.
   * @throws A `BinfoldError` if the stream is disposed.
   */
  reset(): void;
  /** Frees the stream's memory at once. Calling it again has no effect. */
  dispose(): void;
}

/**
 * Common channel counts above 1. If `channels` is one of these number literals, TypeScript infers that the stream
 * returns lists of channels.
 */
export type SeveralChannels = 2 | 3 | 4 | 5 | 6 | 7 | 8 | 10 | 12 | 14 | 16 | 24 | 32;

/** Options from which TypeScript can tell that a stream has several input or output channels. */
export type MultichannelOptions =
  | { channels: SeveralChannels }
  | { matrix: { inputs: SeveralChannels } | { outputs: SeveralChannels } }
  | { taps: readonly [TapRow, TapRow, ...TapRow[]] };

/** The methods of a stream that has several input or output channels. Their results are always lists. */
export interface MultichannelResults {
  process(input: AudioInput): Float32Array<ArrayBuffer>[];
  flush<_Input extends Audio>(): Float32Array<ArrayBuffer>[];
}

/**
 * The length of the scratch arrays that all streams share, in frames. A short `process` call writes its output there,
 * and then copies it to new arrays of the exact length. Without them, it would allocate twice: once for the largest
 * possible output, and once to trim it. An allocation takes as long as a short call.
 */
const SCRATCH_FRAMES = 4096;
/** The scratch arrays, indexed by the number of channels. */
const scratches: Float32Array[][] = [];

/** Implements `Stream` around a filter or resampler: validates the arguments, allocates results and counts frames. */
export abstract class MultirateStream<Source extends MultirateFilter> extends DisposableResource implements Stream {
  abstract readonly plan: Plan;
  protected readonly counted: CountingFilter;
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader;
  /** Whether the last input was a list of channels. */
  private listed: boolean;

  constructor(
    protected readonly filter: Source,
    private readonly routing: Routing,
    inputRate: number | undefined,
    maxHeldZeros = 0,
  ) {
    super(filter);
    this.counted = new CountingFilter(filter, (frames) => this.lengthFor(frames), maxHeldZeros);
    this.inputs = new AudioReader('input', routing.inputs, true, inputRate);
    this.outputs = new AudioReader('output', routing.outputs, false);
    this.listed = routing.inputs > 1;
  }

  /** Returns the total output length, including what `flush` returns, for an input of `inputFrames` frames. */
  protected abstract lengthFor(inputFrames: number): number;

  protected get converter(): Source {
    return this.filter;
  }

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
    // A long call is processed in several parts. If the input and the output share memory, one part's output could
    // overwrite the input of a later part. In that case the input is copied first.
    const source = frames > this.filter.maxFramesPerCall ? this.inputs.apartFrom(outputs) : inputs;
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
