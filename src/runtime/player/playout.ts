/**
 * Plays a queue of replies on the audio thread. A reply is one continuous piece of audio with one sample rate. A reply
 * is open while more audio may be written to it. Each reply is converted by the resampler for its rate, a little at a
 * time, as the output needs frames.
 *
 * A reply plays in one or more segments. A segment begins when enough audio is queued. It ends when the reply ends, or
 * when an open reply runs out of audio (an underrun). The resampler is then drained: it is fed silence until all its
 * audio has come out.
 */

import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import { FrameQueue } from '../frame-queue.js';
import { ramp } from '../ramp.js';
import { LinkedQueue } from './linked-queue.js';
import { LiveFeed } from './live-feed.js';
import { QueuedReply } from './queued-reply.js';
import { FADE, type ReplyResampler } from './reply-resampler.js';

/** The player's options, after validation. Times are in seconds. */
export interface PlayoutSettings {
  readonly outputRate: number;
  readonly channels: number;
  readonly prebuffer: number;
  readonly live: boolean;
  readonly maxDelay: number;
  readonly maxWait: number;
  readonly endAfter: number;
}

/**
 * The events of playback. `started`, `skipped`, `underrun` and `ended` become the node's events of the same names. The
 * others are internal:
 * - `continued`: a reply plays again after an underrun or a pause.
 * - `stalled`: the output has become silent, because no reply is ready to play.
 * - `halted`: a pause has finished fading out.
 * - `closed`: a reply accepts no more audio, because `endAfter` seconds have passed without a write.
 */
export type PlayoutEvent = 'started' | 'continued' | 'skipped' | 'underrun' | 'stalled' | 'halted' | 'closed' | 'ended';

/**
 * Receives the events of playback. `at` is the index in the current output arrays at which the event occurs. For a
 * `skipped` event, `skipped` is the number of frames that were discarded.
 */
export type PlayoutListener = (
  type: PlayoutEvent,
  reply: QueuedReply | undefined,
  at: number,
  skipped?: number,
) => void;

/** A difference smaller than this fraction of a frame is treated as rounding error. */
const EPSILON_FRAMES = 1e-4;

export class Playout {
  prebuffer: number;
  /** The queue. Only the first reply can be playing. */
  readonly replies = new LinkedQueue<QueuedReply>();
  /** Seconds of audio in all replies but the first. */
  private secondsBehind = 0;
  /** The length of a fade, in output frames. */
  private readonly fade: number;
  /** Resamplers by input rate. A reply cannot start until the resampler for its rate has been added to this map. */
  readonly resamplers = new Map<number, ReplyResampler>();
  /** The resampler of the reply that is playing, or that played last. */
  private resampler!: ReplyResampler;
  /** The faded-out end of a reply that was cleared while playing. These frames are output before any others. */
  private readonly fadeOutTail: FrameQueue;
  private readonly feed: LiveFeed | undefined;
  private state: 'waiting' | 'playing' | 'draining' = 'waiting';
  /** True from when a reply starts or continues, until the output falls silent and `stalled` is reported. */
  private hasAudio = false;
  /** True from the end of a pause until the next call of `render`. */
  private isResuming = false;
  /** Output frames rendered since the player was created. */
  private clock = 0;
  private pause: 'none' | 'fading' | 'halted' = 'none';
  /**
   * The position in the fade of a pause, from 0 (silent) to `fade` (full level). During a fade, it changes by 1 in each
   * output frame.
   */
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

  /** Returns how many of the reply's frames have been output, counted at the reply's own rate. */
  playedOf(reply: QueuedReply | undefined): number {
    if (!reply) return 0;
    return Math.max(0, reply.taken - reply.skipped - (reply.hasStarted ? this.resampler.unplayed : 0));
  }

  add(id: number, endsByItself: boolean): QueuedReply {
    const reply = new QueuedReply(id, endsByItself, this.clock);
    this.replies.push(reply);
    return reply;
  }

