/**
 * Tracks a player's state and playback position on the main thread. The player plays a queue of replies, each of which
 * is one continuous piece of audio.
 *
 * Every 20 ms, the audio thread reports a position and the context time at which playback was there. Between reports,
 * the position is estimated by adding the context time that has passed since the last report.
 */

import { FADE } from '../../runtime/player/reply-resampler.js';
import { emit } from '../node.js';
import type { PlayerReport } from '../rpc/commands/player.js';
import type { Reply } from './reply.js';
import type { ReplyList } from './reply-list.js';

/**
 * What a player is doing. It is `'idle'` if the queue is empty, and `'buffering'` while the reply at the front of the
 * queue waits for data.
 */
export type PlayerState = 'idle' | 'buffering' | 'playing' | 'paused';

/**
 * The estimated position runs at most this many seconds past the last position that the audio thread reported. A
 * browser may stop processing a disconnected node, which stops the reports. Without this limit, the estimate would keep
 * increasing although nothing plays.
 */
const MAX_EXTRAPOLATION = 1;

/** A stretch of a reply that plays without interruption. Positions are frames of the reply. */
interface Motion {
  readonly reply: Reply;
  /** The position at which the stretch began. */
  readonly from: number;
  /** The latest reported position. */
  played: number;
  /** The context time, in seconds, at which playback was at `played`. */
  time: number;
}

export class Playhead {
  state: PlayerState = 'idle';
  paused = false;
  /**
   * True while the audio thread has audio to play, and false while it is idle or buffering. It stays true during a
   * pause, and between two replies that play without a gap.
   */
  private hasAudio = false;
  private hasStopped = false;
  private motion: Motion | undefined;
  /**
   * The context time, in seconds, at which a call of `pause` or `clear` is expected to stop playback. The audio thread
   * reports the actual stop a little later. Until then, the estimated position is held at this time, so that it does
   * not overshoot.
   */
  private stopTime = Infinity;
  /** The `contextTime` of the last `statechange` event. */
  private changeTime = 0;

  constructor(
    private readonly node: AudioWorkletNode,
    private readonly context: BaseAudioContext,
    private readonly replies: ReplyList,
  ) {}

  /**
   * The position in seconds at `context.currentTime`. It counts the current reply and earlier replies of the same name.
   */
  get currentTime(): number {
    const { current, names } = this.replies;
    if (!current) return 0;
    const { name, played } = current;
    const rate = current.rate || 1;
    const reported = name === undefined ? played / rate : names.playedSecondsOf(name);
    return Math.max(0, reported + (this.positionOf(current, this.context.currentTime) - played) / rate);
  }

  setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    if (this.motion?.reply.state !== 'cleared') this.stopTime = paused ? this.context.currentTime + FADE : Infinity;
    this.updateState();
  }

  /** Stops the estimated position from advancing. Call this when the reply at the front of the queue is cleared. */
  interrupt(): void {
    this.stopTime = Math.min(this.stopTime, this.context.currentTime);
    if (this.paused) this.hasAudio = false;
  }

  /** Makes the state `'idle'` for good. Call this when the node is disposed of or fails, or its context closes. */
  stop(): void {
    this.hasStopped = true;
    this.updateState();
  }

  /**
   * Updates the position and the state from a report of the audio thread. `reply` is the reply that the report
   * describes, or `undefined` if that reply has been removed.
   */
  follow({ type, played, frame }: PlayerReport, reply: Reply | undefined): void {
    const time = frame / this.context.sampleRate;
    if (type === 'started' || type === 'continued') {
      if (!reply || reply.state === 'cleared') return;
      this.motion = { reply, from: played, played, time };
      this.hasAudio = true;
      if (!this.paused) this.stopTime = Infinity;
    } else if (type === 'stalled' || type === 'halted' || type === 'ended') {
      this.motion = undefined;
      if (type === 'stalled') this.hasAudio = false;
    } else if (type === 'progress' && reply && reply === this.motion?.reply) {
      Object.assign(this.motion, { played, time });
    }
    this.updateState(time);
  }

  /**
   * Recomputes `state`, and fires `statechange` if it changed. `time` is the context time of the change, in seconds.
   */
  updateState(time = this.context.currentTime): void {
    const { front, current } = this.replies;
    if (!front) this.hasAudio = false;
    const activity = this.hasAudio ? 'playing' : front ? 'buffering' : 'idle';
    const state = this.paused && !this.hasStopped ? 'paused' : activity;
    if (state === this.state) return;
    this.state = state;
    this.changeTime = Math.max(this.changeTime, time);
    const playedFrames = current ? Math.round(this.positionOf(current, time)) : 0;
    const detail = { ...current?.position, playedFrames, state, contextTime: this.changeTime };
    // Fire the event in a microtask. A listener may call the player's methods, which is not safe until the method that
    // changed the state has returned.
    queueMicrotask(() => emit(this.node, 'statechange', detail));
  }

  /** Returns the frames of a reply that have been played at the context's time `time`. The result may be fractional. */
  private positionOf(reply: Reply, time: number): number {
    const { motion } = this;
    if (reply !== motion?.reply || !this.replies.get(reply.id)) return reply.played;
    const elapsed = Math.min(time, Math.max(this.stopTime, motion.time)) - motion.time;
    const position = motion.played + Math.min(elapsed, MAX_EXTRAPOLATION) * reply.rate;
    return Math.max(motion.from, Math.min(position, reply.frames - reply.skipped));
  }
}
