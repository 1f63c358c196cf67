import type { Reply } from './reply.js';
import type { ReplyList } from './reply-list.js';

/** Milliseconds to wait for a suspended context to start running, before `end` and `play` resolve as unfinished. */
const RESUME_TIMEOUT = 500;

/** Makes sure that no promise of a player's `end` or `play` waits forever for a context that is not running. */
export class SuspensionWatch {
  /** True while an offline context is about to render. No timer starts during that time. */
  private isHeld = false;
  private wasFull = false;

  /**
   * @param isFull Returns whether the reading of sources is waiting for playback.
   * @param measure Fetches the position from the audio thread. It resolves after all earlier reports have arrived.
   */
  constructor(
    private readonly context: BaseAudioContext,
    private readonly replies: ReplyList,
    private readonly isFull: () => boolean,
    private readonly measure: () => Promise<unknown>,
  ) {}

  /** Starts the timers that have become due. `changed` is a reply that got a new promise, or whose source has ended. */
  check(changed?: Reply): void {
    const { state } = this.context;
    if (state === 'running' || this.isHeld) return;
    const isFull = this.isFull();
    const candidates = isFull && !this.wasFull ? this.replies.all : changed ? [changed] : [];
    this.wasFull = isFull;
    for (const reply of candidates) this.startTimer(reply);
  }

  /** Must be called when the context's state has changed. */
  restart(): void {
    const { state } = this.context;
    this.wasFull = false;
    if (state === 'running' || state === 'closed') this.stopTimers();
    if (state !== 'running') for (const reply of this.replies.all) this.check(reply);
  }

  /** Stops all timers, and starts none until `preparation` has settled. */
  async hold(preparation: Promise<void>): Promise<void> {
    this.stopTimers();
    this.isHeld = true;
    await preparation.finally(() => (this.isHeld = false));
  }

  private startTimer(reply: Reply): void {
    // A source can be read while the context is not running, so its promise waits until reading cannot continue.
    if (reply.waiting.length === 0 || (reply.source && !this.wasFull)) return;
    const delay = this.context.state === 'closed' ? 0 : RESUME_TIMEOUT;
    reply.timer ??= setTimeout(() => this.measure().then(() => reply.settle()), delay);
  }

  private stopTimers(): void {
    for (const reply of this.replies.all) reply.stopTimer();
  }
}
