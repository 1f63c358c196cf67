/**
 * Plays queued replies, each through the resampler for its rate, which it feeds just as far ahead as the output needs.
 * Audio goes in segments: each begins once enough is queued, and ends with its reply or an underrun.
 */

import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import { FrameQueue } from '../frame-queue.js';
import { ramp } from '../ramp.js';
import { LiveFeed } from './live-feed.js';
import { QueuedReply } from './queued-reply.js';
import { FADE, type ReplyResampler } from './reply-resampler.js';

/** Times are in seconds. */
export interface PlayoutSettings {
  readonly outputRate: number;
  readonly channels: number;
  readonly prebuffer: number;
  readonly live: boolean;
  readonly maxDelay: number;
  readonly maxWait: number;
  readonly endAfter: number;
}

/** `frames` is how far into the call a reply has started, or how many were skipped. `closed` is the work of `endAfter`. */
export type PlayoutListener = (
  type: 'started' | 'skipped' | 'underrun' | 'closed' | 'ended' | 'halted',
  reply: QueuedReply | undefined,
  frames: number,
) => void;

/** Less than this much of a frame is rounding error. */
const EPSILON_FRAMES = 1e-4;

export class Playout {
  prebuffer: number;
  /** The first is the one that plays. */
  readonly replies: QueuedReply[] = [];
  /** Output frames in a fade. */
  private readonly fade: number;
  /** By input rate. A reply waits for its own. */
  readonly resamplers = new Map<number, ReplyResampler>();
  /** That of the reply which last started. */
  private resampler!: ReplyResampler;
  /** The last of what was cleared, fading out. */
  private readonly fadeOutTail: FrameQueue;
  private readonly feed: LiveFeed | undefined;
  private state: 'waiting' | 'playing' | 'draining' = 'waiting';
  /** Output frames since the start. */
  private clock = 0;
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

  playedOf(reply: QueuedReply | undefined): number {
    if (!reply) return 0;
    return Math.max(0, reply.taken - reply.skipped - (reply.hasStarted ? this.resampler.unplayed : 0));
  }

  add(id: number, endsByItself: boolean): QueuedReply {
    return this.replies[this.replies.push(new QueuedReply(id, endsByItself, this.clock)) - 1];
  }

  /** A write may cross the news that its reply has ended by itself. The reply then plays on. */
  write(id: number, rate: number, channels: Channels): void {
    const reply = this.find(id) ?? (channels.length > 0 ? this.add(id, true) : undefined);
    if (!reply) return;
    reply.lastWrite = this.clock;
    if (channels.length === 0) return;
    reply.rate = rate;
    reply.push(channels);
  }

  end(id: number): void {
    const reply = this.find(id);
    if (reply) reply.isOpen = false;
  }

  drop(id: number): void {
    const { fadeOutTail: tail, replies } = this;
    const index = replies.findLastIndex((reply) => reply.id === id);
    if (index === 0 && this.state !== 'waiting') {
      tail.clear();
      tail.commit(this.pull(tail.channels, 0, this.gain, false));
      ramp(tail.channels, 0, tail.length, this.gain - 1, -1, this.fade);
      this.resampler.stop();
      this.state = 'waiting';
    }
    if (index >= 0) replies.splice(index, 1);
  }

  setPaused(paused: boolean): void {
    this.pause = paused ? 'fading' : 'none';
    // With nothing in mid-flow there is nothing to fade.
    if (this.state === 'waiting') this.gain = paused ? 0 : this.fade;
  }

  /** `outputs` must be silent beforehand. */
  render(outputs: Channels, start: number, frames: number): void {
    const paused = this.pause !== 'none';
    this.closeIdleReply();
    const first = start + this.fadeOutTail.take(outputs, start, frames);
    const end = paused ? Math.min(start + frames, first + this.gain) : start + frames;
    let at = first;
    while (at < end && (this.state !== 'waiting' || (!paused && this.start(at)))) {
      at += this.pull(outputs, at, end - at, true);
      if (this.state === 'draining' && this.resampler.pendingFrames < EPSILON_FRAMES) this.finishSegment();
    }
    if (paused || this.gain < this.fade) this.applyPause(outputs, first, at - first);
    if (this.feed && this.state !== 'waiting' && !paused) this.followFeed(this.feed, frames);
    this.clock += frames;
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
    this.listener('halted', this.replies[0], 0);
  }