  /**
   * Appends audio to a reply. The reply may be gone already: the option `endAfter` can end it here while a write from
   * the main thread is in transit. In that case a new reply with the same id is added.
   */
  write(id: number, rate: number, channels: Channels): void {
    const reply = this.replies.get(id) ?? (channels.length > 0 ? this.add(id, true) : undefined);
    if (!reply) return;
    reply.lastWrite = this.clock;
    if (channels.length === 0) return;
    reply.rate = rate;
    reply.push(channels);
    if (reply !== this.replies.first) this.secondsBehind += channels[0].length / rate;
  }

  end(id: number): void {
    const reply = this.replies.get(id);
    if (reply) reply.isOpen = false;
  }

  drop(id: number): void {
    const { fadeOutTail: tail, replies } = this;
    const reply = replies.get(id);
    if (!reply) return;
    if (reply === replies.first && this.state !== 'waiting') {
      tail.clear();
      tail.commit(this.pull(tail.channels, 0, this.gain, false));
      ramp(tail.channels, 0, tail.length, this.gain - 1, -1, this.fade);
      this.resampler.stop();
      this.state = 'waiting';
    }
    this.remove(reply);
  }

  setPaused(paused: boolean): void {
    this.isResuming = !paused && (this.isResuming || this.pause !== 'none');
    this.pause = paused ? 'fading' : 'none';
    // Nothing is playing, so no fade is needed.
    if (this.state === 'waiting') this.gain = paused ? 0 : this.fade;
  }

  /** Writes `frames` frames to `outputs`, from index `start`. `outputs` must be filled with zeros before the call. */
  render(outputs: Channels, start: number, frames: number): void {
    const paused = this.pause !== 'none';
    this.closeIdleReply(start);
    const first = start + this.fadeOutTail.take(outputs, start, frames);
    const end = paused ? Math.min(start + frames, first + this.gain) : start + frames;
    if (this.isResuming && this.state !== 'waiting') this.listener('continued', this.replies.first, first);
    this.isResuming = false;
    let at = first;
    while (at < end && (this.state !== 'waiting' || (!paused && this.start(at)))) {
      at += this.pull(outputs, at, end - at, true);
      if (this.state === 'draining' && this.resampler.pendingFrames < EPSILON_FRAMES) this.finishSegment(at);
    }
    // Report a stall only if part of this output stayed silent, or the player is paused. If a reply ended exactly at
    // the end of this output, the next call may still start another reply without a gap.
    if (this.hasAudio && this.state === 'waiting' && (paused || at < end)) {
      this.hasAudio = false;
      this.listener('stalled', this.replies.first, at);
    }
    if (paused || this.gain < this.fade) this.applyPause(outputs, first, at - first);
    if (this.feed && this.state !== 'waiting' && !paused) this.followFeed(this.feed, start, frames);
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
    this.listener('halted', this.replies.first, start + frames);
  }

  /**
   * The reply that is playing. Do not use this getter while `state` is `'waiting'`, because the queue may then be
   * empty.
   */
  private get playing(): QueuedReply {
    return this.replies.first as QueuedReply;
  }

  private remove(reply: QueuedReply): void {
    const { replies } = this;
    const wasFirst = reply === replies.first;
    replies.delete(reply.id);
    const noLongerBehind = wasFirst ? replies.first : reply;
    // With at most one reply left, `secondsBehind` is exactly 0. Assigning 0 discards accumulated rounding errors.
    if (replies.first === replies.last) this.secondsBehind = 0;
    else if (noLongerBehind) this.secondsBehind -= noLongerBehind.length / (noLongerBehind.rate || 1);
  }

  private closeIdleReply(at: number): void {
    const { endAfter, outputRate } = this.settings;
    const reply = this.replies.last;
    if (!reply?.isOpen || !reply.endsByItself || this.clock - reply.lastWrite < endAfter * outputRate) return;
    reply.isOpen = false;
    this.listener('closed', reply, at);
  }

