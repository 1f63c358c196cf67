import type { Channels } from '../src/model/channels.js';
import { FrameQueue } from '../src/runtime/frame-queue.js';

/** A band that comes or goes fades for this many seconds. */
const FADE = 0.01;

/** A band that is played. It keeps its delay: frames that a flush has made late are left out. */
export class BandAudio {
  readonly queue: FrameQueue;
  private readonly fade = Math.ceil(FADE * sampleRate) | 0;
  /** In frames of the fade, and its direction. */
  private gain: number;
  private step = 1;

  /** `wait` is the frames of silence before its first. If it is negative, so many are late. */
  constructor(
    readonly output: number,
    private wait: number,
    room: number,
    fadesIn: boolean,
  ) {
    this.queue = new FrameQueue(1, room);
    this.gain = fadesIn ? 0 : this.fade;
  }

  get hasFadedOut(): boolean {
    return this.step < 0 && this.gain === 0;
  }

  fadeOut(): void {
    this.step = -1;
  }

  /** Its first frame comes so many sooner than was thought. */
  hasten(frames: number): void {
    this.wait -= frames;
  }

  /** It adds to the output, where a band that had the same index may be fading out. */
  play(outputs: readonly Channels[], start: number, frames: number): void {
    const { queue, fade, step } = this;
    this.dropLate();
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
    if (step < 0 && count === 0) this.gain = 0;
  }

  dropLate(): void {
    const late = Math.max(0, Math.min(-this.wait, this.queue.length)) | 0;
    this.queue.dropOldest(late);
    this.wait += late;
  }
}
