import type { Channels } from '../../model/channels.js';
import type { BandSink } from '../band-group.js';
import { FrameQueue } from '../frame-queue.js';

/** A band that comes or goes fades for this many seconds. */
const FADE = 0.01;
/** Two widths of a band may be out of phase and cancel, so their crossfade is this many times shorter. */
const HANDOVER_SPEED = 5;

/** A band that is played. It keeps its delay: frames that a flush has made late are left out. */
export class BandAudio implements BandSink {
  readonly queue: FrameQueue;
  private readonly fade: number;
  /** In frames of the fade, and its direction. */
  private gain: number;
  private step = 1;
  /** Frames until it fades out for its successor. */
  private untilHandover = -1;

  /** `wait` is the frames of silence before its first. If it is negative, so many are late. */
  constructor(
    readonly output: number,
    sampleRate: number,
    private wait: number,
    capacity: number,
    fadesIn: boolean,
  ) {
    this.fade = Math.ceil(FADE * sampleRate) | 0;
    this.queue = new FrameQueue(1, capacity);
    this.gain = fadesIn ? 0 : this.fade;
  }

  get isClosed(): boolean {
    return this.step < 0 && this.gain === 0;
  }

  /** It fades out first. */
  close(): void {
    this.step = -1;
  }

  /** Crossfades from the `earlier` audio of its band, as its first frame plays. */
  takeOver(earlier: readonly BandAudio[]): void {
    const wait = Math.max(0, this.wait) | 0;
    this.gain = 0;
    this.step = HANDOVER_SPEED;
    for (const audio of earlier) if (audio.untilHandover < 0 || audio.untilHandover > wait) audio.untilHandover = wait;
  }

  /** It takes only what the block held, and so keeps its delay. Frames that were to be skipped now never come. */
  beginFlush(_rest: number, held: number): number {
    this.wait += Math.min(0, held);
    return Math.max(0, held);
  }

  /** It adds to the output, where a band that had the same index may be fading out. */
  play(outputs: readonly Channels[], start: number, frames: number): void {
    const { untilHandover } = this;
    const before = untilHandover < 0 ? frames : Math.min(frames, untilHandover);
    this.addTo(outputs, start, before);
    if (untilHandover >= 0) this.untilHandover -= before;
    if (before === frames) return;
    this.step = -HANDOVER_SPEED;
    this.addTo(outputs, start + before, frames - before);
  }

  private addTo(outputs: readonly Channels[], start: number, frames: number): void {
    const { queue, fade, step } = this;
    this.deliver();
    const silent = Math.max(0, Math.min(frames, this.wait));
    const count = Math.min(frames - silent, queue.length);
    const output = outputs[this.output][0];
    const samples = queue.channels[0];
    for (let frame = 0; frame < count; frame++) {
      this.gain = Math.max(0, Math.min(fade, this.gain + step));
      output[start + silent + frame] += (samples[queue.start + frame] * this.gain) / fade;
    }
    queue.dropOldest(count);
    this.wait -= frames - count;
    if (step < 0 && count === 0 && frames > 0) this.gain = 0;
  }

  /** Drops the frames that are late. */
  deliver(): void {
    const late = Math.max(0, Math.min(-this.wait, this.queue.length)) | 0;
    this.queue.dropOldest(late);
    this.wait += late;
  }
}