  /** Starts or continues the first reply at output index `at`, if that reply is ready. Returns whether it did so. */
  private start(at: number): boolean {
    const { replies, feed, settings } = this;
    while (replies.first?.isFinished) this.finishReply(replies.first, at);
    const reply = replies.first;
    if (!reply) return false;
    const resampler = this.resamplers.get(reply.rate);
    if (!resampler || reply.length === 0) return false;
    const enough = Math.max(this.prebuffer * reply.rate - EPSILON_FRAMES, resampler.fade + 1);
    const hasWaited = this.clock - reply.lastWrite >= settings.maxWait * settings.outputRate;
    if (reply.isOpen && reply.length < enough && !hasWaited) return false;
    this.state = 'playing';
    this.resampler = resampler;
    // A reply that continues after an underrun or a skip must fade in, to avoid a click.
    resampler.begin(reply.taken > 0);
    if (feed) {
      feed.target = this.prebuffer;
      feed.restart();
    }
    this.hasAudio = true;
    this.listener(reply.hasStarted ? 'continued' : 'started', reply, at);
    reply.hasStarted = true;
    return true;
  }

  /**
   * Writes up to `frames` resampled frames to `outputs`, and returns how many it wrote. It writes fewer only if the
   * reply ends or runs out of audio. If `announce` is false, an underrun is not reported to the listener.
   */
  private pull(outputs: Channels, start: number, frames: number, announce: boolean): number {
    const { resampler } = this;
    while (resampler.ready.length < frames) this.convertMore(this.playing, start, announce);
    const due =
      this.state === 'draining' ? Math.min(frames, Math.ceil(resampler.pendingFrames - EPSILON_FRAMES) | 0) : frames;
    const taken = resampler.ready.take(outputs, start, due);
    resampler.pendingFrames -= taken;
    return taken;
  }

  private convertMore(reply: QueuedReply, at: number, announce: boolean): void {
    const { resampler } = this;
    // If more audio may be written to the reply, keep its last few frames in reserve. They are used to fade out if that
    // audio does not arrive in time.
    const spare = reply.length - (reply.isOpen ? resampler.fade : 0);
    if (this.state === 'draining') {
      resampler.feedSilence();
    } else if (spare > 0) {
      resampler.convert(reply, Math.min(spare, 2 ** 29) | 0, false);
    } else {
      this.state = 'draining';
      resampler.pendingFrames += resampler.settings.ringOut;
      if (reply.isOpen) resampler.fadeOut(reply, reply.length);
      if (reply.isOpen && announce) this.listener('underrun', reply, at);
    }
  }

  private finishSegment(at: number): void {
    const reply = this.playing;
    this.resampler.stop();
    this.state = 'waiting';
    if (reply.isFinished) this.finishReply(reply, at);
  }

  private finishReply(reply: QueuedReply, at: number): void {
    this.remove(reply);
    this.listener('ended', reply, at);
  }

  /**
   * Implements the option `live`. Adjusts the speed to keep the queue's length near `prebuffer`, and skips audio if the
   * queue is longer than `maxDelay`.
   */
  private followFeed(feed: LiveFeed, start: number, frames: number): void {
    const { playing, resampler } = this;
    feed.target = this.prebuffer;
    feed.held = resampler.pendingFrames / this.settings.outputRate + playing.length / playing.rate + this.secondsBehind;
    const isLate = feed.observe(frames);
    resampler.setTrim(feed.trim);
    if (!isLate) return;
    this.skip(feed.held - feed.target, start + frames);
    feed.restart();
  }

  /** Discards the oldest `seconds` of queued audio, which may span several replies. */
  private skip(seconds: number, at: number): void {
    const { resampler } = this;
    for (const reply of this.replies) {
      if (reply.rate > 0 && seconds * reply.rate < 1) return;
      const isFirst = reply === this.replies.first;
      const isPlaying = isFirst && this.state === 'playing';
      // Do not skip all of the playing reply. It needs one fade's length of audio to fade out before the skip. If more
      // audio may be written to it, keep three fade lengths in all: one to fade out, one to fade in again, and one in
      // reserve for an underrun.
      const kept = isPlaying ? (reply.isOpen ? 3 : 1) * resampler.fade : 0;
      const frames = Math.floor(Math.min(reply.length - kept, seconds * reply.rate));
      if (frames <= 0) continue;
      if (isPlaying) resampler.fadeOut(reply, resampler.fade);
      reply.take(NO_CHANNELS, frames);
      reply.skipped += frames;
      seconds -= frames / reply.rate;
      if (!isFirst) this.secondsBehind -= frames / reply.rate;
      this.listener('skipped', reply, at, frames);
    }
  }
}
