import { NO_CHANNELS } from '../model/channels.js';
import type { Plan } from '../model/plan.js';
import { decodeStages } from '../model/stage.js';
import { type Audio, type AudioInput, AudioReader } from '../pcm/audio.js';
import { bridgeDelay } from '../planner/bridge-delay.js';
import { type PlanOptions, resolveConstraints } from '../planner/options.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { checkResamplerOptions, type QualityOptions, resamplerEngine } from '../prepare/resampler.js';
import { Bridge } from '../runtime/bridge.js';
import { checkCount, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { DisposableResource } from './disposable.js';

/** Options of {@link createRateBridge}. */
export interface RateBridgeOptions extends QualityOptions, Omit<PlanOptions, 'latencyBudget'> {
  /** The rate outside, such as a context's. */
  sampleRate: number;
  /** The rate that `process` runs at. */
  innerRate: number;
  /** Frames in each call of `process`. Without it, lengths vary. */
  frameSize?: number;
  /** Default 1. */
  channels?: number;
  /** Changes the arrays in place. They are used again, so it must not keep them. */
  process(channels: Float32Array[]): void;
}

/** A callback that runs at another rate. */
export interface RateBridge extends Disposable {
  /** How late the output is, in seconds. With linear phase it is a whole number of frames. */
  readonly latency: number;
  /** Those of the resamplers to `innerRate` and back. */
  readonly plans: readonly [Plan, Plan];
  /** Writes as many frames as it is given, and returns that count. A quantum allocates nothing. It may work in place. No channels are silence. */
  processInto(input: AudioInput, output: Audio): number;
  /** Forgets all input so far. */
  reset(): void;
  /** Frees the memory now. */
  dispose(): void;
}

class BridgeStream extends DisposableResource implements RateBridge {
  private readonly inputs: AudioReader;
  private readonly outputs: AudioReader;
  /** What the callback threw first in this call. The call is finished all the same, so that the delay holds. */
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
  }

  processInto(input: AudioInput, output: Audio): number {
    this.checkOpen();
    // A worklet's input has no channels while nothing plays into it.
    const isSilent = Array.isArray(input) && input.length === 0;
    const inputs = isSilent ? NO_CHANNELS : this.inputs.read(input);
    const outputs = this.outputs.checkOutput(output, isSilent ? 0 : this.inputs.frames);
    const { frames } = isSilent ? this.outputs : this.inputs;
    this.bridge.process(inputs, frames, outputs, this.runCallback);
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure.error;
    return frames;
  }

  reset(): void {
    this.checkOpen();
    this.bridge.reset();
  }

  private readonly runCallback = (channels: Float32Array[]): boolean => {
    const first = channels[0];
    try {
      const result = this.callback(channels);
      if (result instanceof Promise)
        refuse('process', this.callback, 'one that is done when it returns, and not async');
      if (channels[0] !== first)
        refuse(
          'process',
          this.callback,
          'one that changes the arrays in place, as with set(), and does not replace them',
        );
    } catch (error) {
      this.failure ??= { error };
      channels[0] = first;
    }
    return !this.disposed;
  };
}

/**
 * Runs a callback at another rate and frame size, with the least constant delay that never runs dry.
 * @example createRateBridge({ sampleRate, innerRate: 48000, frameSize: 480, process: ([samples]) => denoise(samples) })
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
  // A block that waited would add to the delay.
  const direct = resolveConstraints({ backend, precision, method: 'direct' });
  const framed = { ...resolveConstraints({ backend, precision, quantum: frameSize || 1 }), leastWait: Infinity };
  const inward = resamplerEngine(specification, direct);
  try {
    const outward = resamplerEngine(
      { ...specification, inputRate: inner, outputRate: outer },
      frameSize ? framed : direct,
    );
    const delay = bridgeDelay(decodeStages(inward.plan), decodeStages(outward.plan), frameSize || 1, outer, inner);
    // A minimum-phase filter's delay stays in its output.
    const kept = specification.phase === 'minimum' ? inward.plan.filterDelay + outward.plan.filterDelay : 0;
    return new BridgeStream(
      new Bridge(inward, outward, frameSize | 0, delay | 0),
      delay / outer + kept,
      [inward.plan, outward.plan],
      specification,
      process.bind(options),
    );
  } catch (error) {
    inward.release();
    throw error;
  }
}
