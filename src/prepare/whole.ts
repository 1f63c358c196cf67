/** Runs an engine over a whole signal. */

import type { Engine } from '../engine/engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { type AudioInput, checkSignal, refuseAudio } from '../pcm/audio.js';
import { type Constraints, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { DRAIN_FRAMES } from '../runtime/drain.js';
import { allocate } from '../shared/allocate.js';
import { nextPowerOfTwo, times } from '../shared/arithmetic.js';
import { show } from '../shared/checks.js';
import type { Steps } from '../shared/steps.js';

const RUN = 2048;

/** A whole signal's channels are its arrays. An option that says otherwise means interleaved samples, which would be mixed. */
export function checkWholeSignal(
  signal: AudioInput,
  { channels }: StreamOptions & { channels?: unknown },
  sampleRate?: number,
): Channels {
  const inputs = checkSignal(signal, 'signal', sampleRate);
  if (channels === undefined || channels === inputs.length) return inputs;
  return refuseAudio(
    'signal',
    `has ${inputs.length} ${inputs.length === 1 ? 'channel' : 'channels'}, but the option channels is ${show(channels)}. Pass one Float32Array for each channel; split interleaved samples with decodePcm(samples, 'float32', { channels }) from 'binfold/io'`,
  );
}

/** Nobody waits for the blocks of a whole signal. Signals of about one length have one plan. */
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
  // Silence goes in only as far as is needed: a block at a time, or a little for the time domain.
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

/** The first `length` frames of the output for `inputs` and the silence after them. It releases the engine. */
export function* runWhole(engine: Engine, inputs: Channels, length: number): Steps<Float32Array<ArrayBuffer>[]> {
  try {
    return yield* runToLength(engine, inputs, length);
  } finally {
    engine.release();
  }
}
