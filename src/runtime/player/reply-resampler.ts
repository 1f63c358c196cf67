import type { Engine } from '../../engine/engine.js';
import { NO_CHANNELS } from '../../model/channels.js';
import { times } from '../../shared/arithmetic.js';
import { FrameQueue } from '../frame-queue.js';
import { ramp } from '../ramp.js';
import type { ChunkQueue } from './chunk-queue.js';

/** Fades last this long, in seconds: too long to click, too short to swallow a sound. */
export const FADE = 0.005;

export interface ReplyResamplerSettings {
  readonly inputRate: number;
  /** Input frames in each call of the engine. */
  readonly inputQuantum: number;
  /** Output frames by which the engine's output outlasts its input. */
  readonly ringOut: number;
}

/** A player's resampler for one rate, with the output that it has ready. */
export class ReplyResampler {
  readonly ready: FrameQueue;
  /** Input frames in a fade. */
  readonly fade: number;
  /** Output frames still due for the input that the engine has had. */
  pendingFrames = 0;
  /** How far the fade-in after an underrun or a skip has come. */
  private faded: number;
  private trim = 0;
  private readonly ratio: number;
  private readonly scratch: Float32Array[];

  /** `maxFramesPerPull` is the most output frames that are wanted at a time. */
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

  /** Input frames that the engine has had, and that have not been played. */
  get unplayed(): number {
    return Math.max(0, Math.round(this.pendingFrames / this.ratio));
  }

  /** Converts up to `most` frames, and returns how many. With `fadingOut`, the gain reaches 0 after `most`. */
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

  /** What comes next fades in. */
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
