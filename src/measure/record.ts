/** Plays a sweep, and records it beside what comes back. One capture takes both, so no clock need be read. */

import type { CaptureNode } from '../nodes/capture-node.js';
import { closedError, isClosed, poll } from '../nodes/rpc/context.js';
import { times } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';

export interface Loop {
  readonly context: BaseAudioContext;
  readonly input: AudioNode;
  readonly output: AudioNode;
  /** It has a channel for the sweep, and then the input's. */
  readonly capture: CaptureNode<'float32'>;
  readonly signal: AbortSignal | undefined;
  readonly onprogress: ((share: number) => void) | undefined;
}

/** Milliseconds that a context may take to start, once it is allowed to. */
const STARTING_TIME = 2000;

function suspendedError(): BinfoldError {
  return new BinfoldError(
    'invalid-option',
    'context is suspended, so the sweep cannot play. Call context.resume() from a click, and keep it running while it measures.',
  );
}

/** Returns what undoes it. */
function connect({ context, input, output, capture }: Loop, played: Float32Array<ArrayBuffer>): () => void {
  const count = capture.channelCount - 1;
  const source = context.createBufferSource();
  const buffer = context.createBuffer(1, played.length, context.sampleRate);
  buffer.copyToChannel(played, 0);
  source.buffer = buffer;
  const [splitter, merger] = [context.createChannelSplitter(count), context.createChannelMerger(count + 1)];
  source.connect(merger).connect(capture);
  for (let channel = 0; channel < count; channel++) splitter.connect(merger, channel, channel + 1);
  input.connect(splitter);
  source.connect(output);
  source.start();
  return () => {
    source.stop();
    source.disconnect();
    merger.disconnect();
    try {
      input.disconnect(splitter);
    } catch {
      // Its owner has disconnected it already.
    }
  };
}

/** Resolves to the sweep's channel and the input's, from `lead` frames before the sweep until `frames` are full. */
export function record(loop: Loop, sweep: Float32Array, lead: number, frames: number): Promise<Float32Array[]> {
  const { context, capture, signal, onprogress } = loop;
  const count = capture.channelCount;
  const channels = times(count, () => new Float32Array(frames));
  const played = new Float32Array(lead + sweep.length);
  played.set(sweep, lead);
  const deadline = performance.now() + STARTING_TIME;
  let [filled, hasBegun] = [0, false];
  const stops: (() => void)[] = [];

  const take = (data: Float32Array): void => {
    for (let at = 0; at < data.length && filled < frames; at += count) {
      if (!hasBegun && (data[at] !== 0 || filled === frames - 1)) {
        // Of the time until the sweep begins, only the lead is kept.
        for (const samples of channels) samples.copyWithin(0, Math.max(0, filled - lead), filled);
        [filled, hasBegun] = [lead, data[at] !== 0];
      }
      for (let channel = 0; channel < count; channel++) channels[channel][filled] = data[at + channel];
      filled++;
    }
  };

  return new Promise<Float32Array[]>((resolve, reject) => {
    const look = (): void => {
      if (isClosed(context)) reject(closedError());
      else if (context.state !== 'running' && (filled > 0 || performance.now() > deadline)) reject(suspendedError());
    };
    const abort = (): void => reject(signal?.reason);
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    context.addEventListener('statechange', look);
    stops.push(poll(context, look), () => {
      signal?.removeEventListener('abort', abort);
      context.removeEventListener('statechange', look);
    });
    capture.onerror = (event) => {
      event.preventDefault();
      reject(event.error);
    };
    capture.onchunk = ({ data }) => {
      take(data);
      try {
        onprogress?.(Math.min(filled, hasBegun ? frames : lead) / frames);
      } catch (error) {
        reject(error);
      }
      if (filled === frames) resolve(channels);
    };
    stops.push(connect(loop, played));
  }).finally(() => {
    for (const stop of stops) stop();
  });
}
