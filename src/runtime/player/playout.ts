/**
 * Plays queued replies, each through the resampler for its rate, which it feeds just as far ahead as the output needs.
 * Audio goes in segments: each begins once enough is queued, and ends with its reply or an underrun.
 */

import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import { FrameQueue } from '../frame-queue.js';
import { ChunkQueue } from './chunk-queue.js';
import { LiveFeed } from './live-feed.js';
import { FADE, type ReplyResampler, ramp } from './reply-resampler.js';

/** Times are in seconds. */
export interface PlayoutSettings {
  readonly outputRate: number;
  readonly channels: number;
  readonly prebuffer: number;
  readonly live: boolean;
  readonly maxDelay: number;
  readonly maxWait: number;
}

/** `frames` is how far into the call a reply has started, or how many were skipped. */
export type PlayoutListener = (type: 'started' | 'skipped' | 'underrun' | 'ended' | 'halted', frames: number) => void;

/** `start` and `end` are positions in the queue. */
interface Reply {
  readonly id: number;
  readonly rate: number;
  readonly start: number;
  end: number;
  skipped: number;
  hasStarted: boolean;
}

/** Less than this much of a frame is rounding error. */
const EPSILON_FRAMES = 1e-4;

export class Playout {
  prebuffer: number;
  /** The present reply, or the last. */
  replyId = 0;
  /** Output frames in a fade. */
  readonly fade: number;
  private readonly queue = new ChunkQueue();
  private readonly replies: Reply[] = [];
  /** By input rate. A reply waits for its own. */
  readonly resamplers = new Map<number, ReplyResampler>();
  /** That of the reply which last started. */
  private resampler!: ReplyResampler;
  /** The last of what was cleared, fading out. */
  private readonly fadeOutTail: FrameQueue;
  private readonly feed: LiveFeed | undefined;
  private state: 'waiting' | 'playing' | 'draining' = 'waiting';
  private lastPlayed = 0;
  private secondsSinceWrite = 0;
  private pause: 'none' | 'fading' | 'halted' = 'none';
  /** A pause's gain, in frames of the fade. */
  private gain: number;

  constructor(
    private readonly settings: PlayoutSettings,
    private readonly listener: PlayoutListener,
  ) {
    this.prebuffer = settings.prebuffer;
    this.fade = Math.ceil(FADE * settings.outputRate) | 0;
    this.gain = this.fade;
    this.fadeOutTail = new FrameQueue(settings.channels, this.fade);
    if (settings.live) this.feed = new LiveFeed(settings.outputRate, settings.maxDelay);
  }

  /** Frames played, skipped or cleared since the first write. */
  get position(): number {
    const reply = this.replies[0];
    return reply
      ? Math.max(reply.start, this.queue.taken - (reply.hasStarted ? this.resampler.unplayed : 0))
      : this.queue.taken;
  }

  /** Frames played of the reply `replyId`. */
  get played(): number {
    const reply = this.replies[0];
    return reply ? Math.max(0, this.position - reply.start - reply.skipped) : this.lastPlayed;
  }

  begin(id: number, rate: number): void {
    this.replies.push({ id, rate, start: this.queue.written, end: Infinity, skipped: 0, hasStarted: false });
    this.replyId = this.replies[0].id;
  }

  write(channels: Channels): void {
    this.queue.push(channels);
    this.secondsSinceWrite = 0;
  }

  end(): void {
    this.replies[this.replies.length - 1].end = this.queue.written;
  }

  /** Drops everything, and ends a pause. */
  clear(): void {
    const { fadeOutTail: tail, fade } = this;
    this.lastPlayed = this.played;
    if (this.state !== 'waiting') {
      tail.clear();
      tail.commit(this.pull(tail.channels, 0, this.gain, false));
      ramp(tail.channels, 0, tail.length, this.gain - 1, -1, fade);
    }
    if (this.replies[0]?.hasStarted) this.resampler.stop(true);
    this.state = 'waiting';
    this.queue.clear();
    this.replies.length = 0;
    this.setPaused(false);
  }

  setPaused(paused: boolean): void {
    this.pause = paused ? 'fading' : 'none';
    // With nothing in mid-flow there is nothing to fade.
    if (this.state === 'waiting') this.gain = paused ? 0 : this.fade;
  }

