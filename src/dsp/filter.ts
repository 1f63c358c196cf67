import { ChangeableEngine } from '../engine/changeable-engine.js';
import type { Plan } from '../model/plan.js';
import type { Shape } from '../model/stage.js';
import { type Constraints, resolveConstraints, STREAM_OPTIONS, withFallback } from '../planner/options.js';
import { load } from '../prepare/engine.js';
import {
  checkFilterOptions,
  checkTapRouting,
  type FilterOptions,
  type FilterSettings,
  filteredLength,
  planRows,
  prepareFilter,
  prepareRows,
  type Rows,
  TAP_OPTIONS,
} from '../prepare/filter.js';
import { checkFade, RunningPlan, type SetTapsOptions } from '../prepare/tap-change.js';
import { checkTaps, type Taps } from '../prepare/taps.js';
import { SwitchingFilter } from '../runtime/filter/switching-filter.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type MultichannelOptions, type MultichannelResults, MultirateStream, type Stream } from './stream.js';

/** A stream that runs an FIR filter. */
export interface FilterStream extends Stream {
  /**
   * Crossfades to new taps of any length, starting with the next call of `process`. The new taps also apply to past
   * input. The stream stores as much past input as its longest impulse response so far needs. `plan` and
   * `maxOutputFrames` may change.
   *
   * @param taps - The new taps. The number of impulse responses must suit the stream's `channels` or `matrix`.
   * @param options - The duration of the crossfade.
   * @throws A `BinfoldError` if the taps are invalid or the stream is disposed. After invalid taps, the old taps stay
   *   in use.
   */
  setTaps(taps: Taps, options?: SetTapsOptions): void;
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
    // Each input frame gives `up` upsampled frames. With fewer taps than `up`, the last of those are zeros. After the
    // final input frame, such zeros are not part of the result, so the stream withholds them until more input arrives.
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
    if (running.canSwapInPlace(rows, this.filter.holdsOutput)) {
      this.filter.swapInPlace([...running.transform(rows)], change);
      running.adopt(rows);
    } else {
      const engine = changeableEngine(settings, rows, constraints);
      this.filter.switchTo(engine, change);
      this.running = new RunningPlan(engine.plan, engine.routing);
    }
  }

  protected lengthFor(inputFrames: number): number {
    return filteredLength(inputFrames, this.filter.tapCount, this.shape);
  }
}

function checkStreamOptions(options: FilterOptions): ReturnType<typeof checkFilterOptions> {
  warnOfUnknown('a filter', options, [...STREAM_OPTIONS, ...TAP_OPTIONS, 'up', 'down', 'sampleRate']);
  return checkFilterOptions(options, 1);
}

/**
 * Returns the plan that {@link createFilter} would run, without creating a filter.
 *
 * @param options - The same options as for `createFilter`.
 * @returns The plan, as plain JSON data.
 * @throws A `BinfoldError` if an option or the taps are invalid, or if no plan fits the options.
 * @example
 * ```ts
 * const plan = planFilter({ taps: new Float32Array(48000).fill(0.001), latencyBudget: 0.01 });
 * console.log(describePlan(plan));
 * ```
 */
export function planFilter(options: FilterOptions): Plan {
  const { settings, response } = checkStreamOptions(options);
  return runSteps(prepareFilter(settings, response, resolveConstraints(options))).plan;
}

/**
 * Creates a streaming FIR filter, which can also change the sample rate by a factor of `up / down`.
 *
 * @param options - The taps, the number of channels, and the factors `up` and `down`.
 * @returns A stream. With several channels, each result is a list with one array per channel.
 * @throws A `BinfoldError` if an option or the taps are invalid, or if no plan fits the options.
 * @example
 * ```ts
 * const filter = createFilter({ taps: [0.25, 0.5, 0.25] });
 * const output = filter.process(Float32Array.of(1, 0, 0, 0));
 * const tail = filter.flush();
 * filter.dispose();
 * ```
 */
export function createFilter(options: FilterOptions & MultichannelOptions): MultichannelResults & FilterStream;
/** Creates a streaming FIR filter that returns one array for one input array, and a list of channels for a list. */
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
