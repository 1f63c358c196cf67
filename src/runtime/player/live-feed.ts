import { LARGEST_TRIM } from '../../engine/methods/farrow.js';

/** The queue's length is averaged over this many seconds, so that network jitter does not change the pitch. */
const SMOOTHING = 2;
/**
 * The increase in speed, in parts per million, for each second by which the queue exceeds its target. For example, if
 * the sender's clock is 200 ppm fast, the queue becomes stable at 5 ms above the target.
 */
const TRIM_GAIN = 40_000;
/**
 * When the queue grows longer than `maxDelay`, the player waits this many seconds before it skips audio. The rest of a
 * burst of late audio can arrive during this wait, so that one skip is enough.
 */
const BACKLOG_TIME = 0.1;

/**
 * Computes the playback speed that keeps a player's queue near a target length, when the sender's clock drifts against
 * the context's clock. `target`, `held` and `trim` are passed as fields, not as arguments or return values. V8 may
 * allocate memory to pass a non-integer to or from a function, and the audio thread must not allocate.
 */
export class LiveFeed {
  /** The queue length to aim for, in seconds. */
  target = 0;
  /** The current queue length, in seconds. The caller sets it before `observe`. */
  held = 0;
  /** How much faster to play, in parts per million. */
  trim = 0;
  /** The moving average of `held`, in seconds. */
  private level = 0;
  /** Seconds since the queue exceeded `maxDelay`. Returns to 0 if the queue falls to the target. */
  private timeOver = 0;

  constructor(
    private readonly outputRate: number,
    private readonly maxDelay: number,
  ) {}

  restart(): void {
    this.level = this.target;
  }

  /** Updates `trim` after `frames` output frames have played. Returns true if the player should skip audio now. */
  observe(frames: number): boolean {
    const seconds = frames / this.outputRate;
    this.level += (this.held - this.level) * Math.min(1, seconds / SMOOTHING);
    this.trim = Math.max(-LARGEST_TRIM, Math.min(LARGEST_TRIM, TRIM_GAIN * (this.level - this.target))) | 0;
    this.timeOver =
      this.held > this.maxDelay || (this.timeOver > 0 && this.held > this.target) ? this.timeOver + seconds : 0;
    if (this.timeOver < BACKLOG_TIME) return false;
    this.timeOver = 0;
    return true;
  }
}
