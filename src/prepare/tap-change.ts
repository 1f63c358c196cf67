import { filterCoefficients } from '../coefficients/chunks.js';
import { allocateValues } from '../coefficients/values.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import { hasSpareCoefficients, rowSize } from '../model/sizes.js';
import { decodeStages, type Stage } from '../model/stage.js';
import { filterError } from '../planner/filter-plan.js';
import { toDecibels } from '../shared/arithmetic.js';
import { checkNumber, checkOptions } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { gainOf, type Rows } from './filter.js';

/** Options of `setTaps`. */
export interface SetTapsOptions {
  /** The duration of the crossfade from the old to the new taps, in seconds, from 0 to 60. Default 0.02. */
  fade?: number;
}

const DEFAULT_FADE = 0.02;

/**
 * Validates the options of `setTaps`. Returns the length of the crossfade (`fadeFrames`), and the length to which an
 * earlier, unfinished crossfade is shortened (`hurriedFrames`). Both are in frames at the output rate, `rate`.
 */
export function checkFade(options: SetTapsOptions = {}, rate: number): { fadeFrames: number; hurriedFrames: number } {
  warnOfUnknown('setTaps', options, ['fade']);
  const fade = checkNumber('fade', checkOptions(options, '{ fade: 0.05 }').fade ?? DEFAULT_FADE, 0, 60, 'seconds');
  return { fadeFrames: Math.round(fade * rate), hurriedFrames: DEFAULT_FADE * rate };
}

/**
 * If new taps are shorter than this fraction of the length that the running engine was planned for, they get a new
 * plan. A plan for the shorter length is cheaper to run.
 */
const MIN_FILL = 1 / 4;

/** Tracks the plan of a filter's newest engine, and the taps that were last swapped into that engine. */
export class RunningPlan {
  private readonly stages: Stage[];
  /**
   * The longest impulse response that can be swapped in, in taps. It is 0 if the engine has no memory for the second
   * set of taps that a crossfade needs.
   */
  private readonly capacity: number;
  /** The cached value of `plan`. */
  private cached: Plan | undefined;
  /** The taps that were swapped in last. They are kept only until `plan` has been computed from them. */
  private rows: Rows | undefined;

  constructor(
    private readonly first: Plan,
    private readonly routing: Routing,
  ) {
    this.stages = decodeStages(first);
    this.capacity = hasSpareCoefficients(this.stages, routing.rows)
      ? this.stages.reduce((sum, { tapCount }) => sum + tapCount, 0)
      : 0;
    this.cached = first;
  }

  /**
   * The plan, updated for the current taps. It is computed on first use, because its error bound takes longer to
   * compute than the swap itself.
   */
  get plan(): Plan {
    const { first, stages } = this;
    const rows = this.rows as Rows;
    this.cached ??= {
      ...first,
      errorDb: toDecibels(filterError(stages, first.precision, runSteps(gainOf(rows, first.backend)))),
      stages: first.stages.map((stage) => ({
        ...stage,
        tapCount: Math.max(0, Math.min(stage.tapCount, rows.rows[0].length - stage.firstTap)),
      })),
    };
    this.rows = undefined;
    return this.cached;
  }

  /**
   * Whether these taps can replace those of the running engine, without building a new engine. `holdsOutput` says that
   * the filter has computed output that it has not yet returned. New taps could not affect that output, so the result
   * is then false.
   */
  canSwapInPlace({ routing, rows: [{ length }] }: Rows, holdsOutput: boolean): boolean {
    const isAlike = routing.rows === this.routing.rows && routing.matrix === this.routing.matrix;
    return isAlike && !holdsOutput && length <= this.capacity && length >= MIN_FILL * this.capacity;
  }

  /** Computes the engine's coefficients for taps that `canSwapInPlace` accepts. */
  transform({ rows }: Rows): Iterable<CoefficientChunk> {
    return filterCoefficients(this.first, rows, this.stages);
  }

  /**
   * Like `transform`, but returns one chunk for each stage of the plan. Fewer arrays in a message mean less garbage
   * collection on the audio thread.
   */
  transformJoined(rows: Rows): CoefficientChunk[] {
    const joined = this.stages.map((stage, index) => ({
      stage: index,
      offset: 0,
      values: allocateValues(this.first, this.routing.rows * rowSize(stage)),
    }));
    for (const { stage, offset, values } of this.transform(rows)) joined[stage].values.set(values, offset);
    return joined;
  }

  /** Records that these taps were swapped in. */
  adopt(rows: Rows): void {
    this.rows = rows;
    this.cached = undefined;
  }
}
