/**
 * Plays sweeps and records the input. A take is the recording of one sweep and of the tail after it.
 * The sweep plays from a looping buffer, so the takes are exactly one period apart. A gain node, called the gate, mutes
 * the repetitions that are not wanted. One capture records both the buffer and the input, so the two stay in step.
 */

import type { CaptureNode } from '../nodes/capture-node.js';
import { closedError, isClosed, startPolling } from '../nodes/rpc/context.js';
import { times } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';
import { hasEnded } from './microphone.js';
import { refuseEnded } from './refusals.js';

export interface Loop {
  readonly context: BaseAudioContext;
  readonly input: AudioNode;
  readonly output: AudioNode;
  /** The stream behind `input`, if it is a microphone. */
  readonly stream: MediaStream | undefined;
  /** The capture has one channel for the sweep, followed by the channels of the input. */
  readonly capture: CaptureNode<'float32'>;
  readonly signal: AbortSignal | undefined;
}

/** Milliseconds that a context may take to start, once it is allowed to. */
const STARTING_TIME = 2000;
/** Seconds of silence before the first sweep, in which the audio graph settles. */
const LEAD = 0.3;
/** Seconds between the end of one take's tail and the next sweep, in which the takes so far are analyzed. */
const PAUSE = 0.5;
/** The gate opens this many seconds before a sweep. It must be scheduled at least as long in advance. */
const GATE_MARGIN = 0.04;

function suspendedError(): BinfoldError {
  return new BinfoldError(
    'invalid-option',
    'context is suspended, so the sweep cannot play. Call context.resume() from a click, and keep it running while it measures.',
    { option: 'context' },
  );
}

/** Returns the number of frames from one sweep to the next. `takeFrames` is the length of a sweep and its tail. */
export function periodOf(takeFrames: number, sampleRate: number): number {
  return takeFrames + Math.round(PAUSE * sampleRate);
}

export class SweepRecorder {
  /** The indices of the periods in which no sweep was played. */
  readonly skippedPeriods: number[] = [];
  private readonly period: number;
  private readonly gate: GainNode;
  /** The context's time at the start of the first sweep. */
  private readonly startTime: number;
  /** The interleaved frames since the first sweep started. */
  private readonly chunks: Float32Array[] = [];
  private readonly stops: (() => void)[] = [];
  private frames = 0;
  /** The number of periods that have been scheduled so far, including muted ones. */
  private periods = 0;
  /** The most that the context's clock has been ahead of the page's clock, in seconds. */
  private clockOffset = -Infinity;
  private hasRun = false;
  private failure: { reason: unknown } | undefined;
  private onchange: (() => void) | undefined;

  /** Starts the loop with the gate closed. `takeFrames` is the length of a sweep and its tail. */
  constructor(
    private readonly loop: Loop,
    sweep: Float32Array<ArrayBuffer>,
    private readonly takeFrames: number,
  ) {
    const { context, signal } = loop;
    signal?.throwIfAborted();
    this.period = periodOf(takeFrames, context.sampleRate);
    this.gate = context.createGain();
    this.gate.gain.value = 0;
    this.startTime = this.connect(sweep) + LEAD;
    this.watch();
  }

  /**
   * Plays `count` more sweeps. Resolves to everything recorded since the first sweep started. The first channel is the
   * looping buffer, and the others are the input. `onprogress` gets the completed fraction of this call.
   */
  async play(count: number, onprogress: (fraction: number) => void): Promise<Float32Array[]> {
    const { context } = this.loop;
    const timeOf = (period: number): number =>
      this.startTime + (period * this.period) / context.sampleRate - GATE_MARGIN;
    // Firefox does not update `currentTime` while the page is busy, so the page's clock is used as well.
    const now = Math.max(context.currentTime, performance.now() / 1000 + this.clockOffset);
    // If the analysis took longer than the pause, the next period stays silent.
    while (this.periods > 0 && timeOf(this.periods) < now + GATE_MARGIN) this.skippedPeriods.push(this.periods++);
    this.gate.gain.setValueAtTime(1, timeOf(this.periods));
    this.periods += count;
    this.gate.gain.setValueAtTime(0, timeOf(this.periods) - GATE_MARGIN);
    const [start, end] = [this.frames, (this.periods - 1) * this.period + this.takeFrames];
    while (this.frames < end) {
      if (!this.failure) await new Promise<void>((resolve) => (this.onchange = resolve));
      if (this.failure) throw this.failure.reason;
      onprogress(Math.min(1, (this.frames - start) / (end - start)));
    }
    return this.deinterleave(end);
  }

