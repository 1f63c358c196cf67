import { ChangeableEngine } from '../engine/changeable-engine.js';
import type { Plan } from '../model/plan.js';
import type { Shape } from '../model/stage.js';
import { type AudioInput, inShape, isAudioBuffer, type SameShape } from '../pcm/audio.js';
import { type Constraints, resolveConstraints, STREAM_OPTIONS, withFallback } from '../planner/options.js';
import { load, loadEngine } from '../prepare/engine.js';
import {
  checkFilterOptions,
  checkTapRouting,
  type FilterOptions,
  type FilterSettings,
  planRows,
  prepareFilter,
  prepareRows,
  type Rows,
  TAP_OPTIONS,
} from '../prepare/filter.js';
import { checkFade, RunningPlan, type SetTapsOptions } from '../prepare/tap-change.js';
import { checkTaps, type Taps } from '../prepare/taps.js';
import { checkWholeSignal, runWhole, wholeConstraints } from '../prepare/whole.js';
import { SwitchingFilter } from '../runtime/filter/switching-filter.js';
import { checkOptions } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type MultichannelOptions, type MultichannelResults, MultirateStream, type Stream } from './stream.js';

/** A running filter. */
export interface FilterStream extends Stream {
  /**
   * Crossfades to new taps of any length, from the next call on. They act on the input that came before,
   * as far back as the longest taps so far reached. `plan` and `maxOutputFrames` may change.
   */
  setTaps(taps: Taps, options?: SetTapsOptions): void;
}

/** The length of `scipy.signal.upfirdn`. No input gives no output. */
function filteredLength(frames: number, tapCount: number, { up, down }: Shape): number {
  return frames === 0 ? 0 : Math.ceil(((frames - 1) * up + tapCount) / down);
}

function changeableEngine(settings: FilterSettings, rows: Rows, constraints: Constraints): ChangeableEngine {
  return withFallback(constraints, (chosen) => {
    const { plan, routing, coefficients } = runSteps(planRows(settings, rows, chosen));
    return load(new ChangeableEngine(plan, routing), coefficients);
  });
}

class SwitchingStream extends MultirateStream<SwitchingFilter> implements FilterStream {
  private running: RunningPlan;
  private readonly shape: Shape;

  constructor(
    engine: ChangeableEngine,
    private readonly settings: FilterSettings,
    private readonly constraints: Constraints,
  ) {
    const [shape] = engine.plan.stages;
    // Taps shorter than `up` end before the next input frame is due.
    const maxHeldZeros = shape.up > 1 ? Math.ceil(shape.up / shape.down) : 0;
    super(
      new SwitchingFilter(engine, constraints.quantum),
      engine.routing,
      settings.hasRate ? settings.sampleRate : undefined,
      maxHeldZeros,
    );
    this.running = new RunningPlan(engine.plan, engine.routing);
    this.shape = shape;
  }

  get plan(): Plan {
    return this.running.plan;
  }

  setTaps(taps: Taps, options?: SetTapsOptions): void {
    this.checkOpen();
    const { settings, constraints, running } = this;
    const { fadeFrames, hurriedFrames } = checkFade(options, (settings.sampleRate * settings.up) / settings.down);
    const response = checkTaps(taps);
    checkTapRouting(settings, response);
    const rows = runSteps(prepareRows(settings, response, constraints));
    const change = { tapCount: rows.rows[0].length, fadeFrames, hurriedFrames, pace: Infinity, serial: 0 };
    if (running.canSwapInPlace(rows, this.converter.holdsOutput)) {
      this.converter.swapInPlace([...running.transform(rows)], change);
      running.adopt(rows);
    } else {
      const engine = changeableEngine(settings, rows, constraints);
      this.converter.switchTo(engine, change);
      this.running = new RunningPlan(engine.plan, engine.routing);
    }
  }

  protected lengthFor(inputFrames: number): number {
    return filteredLength(inputFrames, this.converter.tapCount, this.shape);
  }
}

function checkStreamOptions(options: FilterOptions): ReturnType<typeof checkFilterOptions> {
  warnOfUnknown('a filter', options, [...STREAM_OPTIONS, ...TAP_OPTIONS, 'up', 'down', 'sampleRate']);
  return checkFilterOptions(options, 1);
}

/** The plan that {@link createFilter} would run. */
export function planFilter(options: FilterOptions): Plan {
  const { settings, response } = checkStreamOptions(options);
  return runSteps(prepareFilter(settings, response, resolveConstraints(options))).plan;
}

/**
 * A streaming FIR filter or convolver, at any rational ratio.
 * @example createFilter({ taps: [0.25, 0.5, 0.25] }).process(samples)
 */
export function createFilter(options: FilterOptions & MultichannelOptions): MultichannelResults & FilterStream;
export function createFilter(options: FilterOptions): FilterStream;
export function createFilter(options: FilterOptions): FilterStream {
  const { settings, response } = checkStreamOptions(options);
  const constraints = resolveConstraints(options);
  return new SwitchingStream(
    changeableEngine(settings, runSteps(prepareRows(settings, response, constraints)), constraints),
    settings,
    constraints,
  );
}

/** Options of {@link convolve} and {@link upfirdn}. */
export type ConvolveOptions = Omit<FilterOptions, 'taps' | 'channels' | 'up' | 'down'>;

/** Upsamples, filters and decimates a whole signal, with the values and length of `scipy.signal.upfirdn`. */
export function upfirdn(
  taps: Taps,
  signal: AudioInput,
  up: number | undefined,
  down: number | undefined,
  options: ConvolveOptions & MultichannelOptions,
): Float32Array<ArrayBuffer>[];
export function upfirdn<Input extends AudioInput>(
  taps: Taps,
  signal: Input,
  up?: number,
  down?: number,
  options?: ConvolveOptions,
): SameShape<Input>;
export function upfirdn<Input extends AudioInput>(
  taps: Taps,
  signal: Input,
  up = 1,
  down = 1,
  options: ConvolveOptions = {},
): SameShape<Input> {
  const inputs = checkWholeSignal(signal, checkOptions(options, "{ method: 'direct' }"), options.sampleRate);
  const { sampleRate = isAudioBuffer(signal) ? signal.sampleRate : undefined } = options;
  warnOfUnknown('a convolution', options, [...STREAM_OPTIONS, 'channels', 'matrix', 'normalize', 'sampleRate'], {
    up: 'It is an argument of upfirdn',
    down: 'It is an argument of upfirdn',
  });
  const { settings, response } = checkFilterOptions(
    { ...options, sampleRate, taps, up, down, channels: inputs.length },
    1,
  );
  const frames = inputs[0].length;
  const engine = withFallback(wholeConstraints(options, frames + response.rows[0].length / up), (constraints) =>
    loadEngine(runSteps(prepareFilter(settings, response, constraints))),
  );
  const length = filteredLength(frames, engine.tapCount, engine.plan.stages[0]);
  return inShape(runSteps(runWhole(engine, inputs, length)), !ArrayBuffer.isView(signal));
}

/** The full convolution of a whole signal: `length + taps - 1` frames. */
export function convolve(
  signal: AudioInput,
  taps: Taps,
  options: ConvolveOptions & MultichannelOptions,
): Float32Array<ArrayBuffer>[];
export function convolve<Input extends AudioInput>(
  signal: Input,
  taps: Taps,
  options?: ConvolveOptions,
): SameShape<Input>;
export function convolve<Input extends AudioInput>(
  signal: Input,
  taps: Taps,
  options?: ConvolveOptions,
): SameShape<Input> {
  return upfirdn(taps, signal, 1, 1, options);
}
