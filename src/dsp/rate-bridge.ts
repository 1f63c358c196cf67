import { copyChannels, NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { type Audio, type AudioInput, AudioReader } from '../pcm/audio.js';
import { bridgeTiming } from '../planner/bridge-delay.js';
import { type PlanOptions, resolveConstraints } from '../planner/options.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { checkResamplerOptions, type QualityOptions, resamplerEngine } from '../prepare/resampler.js';
import { Bridge, type BridgeCallback } from '../runtime/bridge.js';
import { times } from '../shared/arithmetic.js';
import { checkCount, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { DisposableResource } from './disposable.js';

/** Options of {@link createRateBridge}. */
export interface RateBridgeOptions extends QualityOptions, Omit<PlanOptions, 'latencyBudget'> {
  /** Sample rate of the bridge's input and output in Hz, such as the context's rate. */
  sampleRate: number;
  /** Sample rate in Hz of the audio that `process` receives. */
  innerRate: number;
  /** Number of frames in each call of `process`, from 1 to 65,536. By default the number varies from call to call. */
  frameSize?: number;
  /** Number of channels, from 1 to 32. Default 1. */
  channels?: number;
  /**
   * The callback, which gets one array for each channel. It must modify the arrays in place and synchronously. It must
   * not keep them, because the bridge reuses them.
   */
  process(channels: Float32Array[]): void;
}

/** Runs a callback at another sample rate, and converts its result back. See {@link createRateBridge}. */
export interface RateBridge extends Disposable {
  /**
   * Delay from input to output, in seconds. With linear phase it is a whole number of frames. With minimum phase it is
   * the delay at low frequencies.
   */
  readonly latency: number;
  /** The plans of the two resamplers. The first converts to `innerRate`, and the second back to `sampleRate`. */
  readonly plans: readonly [Plan, Plan];
  /**
   * Passes audio through the callback. A call whose input is one render quantum long allocates no memory.
   * @param input The next frames. An empty list of channels counts as silence of the length of `output`.
   * @param output Receives as many frames as `input` has. It may be the same arrays as `input`.
   * @returns The number of frames written.
   * @throws Any exception from the callback is rethrown after the output has been written. A `BinfoldError` is thrown
   *   if the arrays have the wrong type, length or number of channels, or if the bridge was disposed of.
   */
  processInto(input: AudioInput, output: Audio): number;
  /** Discards all buffered audio, as if the bridge were new. */
  reset(): void;
  /** Frees the bridge's memory immediately. */
  dispose(): void;
}

class BridgeStream extends DisposableResource implements RateBridge {
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader;
  private readonly scratch: Float32Array[];
  /**
   * The arrays that are passed to the callback. `views[n]` holds the first `n` frames of `scratch`, and is cached to
   * avoid allocating it again. The cache stays small if every `processInto` call has the same length.
   */
  private readonly views: (Float32Array[] | undefined)[] = [];
  /**
   * The callback's first exception in the current `processInto` call. It is rethrown only at the end of that call, so
   * that no frames are lost and the delay stays constant.
   */
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly bridge: Bridge,
    readonly latency: number,
    readonly plans: readonly [Plan, Plan],
    { channels, inputRate }: ResamplerSpecification,
    private readonly callback: (channels: Float32Array[]) => unknown,
  ) {
    super(bridge);
    this.inputs = new AudioReader('input', channels, true, inputRate);
    this.outputs = new AudioReader('output', channels, false);
    this.scratch = times(channels, () => new Float32Array(bridge.maxInnerFrames));
  }

  processInto(input: AudioInput, output: Audio): number {
    this.checkOpen();
    // A worklet's input has no channels while no active source is connected to it.
    const isSilent = Array.isArray(input) && input.length === 0;
    const inputs = isSilent ? NO_CHANNELS : this.inputs.read(input);
    const outputs = this.outputs.checkOutput(output, isSilent ? 0 : this.inputs.frames);
    const { frames } = isSilent ? this.outputs : this.inputs;
    this.bridge.process(inputs, 0, frames, outputs, this.runCallback);
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure.error;
    return frames;
  }

  reset(): void {
    this.checkOpen();
    this.bridge.reset();
  }

  private readonly runCallback: BridgeCallback = (inner, start, frames) => {
    const channels = this.views[frames] ?? this.createViews(frames);
    const first = channels[0];
    copyChannels(channels, 0, inner, start, frames);
    try {
      const result = this.callback(channels);
      if (result instanceof Promise) refuse('process', this.callback, 'a synchronous function, not async');
      if (channels[0] !== first)
        refuse(
          'process',
          this.callback,
          'a function that changes the arrays in place, as with set(), and does not replace them',
        );
    } catch (error) {
      this.failure ??= { error };
      channels[0] = first;
    }
    copyChannels(inner, start, channels, 0, frames);
    return !this.disposed;
  };

  private createViews(frames: number): Float32Array[] {
    this.views[frames] = this.scratch.map((samples) => samples.subarray(0, frames));
    return this.views[frames];
  }
}

/**
 * Creates a bridge that runs a callback at another sample rate, and optionally on blocks of a fixed length. Each call
 * of `processInto` returns as many frames as it was given. To always have those frames ready, the bridge delays the
 * audio by a constant time, which is as short as possible.
 *
 * @param options The two sample rates, the block length (`frameSize`) and the callback.
 * @returns The bridge. Call its `processInto` for each block of audio.
 * @throws {BinfoldError} If an option is invalid or exceeds a limit.
 * @example
 * ```ts
 * const bridge = createRateBridge({
 *   sampleRate: 48000,
 *   innerRate: 192000,
 *   process([samples]) {
 *     for (let frame = 0; frame < samples.length; frame++) samples[frame] = Math.tanh(4 * samples[frame]);
 *   },
 * });
 * const block = new Float32Array(128);
 * bridge.processInto(block, block);
 * ```
 */
export function createRateBridge(options: RateBridgeOptions): RateBridge {
  const { process, channels, quality, phase, backend, precision } = checkOptions(
    options,
    '{ sampleRate: 44100, innerRate: 48000, process(channels) {} }',
  );
  warnOfUnknown('createRateBridge', options, [
    'sampleRate',
    'innerRate',
    'frameSize',
    'channels',
    'quality',
    'phase',
    'backend',
    'precision',
    'process',
  ]);
  const [outer, inner] = [checkRate('sampleRate', options.sampleRate), checkRate('innerRate', options.innerRate)];
  const frameSize = options.frameSize === undefined ? 0 : checkCount('frameSize', options.frameSize, 2 ** 16);
  if (typeof process !== 'function') refuse('process', process, 'a function that changes its channels in place');
  const specification = checkResamplerOptions({ inputRate: outer, outputRate: inner, channels, quality, phase });
  // The resamplers use direct convolution, because waiting for an FFT block to fill would add delay. With a
  // `frameSize`, the resampler after the callback may use an FFT: its input already arrives in whole blocks, so it need
  // not wait.
  const direct = resolveConstraints({ backend, precision, method: 'direct' });
  const framed = { ...resolveConstraints({ backend, precision, quantum: frameSize || 1 }), leastWait: Infinity };
  const inward = resamplerEngine(specification, direct);
  try {
    const outward = resamplerEngine(
      { ...specification, inputRate: inner, outputRate: outer },
      frameSize ? framed : direct,
    );
    const { delay, latency } = bridgeTiming(specification, inward.plan, outward.plan, frameSize || 1);
    return new BridgeStream(
      new Bridge(inward, outward, frameSize | 0, delay | 0),
      latency,
      [inward.plan, outward.plan],
      specification,
      process.bind(options),
    );
  } catch (error) {
    inward.release();
    throw error;
  }
}
