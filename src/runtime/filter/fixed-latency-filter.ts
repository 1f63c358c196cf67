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

/**
 * Whether a stereo input carries only a mono signal. If `upmix` is true, the two channels must be equal. If it is
 * false, the right channel must be silent.
 */
function isUpmixedMono([left, right]: Channels, start: number, frames: number, upmix: boolean): boolean {
  for (let frame = start; frame < start + frames; frame++) if (right[frame] !== (upmix ? left[frame] : 0)) return false;
  return true;
}

/** The length of the fade-out after a reset, in frames: about 10 ms at 44.1 or 48 kHz. */
const RESET_FADE = 512;
/**
 * The longest gap in rendering, in frames, that `skip` fills with silence. Processing a longer gap would take too long
 * for one render quantum.
 */
const MAX_MISSED = 2 ** 13;
/**
 * The `mono` event, which says that the output can become mono again, is sent repeatedly. This is the first interval,
 * in frames.
 */
const FIRST_REPORT_WAIT = 1024;

/**
 * Receives the filter's events. `crossfade-done` comes with the serial number of the finished change of taps. `mono`
 * means that no stereo sound remains in the filter, so the node's output can become mono.
 */
export type FilterListener = (type: 'crossfade-done' | 'mono', serial: number) => void;

/**
 * The filter that a node runs. Each call returns as many frames as it receives, delayed by exactly `delay` frames,
 * whatever block size the engine uses. When the input is silent and the tail has ended, the engine is not run.
 */
export class FixedLatencyFilter {
  readonly filter: SwitchingFilter;
  /** Whether a mono input is copied to both input channels of the filter. */
  upmix = false;
  /** Whether the node's output has as many channels as its input, as for a convolver with a mono impulse response. */
  followsInput = false;
  /** `[input, input]`, for feeding a mono input to both channels. The list is reused to avoid allocation. */
  private readonly pair: Float32Array[] = [new Float32Array(0), new Float32Array(0)];
  /** Delays the output by `delay` frames. Undefined if `delay` is 0. */
  private readonly queue: FrameQueue | undefined;
  /** The faded-out tail from the last reset, which is added to the output. */
  private readonly oldTail: FrameQueue;
  private readonly scratch: Channels;
  /** The number of consecutive silent input frames so far. */
  private silentFrames = 0;
  /** The number of consecutive frames for which a stereo input has held a mono signal. */
  private monoFrames = 0;
  /** Frames until `mono` may be reported again. */
  private untilReport = 0;
  /** The value that `untilReport` gets after the next report. */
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

  /**
   * Whether the two input channels have carried only mono sound for the whole length of the filter's tail. No stereo
   * sound then remains in the filter.
   */
  get isTailMono(): boolean {
    return this.monoFrames > 0 && this.filter.isTailSilent(this.monoFrames - this.delay);
  }

  /**
   * Runs the filter on silence, so that its code is compiled before live audio needs it. A whole number of silent
   * blocks leaves the engine in its initial state, so no reset is needed afterwards.
   */
  warmUp({ plan, routing }: ChangeableEngine): Steps<void> {
    const frames = roundUp(2 * WARM_UP_FRAMES, plan.stages[0].blockSize);
    return warmUp(frames, this.maxFramesPerCall, routing.outputs, (silence, count) =>
      this.render(silence, silence, 0, count),
    );
  }

  /** Filters `frames` frames from index `start`. The caller must fill `outputs` with zeros first. */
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

  /**
   * Discards past input without a click. The start of the tail is computed in advance and faded out. The filter is then
   * cleared, so it can take new input at once while the old tail fades.
   */
  reset(): void {
    const { scratch, maxFramesPerCall } = this;
    for (const samples of scratch) samples.fill(0);
    for (let at = 0; at < RESET_FADE; at += maxFramesPerCall) this.render(NO_CHANNELS, scratch, at, maxFramesPerCall);
    ramp(scratch, 0, RESET_FADE, RESET_FADE - 1, -1, RESET_FADE);
    this.forget();
    this.oldTail.push(scratch, 0, RESET_FADE);
  }

  /**
   * Advances the filter over frames during which the browser did not run the node, as if the input had been silent. A
   * gap longer than `MAX_MISSED` clears the tail instead.
   */
  skip(frames: number): void {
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
   * Reports `mono` to the listener while `isTailMono` is true.
   *
   * The listener then tries to make the node's output mono. That fails while a stereo source is still connected, and a
   * source stays connected for a moment after it ends. So the report is repeated, at intervals that double each time.
   * The interval is reset whenever sound begins or ends, because the source may have changed.
   */
  private watchChannels(inputs: Channels, start: number, frames: number, isQuiet: boolean): void {
    const isMono = isUpmixedMono(inputs, start, frames, this.upmix);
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