  /** Silences the output, and disconnects everything. */
  stop(): void {
    for (const stop of this.stops.splice(0)) stop();
  }

  /** Starts the loop, and returns the context's time at which it starts. */
  private connect(sweep: Float32Array<ArrayBuffer>): number {
    const { context, input, output, capture } = this.loop;
    const count = capture.channelCount - 1;
    const source = context.createBufferSource();
    const buffer = context.createBuffer(1, this.period, context.sampleRate);
    buffer.copyToChannel(sweep, 0, Math.round(LEAD * context.sampleRate));
    source.buffer = buffer;
    source.loop = true;
    const [splitter, merger] = [context.createChannelSplitter(count), context.createChannelMerger(count + 1)];
    source.connect(merger).connect(capture);
    for (let channel = 0; channel < count; channel++) splitter.connect(merger, channel, channel + 1);
    input.connect(splitter);
    source.connect(this.gate).connect(output);
    source.start();
    this.stops.push(() => {
      source.stop();
      for (const node of [source, this.gate, merger]) node.disconnect();
      try {
        input.disconnect(splitter);
      } catch {
        // The caller has already disconnected the input.
      }
    });
    return context.currentTime;
  }

  /** Collects the chunks, and fails if the context, the capture or the microphone stops, or the signal aborts. */
  private watch(): void {
    const { context, capture, stream, signal } = this.loop;
    const deadline = performance.now() + STARTING_TIME;
    const checkContext = (): void => {
      if (isClosed(context)) this.fail(closedError());
      else if (context.state !== 'running' && (this.hasRun || performance.now() > deadline))
        this.fail(suspendedError());
    };
    const abort = (): void => this.fail(signal?.reason);
    signal?.addEventListener('abort', abort);
    context.addEventListener('statechange', checkContext);
    this.stops.push(startPolling(checkContext), () => {
      signal?.removeEventListener('abort', abort);
      context.removeEventListener('statechange', checkContext);
    });
    capture.onerror = (event) => {
      event.preventDefault();
      this.fail(event.error);
    };
    capture.onchunk = ({ data }) => {
      try {
        // A track that is stopped by a script fires no event.
        if (stream && hasEnded(stream)) refuseEnded('input');
        this.append(data);
      } catch (error) {
        this.fail(error);
      }
    };
  }

  private fail(reason: unknown): void {
    this.failure ??= { reason };
    this.stop();
    this.onchange?.();
  }

  private append(data: Float32Array): void {
    const count = this.loop.capture.channelCount;
    let first = 0;
    if (this.frames === 0) while (first < data.length && data[first] === 0) first += count;
    this.chunks.push(data.subarray(first));
    this.frames += (data.length - first) / count;
    this.clockOffset = Math.max(this.clockOffset, this.loop.context.currentTime - performance.now() / 1000);
    this.hasRun = true;
    this.onchange?.();
  }

  private deinterleave(frames: number): Float32Array[] {
    const count = this.loop.capture.channelCount;
    return times(count, (channel) => {
      const samples = new Float32Array(frames);
      let frame = 0;
      for (const data of this.chunks)
        for (let at = channel; at < data.length && frame < frames; at += count) samples[frame++] = data[at];
      return samples;
    });
  }
}
