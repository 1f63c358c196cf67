/** Runs an engine over a complete signal, for one-call functions such as `convolve` and `resample`. */

import type { Engine } from '../engine/engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { checkSignal, refuseAudio, type Signal } from '../pcm/audio.js';
import { type Constraints, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { DRAIN_FRAMES } from '../runtime/drain.js';
import { allocate } from '../shared/allocate.js';
import { nextPowerOfTwo, times } from '../shared/arithmetic.js';
import { show } from '../shared/checks.js';
import type { Steps } from '../shared/steps.js';

/** The number of frames per call that the plan for a complete signal assumes by default. */
const RUN = 2048;

/**
 * Validates a complete signal, which has one array per channel, and returns its channels. Throws if the `channels`
 * option gives a different count. The caller then probably passed interleaved samples, and filtering them as one
 * channel would mix the channels.
 */
export function checkWholeSignal(
  signal: Signal,
  { channels }: StreamOptions & { channels?: unknown },
  sampleRate?: number,
): Channels {
  const inputs = checkSignal(signal, 'signal', sampleRate);
  if (channels === undefined || channels === inputs.length) return inputs;
  return refuseAudio(
    'signal',
    `has ${inputs.length} ${inputs.length === 1 ? 'channel' : 'channels'}, but the option channels is ${show(channels)}. Pass one Float32Array for each channel; split interleaved samples with decodePcm(samples, 'float32', { channels }) from 'binfold/io'`,
    'channels',
  );
}

/**
 * Returns the planning constraints for a complete signal. Latency does not matter, so the default budget is unlimited.
 * The length is rounded up to a power of two, so that signals of similar length get the same plan.
 */
export function wholeConstraints(options: StreamOptions, frames: number): Constraints {
  const { quantum = RUN, latencyBudget = Infinity } = options;
  return {
    ...resolveConstraints({ ...options, quantum, latencyBudget }),
    frames: nextPowerOfTwo(Math.max(RUN, frames)),
  };
}

function* runToLength(engine: Engine, inputs: Channels, length: number): Steps<Float32Array<ArrayBuffer>[]> {
  const outputs = times(engine.routing.outputs, () => allocate(Float32Array, length));
  const { inlet, outlet, maxFramesPerCall } = engine;
  // After the input ends, silence is fed in small amounts, to avoid computing output that is not needed. The amount is
  // one block, and at least `DRAIN_FRAMES`.
  const silence = Math.min(maxFramesPerCall, Math.max(DRAIN_FRAMES, engine.plan.stages[0].blockSize));
  for (let start = 0, written = 0; written < length; ) {
    const left = inputs[0].length - start;
    const frames = left > 0 ? Math.min(maxFramesPerCall, left) : silence;
    inlet.copyIn(left > 0 ? inputs : NO_CHANNELS, start, frames);
    const count = Math.min(engine.run(frames), length - written);
    outlet.copyOut(outputs, written, count);
    written += count;
    start += frames;
    yield;
  }
  return outputs;
}

/** Returns the first `length` output frames for `inputs` followed by silence, and releases the engine. */
export function* runWhole(engine: Engine, inputs: Channels, length: number): Steps<Float32Array<ArrayBuffer>[]> {
  try {
    return yield* runToLength(engine, inputs, length);
  } finally {
    engine.release();
  }
}
