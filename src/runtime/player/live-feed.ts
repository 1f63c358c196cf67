import { LARGEST_TRIM } from '../../engine/methods/farrow.js';

/** The queue's level is averaged over this many seconds, so that jitter does not reach the pitch. */
const SMOOTHING = 2;
/** Parts per million for each second of excess. A clock that is 200 ppm off leaves the queue 5 ms off. */
const TRIM_GAIN = 40_000;
/** Seconds that a backlog is given to arrive, so that one skip takes all of it. */
const BACKLOG_TIME = 0.1;

/** Holds the queue of a feed on another clock near its target. Its fields are set and read, since fractions that are passed get boxed. */
export class LiveFeed {
  /** In seconds. */
  target = 0;
  held = 0;
  /** How much faster to play, in parts per million. */
  trim = 0;
  private level = 0;
  private timeOver = 0;

  constructor(
    private readonly outputRate: number,
    private readonly maxDelay: number,
  ) {}

  restart(): void {
    this.level = this.target;
  }

  /** Notes that so many output frames have played, and returns whether it is time to skip. */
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