  /** `outputs` must be silent beforehand. */
  render(outputs: Channels, start: number, frames: number): void {
    const paused = this.pause !== 'none';
    const first = start + this.fadeOutTail.take(outputs, start, frames);
    const end = paused ? Math.min(start + frames, first + this.gain) : start + frames;
    let at = first;
    while (at < end && (this.state !== 'waiting' || (!paused && this.start(at)))) {
      at += this.pull(outputs, at, end - at, true);
      if (this.state === 'draining' && this.resampler.pendingFrames < EPSILON_FRAMES) this.finishSegment();
    }
    if (paused || this.gain < this.fade) this.applyPause(outputs, first, at - first);
    if (this.feed && this.state === 'playing' && !paused) this.followFeed(this.feed, frames);
    this.secondsSinceWrite += frames / this.settings.outputRate;
  }

  release(): void {
    for (const { engine } of this.resamplers.values()) engine.release();
    this.resamplers.clear();
  }

  private applyPause(outputs: Channels, start: number, frames: number): void {
    const step = this.pause === 'none' ? 1 : -1;
    ramp(outputs, start, frames, this.gain + step, step, this.fade);
    this.gain = Math.min(this.fade, this.gain + step * frames);
    if (this.pause !== 'fading' || (this.gain > 0 && this.state !== 'waiting')) return;
    this.gain = 0;
    this.pause = 'halted';
    this.listener('halted', 0);
  }

  private start(at: number): boolean {
    const { queue, feed } = this;
    const reply = this.replies[0];
    const resampler = reply && this.resamplers.get(reply.rate);
    if (!resampler) return false;
    const enough = Math.max(this.prebuffer * resampler.settings.inputRate - EPSILON_FRAMES, resampler.fade + 1);
    const hasWaited = queue.length > 0 && this.secondsSinceWrite >= this.settings.maxWait;
    if (reply.end === Infinity && queue.length < enough && !hasWaited) return false;
    this.state = 'playing';
    this.resampler = resampler;
    if (feed) {
      feed.target = this.prebuffer;
      feed.restart();
    }
    if (!reply.hasStarted && reply.end > reply.start) this.listener('started', at);
    reply.hasStarted = true;
    return true;
  }

  /** Returns fewer than `frames` only at the end of a segment. */
  private pull(outputs: Channels, start: number, frames: number, announce: boolean): number {
    const reply = this.replies[0];
    const { resampler } = this;
    while (resampler.ready.length < frames) this.convertMore(reply, announce);
    const due =
      this.state === 'draining' ? Math.min(frames, Math.ceil(resampler.pendingFrames - EPSILON_FRAMES) | 0) : frames;
    const taken = resampler.ready.take(outputs, start, due);
    resampler.pendingFrames -= taken;
    return taken;
  }

  private convertMore(reply: Reply, announce: boolean): void {
    const { queue } = this;
    const { resampler } = this;
    const isOpen = reply.end === Infinity;
    // Unless the reply is known to end, enough is kept back to fade out with.
    const spare = isOpen ? queue.length - resampler.fade : reply.end - queue.taken;
    if (this.state === 'draining') {
      resampler.feedSilence();
    } else if (spare > 0) {
      resampler.convert(queue, Math.min(spare, 2 ** 29) | 0, false);
    } else {
      this.state = 'draining';
      resampler.pendingFrames += resampler.settings.ringOut;
      if (isOpen) resampler.fadeOut(queue, queue.length);
      if (isOpen && announce) this.listener('underrun', 0);
    }
  }

  private finishSegment(): void {
    const { replies } = this;
    const isOver = replies[0].end === this.queue.taken;
    this.resampler.stop(isOver);
    this.state = 'waiting';
    if (!isOver) return;
    this.lastPlayed = this.played;
    this.listener('ended', 0);
    replies.shift();
    this.replyId = replies[0]?.id ?? this.replyId;
  }

  /** Plays a little faster or slower, and skips a backlog that is too long. */
  private followFeed(feed: LiveFeed, frames: number): void {
    const { queue } = this;
    const reply = this.replies[0];
    const { resampler } = this;
    const { inputRate } = resampler.settings;
    feed.target = this.prebuffer;
    feed.held = queue.length / inputRate + resampler.pendingFrames / this.settings.outputRate;
    const isLate = feed.observe(frames);
    resampler.setTrim(feed.trim);
    if (!isLate) return;
    const spare = Math.min(reply.end, queue.written) - queue.taken - 3 * resampler.fade;
    const skipped = Math.floor(Math.min(spare, (feed.held - feed.target) * inputRate));
    if (skipped <= 0) return;
    resampler.fadeOut(queue, resampler.fade);
    queue.take(NO_CHANNELS, skipped);
    reply.skipped += skipped;
    feed.restart();
    this.listener('skipped', skipped);
  }
}
