/**
 * Plays queued chunks through a resampler, which it feeds just as far ahead as the output needs.
 * Audio goes in stretches: each begins once enough is queued, and ends with its reply or an underrun.
 */
import { times } from '../arithmetic.js';
import type { Engine } from '../engine/engine.js';
import { LARGEST_TRIM } from '../engine/methods/farrow.js';
import { type Channels, NO_CHANNELS } from '../model/channels.js';
import { ChunkQueue } from './chunk-queue.js';
import { FrameQueue } from './frame-queue.js';

export interface PlayoutSettings {
  readonly inputRate: number;
  readonly outputRate: number;
  /** The most output frames in a call, and the input frames in each that goes to the engine. */
  readonly quantum: number;
  readonly inputQuantum: number;
  /** In seconds. */
  readonly prebuffer: number;
  readonly live: boolean;
  /** Output frames by which the engine's answer outlasts its input. */
  readonly ringOut: number;
}

export interface PlayoutListener {
  onUnderrun(): void;
  onEnded(): void;
}

/** Fades last this long, in seconds: too long to click, too short to swallow a sound. */
const FADE = 0.005;
/** The queue's level is averaged over this many seconds, so that jitter does not reach the pitch. */
const SMOOTHING = 2;
/** Parts per million for each second of excess. A clock that is 200 ppm off leaves the queue 5 ms off. */
const TRIM_GAIN = 40_000;
/** Less than this much of a frame is rounding error. */
const EPSILON_FRAMES = 1e-4;

function ramp(channels: Channels, frames: number, first: number, step: number, length: number): void {
  for (let channel = 0; channel < channels.length; channel++) {
    for (let frame = 0; frame < frames; frame++)
      channels[channel][frame] *= Math.min(1, (first + step * frame) / length);
  }
}

export class Playout {
  private readonly queue = new ChunkQueue();
  /** Where replies end, as positions in the queue. */
  private readonly ends: number[] = [];
  private readonly scratch: Float32Array[];
  private readonly ready: FrameQueue;
  /** The last of what was cleared, fading out. */
  private readonly fadeOutTail: FrameQueue;
  private readonly ratio: number;
  private readonly inputFade: number;
  private readonly outputFade: number;
  private state: 'waiting' | 'playing' | 'draining' = 'waiting';
  /** Output frames still due for the input that the engine has had. */
  private owed = 0;
  /** How far the fade-in after an underrun has come. */
  private faded: number;
  private replyStart = 0;
  private lastReply = 0;
  /** The queue's mean level, in seconds. */
  private level = 0;
  private trim = 0;

  constructor(
    private readonly engine: Engine,
    private readonly settings: PlayoutSettings,
    private readonly listener: PlayoutListener,
  ) {
    const { inputRate, outputRate, quantum, inputQuantum } = settings;
    const channels = engine.routing.outputs;
    this.ratio = outputRate / inputRate;
    this.inputFade = Math.ceil(FADE * inputRate);
    this.outputFade = Math.ceil(FADE * outputRate);
    this.faded = this.inputFade;
    this.scratch = times(channels, () => new Float32Array(inputQuantum));
    this.ready = new FrameQueue(
      channels,
      2 * (quantum + this.outputFade + engine.maxOutput(this.inputFade) + engine.maxOutput(inputQuantum)),
    );
    this.fadeOutTail = new FrameQueue(channels, this.outputFade);
  }

  /** Frames played or cleared since the first write. */
  get position(): number {
    return this.queue.taken - Math.max(0, Math.round(this.owed / this.ratio));
  }

  /** Frames played of the present reply; of the last, until another is written. */
  get played(): number {
    return this.queue.written > this.replyStart ? Math.max(0, this.position - this.replyStart) : this.lastReply;
  }

  write(channels: Channels): void {
    this.queue.push(channels);
  }

  /** Marks the end of a reply. */
  end(): void {
    this.ends.push(this.queue.written);
  }

