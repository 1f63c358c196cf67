import type { ChangeableEngine } from '../../engine/changeable-engine.js';
import { type Channels, NO_CHANNELS } from '../../model/channels.js';
import { addShare } from '../../pcm/downmix.js';
import { roundUp, times } from '../../shared/arithmetic.js';
import type { Steps } from '../../shared/steps.js';
import { FrameQueue } from '../frame-queue.js';
import { ramp } from '../ramp.js';
import { WARM_UP_FRAMES, warmUp } from '../warm-up.js';
import { SwitchingFilter } from './switching-filter.js';

function isSilent(inputs: Channels, start: number, frames: number): boolean {
  for (let channel = 0; channel < inputs.length; channel++) {
    const samples = inputs[channel];
    for (let frame = start; frame < start + frames; frame++) if (samples[frame] !== 0) return false;
  }
  return true;
}

function areAlike([left, right]: Channels, start: number, frames: number, upmix: boolean): boolean {
  for (let frame = start; frame < start + frames; frame++) if (right[frame] !== (upmix ? left[frame] : 0)) return false;
  return true;
}

/** Frames over which a reset fades the tail out: 10 ms at the usual rates. */
const RESET_FADE = 512;
/** More missed frames than this would take too long to run through in one quantum. */
const MAX_MISSED = 2 ** 13;
const FIRST_REPORT_WAIT = 1024;

/** What a filter tells its processor. `mono` means that {@link FixedLatencyFilter.isTailMono} holds. */
export type FilterListener = (type: 'crossfade-done' | 'mono', serial: number) => void;

/** Gives a quantum for each quantum, `delay` frames late whatever the blocks. Once its tail has rung out, it idles. */
export class FixedLatencyFilter {
  readonly filter: SwitchingFilter;
  /** Whether a mono input feeds both channels, and whether the output's channels follow the input's. */
  upmix = false;
  followsInput = false;
  private readonly pair: Float32Array[] = [new Float32Array(0), new Float32Array(0)];
  private readonly queue: FrameQueue | undefined;
  /** What was ringing at the last reset, fading out. */
  private readonly oldTail: FrameQueue;
  private readonly scratch: Channels;
  private silentFrames = 0;
  private monoFrames = 0;
  /** Frames until `mono` may be reported, and the wait after that. */
  private untilReport = 0;
  private reportWait = FIRST_REPORT_WAIT;

  constructor(
    engine: ChangeableEngine,
    quantum: number,
    private readonly maxFramesPerCall: number,
    private readonly delay: number,
    private readonly listener: FilterListener,
  ) {
    const { outputs } = engine.routing;
    this.filter = new SwitchingFilter(engine, quantum, (serial) => listener('crossfade-done', serial));
    this.oldTail = new FrameQueue(outputs, RESET_FADE + maxFramesPerCall);
    this.scratch = times(outputs, () => new Float32Array(RESET_FADE + maxFramesPerCall));
    if (delay > 0) this.queue = FrameQueue.delayed(outputs, delay, maxFramesPerCall);
  }

  /** Whether a stereo input has been as good as mono for a whole tail. */
  get isTailMono(): boolean {
    return this.monoFrames > 0 && this.filter.isTailSilent(this.monoFrames - this.delay);
  }

  /** After whole blocks of silence, the engine is as good as new, with no reset to pay for. */
  warmUp({ plan, routing }: ChangeableEngine): Steps<void> {
    const frames = roundUp(2 * WARM_UP_FRAMES, plan.stages[0].blockSize);
    return warmUp(frames, this.maxFramesPerCall, routing.outputs, (silence, count) =>
      this.render(silence, silence, 0, count),
    );
  }

  /** `outputs` must be silent beforehand. */
  render(given: Channels, outputs: Channels, start: number, frames: number): void {
    const { filter, queue, oldTail } = this;
    const inputs = given.length === 1 && this.upmix ? this.pair.fill(given[0]) : given;
    const isQuiet = isSilent(inputs, start, frames);
    if (this.followsInput && given.length === 2) this.watchChannels(given, start, frames, isQuiet);
    else this.monoFrames = 0;
    if (!isQuiet) this.silentFrames = 0;
    else if (oldTail.length === 0 && filter.isTailSilent(this.silentFrames - this.delay)) return;
    else this.silentFrames += frames;
    if (queue) {
      queue.fill(filter, inputs, start, frames);
      queue.take(outputs, start, frames);
    } else {
      filter.process(inputs, start, frames, outputs, start);
    }
    const fading = Math.min(frames, oldTail.length);
    for (let channel = 0; channel < outputs.length && fading > 0; channel++)
      addShare(outputs[channel], start, oldTail.channels[channel], oldTail.start, fading, 1);
    oldTail.dropOldest(fading);
  }

  /** The tail is computed ahead and faded, so input that goes on meets a fresh filter at once, with no click. */
  reset(): void {
    const { scratch, maxFramesPerCall } = this;
    for (const samples of scratch) samples.fill(0);
    for (let at = 0; at < RESET_FADE; at += maxFramesPerCall) this.render(NO_CHANNELS, scratch, at, maxFramesPerCall);
    ramp(scratch, 0, RESET_FADE, RESET_FADE - 1, -1, RESET_FADE);
    this.forget();
    this.oldTail.push(scratch, 0, RESET_FADE);
  }

  /** Lets the time pass in which the browser did not run the node. A long gap ends the tail. */
  pass(frames: number): void {
    const { filter, maxFramesPerCall } = this;
    if (filter.isTailSilent(this.silentFrames - this.delay)) return;
    if (frames > MAX_MISSED) this.forget();
    else
      for (let done = 0; done < frames; done += maxFramesPerCall)
        this.render(NO_CHANNELS, this.scratch, 0, maxFramesPerCall);
  }

  release(): void {
    this.filter.release();
  }

  private forget(): void {
    this.filter.reset();
    this.oldTail.clear();
    this.queue?.clear();
    this.queue?.push(NO_CHANNELS, 0, this.delay);
  }

  /**
   * A source that has ended stays connected for a moment, so the report is repeated, at twice the interval each time.
   * Sound that begins or ends may come from another source, and starts that anew.
   */
  private watchChannels(inputs: Channels, start: number, frames: number, isQuiet: boolean): void {
    const isMono = areAlike(inputs, start, frames, this.upmix);
    this.monoFrames = isMono ? Math.min(this.monoFrames + frames, 2 ** 29) : 0;
    this.untilReport = Math.max(0, this.untilReport - frames);
    if (!isMono || isQuiet !== this.silentFrames > 0) {
      this.untilReport = 0;
      this.reportWait = FIRST_REPORT_WAIT;
    }
    if (this.untilReport > 0 || !this.isTailMono) return;
    this.untilReport = this.reportWait;
    this.reportWait = Math.min(2 * this.reportWait, 2 ** 29);
    this.listener('mono', 0);
  }
}
