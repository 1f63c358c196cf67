/**
 * A player's state and position, as the main thread knows them. The audio thread reports the position every 20 ms,
 * with the time at which it held. Between reports, the position is extrapolated along the context's clock.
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
 * The position is extrapolated by at most this many seconds. Reports also stop when a browser stops processing a
 * disconnected node, and the position must not run on in that case.
 */
const MAX_EXTRAPOLATION = 1;

/** A stretch of a reply that plays without interruption. Positions are frames of the reply. */
interface Motion {
  readonly reply: Reply;
  /** The position at which the stretch began. */
  readonly from: number;
  /** The latest reported position, and the context's time at which it held. */
  played: number;
  time: number;
}

export class Playhead {
  state: PlayerState = 'idle';
  paused = false;
  /** Whether the audio thread has audio to play. It stays true during a pause, and between replies with no gap. */
  private hasAudio = false;
  private hasStopped = false;
  private motion: Motion | undefined;
  /** The context's time at which a pause or a clear ends `motion`. It applies until the audio thread has reported. */
  private stopTime = Infinity;
  /** The `contextTime` of the last `statechange` event. */
  private changeTime = 0;

  constructor(
    private readonly node: AudioWorkletNode,
    private readonly context: BaseAudioContext,
    private readonly replies: ReplyList,
  ) {}

  /** Seconds played of the current reply and of earlier replies with its name, as of the context's current time. */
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

  /** Must be called when the reply at the front of the queue has been cleared. */
  interrupt(): void {
    this.stopTime = Math.min(this.stopTime, this.context.currentTime);
    if (this.paused) this.hasAudio = false;
  }

  /** Must be called when the node has been disposed of or has failed, or its context has closed. */
  stop(): void {
    this.hasStopped = true;
    this.updateState();
  }

  /** Follows a report of the audio thread. `reply` is the reply that the report describes, if it is still listed. */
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

  /** Works out the state, and fires `statechange` if it differs. `time` is the context's time of the cause. */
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
    // A listener may call the player, so it must not run in the middle of the call that changed the state.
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