  private find(id: number): QueuedReply | undefined {
    return this.replies.findLast((reply) => reply.id === id);
  }

  private closeIdleReply(): void {
    const { replies, settings } = this;
    if (replies.length === 0) return;
    const reply = replies[replies.length - 1];
    if (!reply.isOpen || !reply.endsByItself || this.clock - reply.lastWrite < settings.endAfter * settings.outputRate)
      return;
    reply.isOpen = false;
    this.listener('closed', reply, 0);
  }

  private start(at: number): boolean {
    const { replies, feed, settings } = this;
    while (replies.length > 0 && !replies[0].isOpen && replies[0].length === 0) this.finishReply();
    if (replies.length === 0) return false;
    const reply = replies[0];
    const resampler = this.resamplers.get(reply.rate);
    if (!resampler || reply.length === 0) return false;
    const enough = Math.max(this.prebuffer * reply.rate - EPSILON_FRAMES, resampler.fade + 1);
    const hasWaited = this.clock - reply.lastWrite >= settings.maxWait * settings.outputRate;
    if (reply.isOpen && reply.length < enough && !hasWaited) return false;
    this.state = 'playing';
    this.resampler = resampler;
    // After an underrun or a skip, the reply is in mid-sound.
    resampler.begin(reply.taken > 0);
    if (feed) {
      feed.target = this.prebuffer;
      feed.restart();
    }
    if (!reply.hasStarted) this.listener('started', reply, at);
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

  private convertMore(reply: QueuedReply, announce: boolean): void {
    const { resampler } = this;
    // Unless the reply is known to end, enough is kept back to fade out with.
    const spare = reply.length - (reply.isOpen ? resampler.fade : 0);
    if (this.state === 'draining') {
      resampler.feedSilence();
    } else if (spare > 0) {
      resampler.convert(reply, Math.min(spare, 2 ** 29) | 0, false);
    } else {
      this.state = 'draining';
      resampler.pendingFrames += resampler.settings.ringOut;
      if (reply.isOpen) resampler.fadeOut(reply, reply.length);
      if (reply.isOpen && announce) this.listener('underrun', reply, 0);
    }
  }

  private finishSegment(): void {
    const reply = this.replies[0];
    this.resampler.stop();
    this.state = 'waiting';
    if (!reply.isOpen && reply.length === 0) this.finishReply();
  }

  private finishReply(): void {
    this.listener('ended', this.replies.shift(), 0);
  }

  /** Plays a little faster or slower, and skips a backlog that is too long. */
  private followFeed(feed: LiveFeed, frames: number): void {
    const { replies, resampler } = this;
    feed.target = this.prebuffer;
    feed.held = resampler.pendingFrames / this.settings.outputRate;
    for (let index = 0; index < replies.length; index++)
      feed.held += replies[index].length / (replies[index].rate || 1);
    const isLate = feed.observe(frames);
    resampler.setTrim(feed.trim);
    if (!isLate) return;
    this.skip(feed.held - feed.target);
    feed.restart();
  }

  /** Drops the oldest audio, from as many replies as it takes. */
  private skip(seconds: number): void {
    const { resampler } = this;
    for (const [index, reply] of this.replies.entries()) {
      const isPlaying = index === 0 && this.state === 'playing';
      // A reply that plays fades out first, and an open one keeps enough to go on with.
      const kept = isPlaying ? (reply.isOpen ? 3 : 1) * resampler.fade : 0;
      const frames = Math.floor(Math.min(reply.length - kept, seconds * reply.rate));
      if (frames <= 0) continue;
      if (isPlaying) resampler.fadeOut(reply, resampler.fade);
      reply.take(NO_CHANNELS, frames);
      reply.skipped += frames;
      seconds -= frames / reply.rate;
      this.listener('skipped', reply, frames);
    }
  }
}