  /** Drops everything, ends included. */
  clear(): void {
    this.lastReply = this.played;
    if (this.state !== 'waiting') {
      this.fadeOutTail.clear();
      this.fadeOutTail.commit(this.pull(this.fadeOutTail.channels, 0, this.outputFade, false));
      ramp(this.fadeOutTail.channels, this.fadeOutTail.length, this.outputFade - 1, -1, this.outputFade);
      this.stop();
    }
    this.queue.clear();
    this.ends.length = 0;
    this.replyStart = this.queue.written;
    this.faded = this.inputFade;
  }

  /** `outputs` must be silent beforehand. */
  render(outputs: Channels, start: number, frames: number): void {
    let done = this.fadeOutTail.take(outputs, start, frames);
    while (done < frames && (this.state !== 'waiting' || this.start())) {
      done += this.pull(outputs, start + done, frames - done, true);
      if (this.state === 'draining' && this.owed < EPSILON_FRAMES) this.finishStretch();
    }
    if (this.settings.live && this.state === 'playing') this.correctDrift(frames);
  }

  private start(): boolean {
    const { prebuffer, inputRate } = this.settings;
    if (
      this.ends.length === 0 &&
      this.queue.length < Math.max(prebuffer * inputRate - EPSILON_FRAMES, this.inputFade + 1)
    )
      return false;
    this.state = 'playing';
    this.level = prebuffer;
    return true;
  }

  /** Returns fewer than `frames` only at the end of a stretch. */
  private pull(outputs: Channels, start: number, frames: number, announce: boolean): number {
    while (this.ready.length < frames) this.feed(announce);
    const taken = this.ready.take(
      outputs,
      start,
      this.state === 'draining' ? Math.min(frames, Math.ceil(this.owed - EPSILON_FRAMES) | 0) : frames,
    );
    this.owed -= taken;
    return taken;
  }

  private feed(announce: boolean): void {
    const { engine, ready, queue, ends } = this;
    const { inputQuantum, ringOut } = this.settings;
    // Unless the reply is known to end, enough is kept back to fade out with.
    const spare = ends.length > 0 ? ends[0] - queue.taken : queue.length - this.inputFade;
    if (this.state === 'draining') {
      ready.fill(engine, NO_CHANNELS, 0, inputQuantum);
    } else if (spare > 0) {
      this.convert(Math.min(spare, inputQuantum) | 0, false);
    } else {
      this.state = 'draining';
      this.owed += ringOut;
      if (ends.length > 0) return;
      while (queue.length > 0) this.convert(Math.min(queue.length, inputQuantum) | 0, true);
      this.faded = 0;
      if (announce) this.listener.onUnderrun();
    }
  }

  private convert(frames: number, fadingOut: boolean): void {
    const { engine, ready, scratch, inputFade } = this;
    this.queue.take(scratch, frames);
    if (this.faded < inputFade) ramp(scratch, frames, this.faded + 1, 1, inputFade);
    if (fadingOut) ramp(scratch, frames, (this.queue.length + frames) | 0, -1, inputFade);
    this.faded = Math.min(inputFade, this.faded + frames);
    ready.fill(engine, scratch, 0, frames);
    this.owed += (frames * this.ratio) / (1 + this.trim / 1e6);
  }

  private finishStretch(): void {
    this.stop();
    if (this.ends[0] !== this.queue.taken) return;
    this.lastReply = this.queue.taken - this.replyStart;
    this.listener.onEnded();
    this.replyStart = this.ends.shift() as number;
    this.faded = this.inputFade;
  }

  private stop(): void {
    this.engine.reset();
    this.ready.clear();
    this.owed = 0;
    this.state = 'waiting';
  }

  /** Plays a little faster or slower, in proportion to how far the queue is from `prebuffer`. */
  private correctDrift(frames: number): void {
    const { inputRate, outputRate, prebuffer } = this.settings;
    const held = this.queue.length / inputRate + this.owed / outputRate;
    this.level += (held - this.level) * Math.min(1, frames / outputRate / SMOOTHING);
    this.trim = Math.max(-LARGEST_TRIM, Math.min(LARGEST_TRIM, TRIM_GAIN * (this.level - prebuffer))) | 0;
    this.engine.trim(this.trim);
  }
}
