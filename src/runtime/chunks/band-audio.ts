import type { Channels } from '../../model/channels.js';
import type { BandSink } from '../band-group.js';
import { FrameQueue } from '../frame-queue.js';

/** The fade-in time of an added band and the fade-out time of a removed band, in seconds. */
const FADE = 0.01;
/**
 * The crossfade after a change of a band's bandwidth is this many times shorter than `FADE`. It is short because the
 * old and the new filter have different delays, so their outputs may partly cancel.
 */
const HANDOVER_SPEED = 5;

/**
 * Buffers one band's audio, and plays it on an output of the node. The delay stays constant: frames that arrive too
 * late because of a flush are dropped.
 */
export class BandAudio implements BandSink {
  readonly queue: FrameQueue;
  private readonly fade: number;
  /** The gain, from 0 (silent) to `fade` (full level). `step` is added to it at each frame. */
  private gain: number;
  private step = 1;
  /**
   * After a change of bandwidth, a new `BandAudio` replaces this one. This is the number of frames until the crossfade
   * between them begins, or -1 if no crossfade is scheduled.
   */
  private untilHandover = -1;

  /**
   * `wait` is the number of silent frames to play before the first queued frame. A negative value means that this many
   * frames are already late, and will be dropped.
   */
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

  /** Starts the fade-out. `isClosed` becomes true when the fade-out has ended. */
  close(): void {
    this.step = -1;
  }

  /**
   * Schedules a crossfade in which this object fades in, and the band's `earlier` objects fade out. It begins when this
   * object plays its first frame.
   */
  takeOver(earlier: readonly BandAudio[]): void {
    const wait = Math.max(0, this.wait) | 0;
    this.gain = 0;
    this.step = HANDOVER_SPEED;
    for (const audio of earlier) if (audio.untilHandover < 0 || audio.untilHandover > wait) audio.untilHandover = wait;
  }

  /**
   * Returns the number of frames wanted from a flush: only the `held` frames of the engine's unfinished block. The
   * filter's tail is left out, because playing it would delay all later audio.
   *
   * A negative `held` means that the band was just added, and its output was due to begin `-held` frames later. After a
   * flush the output begins at once, so `wait` is shortened by that many frames.
   */
  beginFlush(_rest: number, held: number): number {
    this.wait += Math.min(0, held);
    return Math.max(0, held);
  }

  /** Adds the audio to the output. It does not overwrite, because an earlier band may be fading out there. */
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
