import type { Reply } from './reply.js';
import type { ReplyList } from './reply-list.js';

/** Milliseconds that a promise of `end` or `play` waits for a suspended context to start running. */
const RESUME_TIMEOUT = 500;

/**
 * Keeps the promises of a player's `end` and `play` from waiting forever while the context is not running.
 *
 * Each promise waits for one reply (one continuous piece of audio) to finish playing. While the context is not running,
 * this class starts a timer for that reply. If the timer fires, the promise resolves with `finished: false`. The reply
 * stays in the queue.
 */
export class SuspensionWatch {
  /**
   * True while an offline context is being prepared for rendering. No timer starts then, because the context is about
   * to run.
   */
  private isHeld = false;
  /** The result of `isFull` at the last `check`. */
  private wasFull = false;

  /**
   * @param isFull Returns whether the player has stopped reading the sources of `play`, because enough audio is queued.
   * @param measure Fetches the position from the audio thread. It resolves after all earlier reports have arrived.
   */
  constructor(
    private readonly context: BaseAudioContext,
    private readonly replies: ReplyList,
    private readonly isFull: () => boolean,
    private readonly measure: () => Promise<unknown>,
  ) {}

  /**
   * If the context is not running, starts the timeout for the reply `changed`. Call this when a promise begins to wait
   * for that reply, or when its source ends. If the queue has just become full, the timeouts of all replies are
   * started, because no source can be read any further.
   */
  check(changed?: Reply): void {
    const { state } = this.context;
    if (state === 'running' || this.isHeld) return;
    const isFull = this.isFull();
    const candidates = isFull && !this.wasFull ? this.replies.all : changed ? [changed] : [];
    this.wasFull = isFull;
    for (const reply of candidates) this.startTimer(reply);
  }

  /** Stops or starts the timers to suit the context's state. Call this whenever that state changes. */
  restart(): void {
    const { state } = this.context;
    this.wasFull = false;
    if (state === 'running' || state === 'closed') this.stopTimers();
    if (state !== 'running') for (const reply of this.replies.all) this.check(reply);
  }

  /** Stops all timers, and starts none until `preparation` has resolved or rejected. */
  async hold(preparation: Promise<void>): Promise<void> {
    this.stopTimers();
    this.isHeld = true;
    await preparation.finally(() => (this.isHeld = false));
  }

  private startTimer(reply: Reply): void {
    // A reply needs no timer if no promise waits for it. A reply whose source is still being read gets none yet,
    // because reading makes progress even in a suspended context. It gets one when the source ends or the queue is
    // full.
    if (reply.waiting.length === 0 || (reply.source && !this.wasFull)) return;
    const delay = this.context.state === 'closed' ? 0 : RESUME_TIMEOUT;
    reply.timer ??= setTimeout(() => this.measure().then(() => reply.settle()), delay);
  }

  private stopTimers(): void {
    for (const reply of this.replies.all) reply.stopTimer();
  }
}
