import type { Engine } from '../../engine/engine.js';
import { NO_CHANNELS } from '../../model/channels.js';
import { times } from '../../shared/arithmetic.js';
import { FrameQueue } from '../frame-queue.js';
import { ramp } from '../ramp.js';
import type { ChunkQueue } from './chunk-queue.js';

/** The duration of a fade, in seconds. It is long enough to avoid a click, and short enough not to hide a sound. */
export const FADE = 0.005;

export interface ReplyResamplerSettings {
  readonly inputRate: number;
  /** The most input frames that are passed to the engine in one call. */
  readonly inputQuantum: number;
  /** Extra output frames to play after the input ends, so that the filter's tail is not cut off. */
  readonly ringOut: number;
}

/** A player's resampler for one input rate. Converted frames wait in `ready` until they are played. */
export class ReplyResampler {
  readonly ready: FrameQueue;
  /** The length of a fade, in input frames. */
  readonly fade: number;
  /**
   * The output frames that remain to be played from the input that the engine has received. This includes frames that
   * are still inside the engine. The count may be fractional.
   */
  pendingFrames = 0;
  /** How far the current fade-in has got, in input frames. It equals `fade` when no fade-in is in progress. */
  private faded: number;
  private trim = 0;
  private readonly ratio: number;
  private readonly scratch: Float32Array[];

  /** `maxFramesPerPull` is the largest number of frames that the player takes from `ready` at once. */
  constructor(
    readonly engine: Engine,
    readonly settings: ReplyResamplerSettings,
    outputRate: number,
    maxFramesPerPull: number,
  ) {
    const { inputRate, inputQuantum } = settings;
    const channels = engine.routing.outputs;
    this.ratio = outputRate / inputRate;
    this.fade = Math.ceil(FADE * inputRate) | 0;
    this.faded = this.fade;
    this.scratch = times(channels, () => new Float32Array(inputQuantum));
    this.ready = new FrameQueue(
      channels,
      2 * (maxFramesPerPull + engine.maxOutput(this.fade) + engine.maxOutput(inputQuantum)),
    );
  }

  /** Input frames that were given to the engine but have not been played yet. */
  get unplayed(): number {
    return Math.max(0, Math.round(this.pendingFrames / this.ratio));
  }

  /**
   * Converts up to `most` input frames from the queue, and returns how many it converted. With `fadingOut`, the frames
   * are part of a fade that reaches silence after `most` frames.
   */
  convert(queue: ChunkQueue, most: number, fadingOut: boolean): number {
    const { scratch, fade } = this;
    const frames = Math.min(most, this.settings.inputQuantum) | 0;
    queue.take(scratch, frames);
    if (this.faded < fade) ramp(scratch, 0, frames, this.faded + 1, 1, fade);
    if (fadingOut) ramp(scratch, 0, frames, most, -1, fade);
    this.faded = Math.min(fade, this.faded + frames);
    this.ready.fill(this.engine, scratch, 0, frames);
    this.pendingFrames += (frames * this.ratio) / (1 + this.trim / 1e6);
    return frames;
  }

  /** Converts `frames` input frames while fading them out. The input that is converted next fades in. */
  fadeOut(queue: ChunkQueue, frames: number): void {
    for (let left = frames | 0; left > 0; ) left -= this.convert(queue, left, true);
    this.faded = 0;
  }

  feedSilence(): void {
    this.ready.fill(this.engine, NO_CHANNELS, 0, this.settings.inputQuantum);
  }

  setTrim(partsPerMillion: number): void {
    this.trim = partsPerMillion;
    this.engine.trim(partsPerMillion);
  }

  begin(fadesIn: boolean): void {
    this.faded = fadesIn ? 0 : this.fade;
  }

  stop(): void {
    this.engine.reset();
    this.ready.clear();
    this.pendingFrames = 0;
  }
}
