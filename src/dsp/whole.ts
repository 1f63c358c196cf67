/** Runs an engine over a whole signal. */

import { allocate } from '../allocate.js';
import { times } from '../arithmetic.js';
import { show } from '../checks.js';
import type { Engine } from '../engine/engine.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { type AudioInput, readSignal, refuseAudio } from '../pcm/audio.js';
import { type Constraints, resolveConstraints, type StreamOptions } from '../planner/options.js';
import type { Steps } from '../steps.js';
import { FrameQueue } from '../streaming/frame-queue.js';

const RUN = 2048;

/** A whole signal's channels are its arrays. An option that says otherwise means interleaved samples, which would be mixed. */
export function readWhole(
  signal: AudioInput,
  { channels }: StreamOptions & { channels?: unknown },
  sampleRate?: number,
): Channels {
  const inputs = readSignal(signal, 'signal', sampleRate);
  if (channels === undefined || channels === inputs.length) return inputs;
  return refuseAudio(
    'signal',
    `has ${inputs.length} ${inputs.length === 1 ? 'channel' : 'channels'}, but the option channels is ${show(channels)}. Pass one Float32Array for each channel; split interleaved samples with decodePcm(samples, 'float32', { channels }) from 'binfold/io'`,
  );
}

/** Nobody waits for the blocks of a whole signal. */
export function wholeConstraints(options: StreamOptions, frames: number): Constraints {
  const { quantum = RUN, latencyBudget = Infinity } = options;
  return { ...resolveConstraints({ ...options, quantum, latencyBudget }), frames: Math.max(RUN, frames) };
}

function* runToLength(engine: Engine, inputs: Channels, length: number): Steps<Float32Array<ArrayBuffer>[]> {
  const outputs = times(engine.routing.outputs, () => allocate(Float32Array, length));
  const most = engine.maxOutput(RUN);
  const last = new FrameQueue(outputs.length, most);
  for (let start = 0, written = 0; written < length; ) {
    const left = inputs[0].length - start;
    const frames = left > 0 ? Math.min(RUN, left) : RUN;
    const run = left > 0 ? inputs.map((samples) => samples.subarray(start, start + frames)) : NO_CHANNELS;
    if (written + most <= length) {
      written += engine.process(run, 0, frames, outputs, written);
    } else {
      last.commit(engine.process(run, 0, frames, last.channels, last.reserve(most)));
      written += last.take(outputs, written, length - written);
    }
    start += frames;
    yield;
  }
  return outputs;
}

/** The first `length` frames of the answer to `inputs` and the silence after them. It releases the engine. */
export function* runWhole(engine: Engine, inputs: Channels, length: number): Steps<Float32Array<ArrayBuffer>[]> {
  try {
    return yield* runToLength(engine, inputs, length);
  } finally {
    engine.release();
  }
}
