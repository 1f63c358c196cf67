import { checkNumber, checkOptions } from '../checks.js';
import type { Engine } from '../engine/engine.js';
import type { Plan } from '../model/plan.js';
import type { Shape } from '../model/stage.js';
import { type AudioInput, inShape, isAudioBuffer, type SameShape } from '../pcm/audio.js';
import { type Constraints, resolveConstraints, STREAM_OPTIONS, withFallback } from '../planner/options.js';
import { finish } from '../steps.js';
import { SwitchingFilter } from '../streaming/switching-filter.js';
import { warnOfUnknown } from '../unknown-options.js';
import {
  checkResponse,
  type FilterOptions,
  type FilterSettings,
  prepareFilter,
  readFilterOptions,
  TAP_OPTIONS,
} from './prepare-filter.js';
import { type Response, readResponse, type Taps } from './response.js';
import { ConverterStream, loadEngine, type Stream } from './stream.js';
import { readWhole, runWhole, wholeConstraints } from './whole.js';

/** Options of `setTaps`. */
export interface SetTapsOptions {
  /** How long old and new output are crossfaded, in seconds. Default 0.02. */
  fade?: number;
}

/** A running filter. */
export interface FilterStream extends Stream {
  /**
   * Crossfades to new taps of any length, from the next call on. They act on the input that came before,
   * as far back as the longest taps so far reached. `plan` and `maxOutputFrames` may change.
   */
  setTaps(taps: Taps, options?: SetTapsOptions): void;
}

const DEFAULT_FADE = 0.02;

/** The frames that a change of taps takes, at the output's rate. */
export function fadeFrames(options: SetTapsOptions, rate: number): { fadeFrames: number; hurriedFrames: number } {
  warnOfUnknown('setTaps', options, ['fade']);
  const fade = checkNumber('fade', checkOptions(options, '{ fade: 0.05 }').fade ?? DEFAULT_FADE, 0, 60, 'seconds');
  return { fadeFrames: Math.round(fade * rate), hurriedFrames: DEFAULT_FADE * rate };
}

/** The length of `scipy.signal.upfirdn`. No input gives no output. */
function filteredLength(frames: number, tapCount: number, { up, down }: Shape): number {
  return frames === 0 ? 0 : Math.ceil(((frames - 1) * up + tapCount) / down);
}

function filterEngine(settings: FilterSettings, response: Response, constraints: Constraints): Engine {
  return withFallback(constraints, (chosen) => loadEngine(finish(prepareFilter(settings, response, chosen))));
}

class SwitchingStream extends ConverterStream<SwitchingFilter> implements FilterStream {
  constructor(
    engine: Engine,
    private readonly settings: FilterSettings,
    private readonly constraints: Constraints,
  ) {
    const [{ up, down }] = engine.plan.stages;
    // Taps shorter than `up` end before the next input frame is due.
    const mostOwed = up > 1 ? Math.ceil(up / down) : 0;
    super(
      engine.plan,
      new SwitchingFilter(engine, constraints.quantum),
      engine.routing,
      settings.hasRate ? settings.sampleRate : undefined,
      mostOwed,
    );
  }

  setTaps(taps: Taps, options: SetTapsOptions = {}): void {
    this.checkOpen();
    const { settings } = this;
    const fade = fadeFrames(options, (settings.sampleRate * settings.up) / settings.down);
    const response = readResponse(taps);
    checkResponse(settings, response);
    const engine = filterEngine(settings, response, this.constraints);
    this.converter.switchTo(engine, { ...fade, pace: Infinity });
    this.plan = engine.plan;
  }

  protected lengthFor(inputFrames: number): number {
    return filteredLength(inputFrames, this.converter.tapCount, this.plan.stages[0]);
  }
}

function readStreamOptions(options: FilterOptions): ReturnType<typeof readFilterOptions> {
  warnOfUnknown('a filter', options, [...STREAM_OPTIONS, ...TAP_OPTIONS, 'up', 'down', 'sampleRate']);
  return readFilterOptions(options, 1);
}

/** The plan that {@link createFilter} would run. */
export function planFilter(options: FilterOptions): Plan {
  const { settings, response } = readStreamOptions(options);
  return finish(prepareFilter(settings, response, resolveConstraints(options))).plan;
}

/**
 * A streaming FIR filter or convolver, at any rational ratio.
 * @example createFilter({ taps: [0.25, 0.5, 0.25] }).process(samples)
 */
export function createFilter(options: FilterOptions): FilterStream {
  const { settings, response } = readStreamOptions(options);
  const constraints = resolveConstraints(options);
  return new SwitchingStream(filterEngine(settings, response, constraints), settings, constraints);
}

/** Options of {@link convolve} and {@link upfirdn}. */
export type ConvolveOptions = Omit<FilterOptions, 'taps' | 'channels' | 'up' | 'down'>;

/** Upsamples, filters and decimates a whole signal, with the values and length of `scipy.signal.upfirdn`. */
export function upfirdn<Input extends AudioInput>(
  taps: Taps,
  signal: Input,
  up = 1,
  down = 1,
  options: ConvolveOptions = {},
): SameShape<Input> {
  const inputs = readWhole(signal, checkOptions(options, "{ method: 'direct' }"), options.sampleRate);
  const { sampleRate = isAudioBuffer(signal) ? signal.sampleRate : undefined } = options;
  warnOfUnknown('a convolution', options, [...STREAM_OPTIONS, 'channels', 'matrix', 'normalize', 'sampleRate'], {
    up: 'It is an argument of upfirdn',
    down: 'It is an argument of upfirdn',
  });
  const { settings, response } = readFilterOptions(
    { ...options, sampleRate, taps, up, down, channels: inputs.length },
    1,
  );
  const frames = inputs[0].length;
  const engine = filterEngine(settings, response, wholeConstraints(options, frames + response.rows[0].length / up));
  const length = filteredLength(frames, engine.tapCount, engine.plan.stages[0]);
  return inShape(finish(runWhole(engine, inputs, length)), !ArrayBuffer.isView(signal));
}

/** The full convolution of a whole signal: `length + taps - 1` frames. */
export function convolve<Input extends AudioInput>(
  signal: Input,
  taps: Taps,
  options?: ConvolveOptions,
): SameShape<Input> {
  return upfirdn(taps, signal, 1, 1, options);
}
