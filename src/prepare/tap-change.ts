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
  /** How long old and new output are crossfaded, in seconds. Default 0.02. */
  fade?: number;
}

const DEFAULT_FADE = 0.02;

/** The frames that a change of taps takes, at the output's rate. */
export function checkFade(options: SetTapsOptions = {}, rate: number): { fadeFrames: number; hurriedFrames: number } {
  warnOfUnknown('setTaps', options, ['fade']);
  const fade = checkNumber('fade', checkOptions(options, '{ fade: 0.05 }').fade ?? DEFAULT_FADE, 0, 60, 'seconds');
  return { fadeFrames: Math.round(fade * rate), hurriedFrames: DEFAULT_FADE * rate };
}

/** Taps that fill less than this share of a plan get one of their own, which costs less to run. */
const MIN_FILL = 1 / 4;

/** The plan of a filter's latest engine, and the taps that it has been given since. */
export class RunningPlan {
  private readonly stages: Stage[];
  /** The most taps that can be swapped in. */
  private readonly capacity: number;
  private known: Plan | undefined;
  private rows: Rows | undefined;

  constructor(
    private readonly first: Plan,
    private readonly routing: Routing,
  ) {
    this.stages = decodeStages(first);
    this.capacity = hasSpareCoefficients(this.stages, routing.rows)
      ? this.stages.reduce((sum, { tapCount }) => sum + tapCount, 0)
      : 0;
    this.known = first;
  }

  /** The bound on the error takes longer than a change, so it is found only when asked for. */
  get plan(): Plan {
    const { first, stages } = this;
    const rows = this.rows as Rows;
    this.known ??= {
      ...first,
      errorDb: toDecibels(filterError(stages, first.precision, runSteps(gainOf(rows)))),
      stages: first.stages.map((stage) => ({
        ...stage,
        tapCount: Math.max(0, Math.min(stage.tapCount, rows.rows[0].length - stage.firstTap)),
      })),
    };
    return this.known;
  }

  /** A swap cannot reach output that is finished already, so a filter that `holdsOutput` needs a new engine. */
  canSwapInPlace({ routing, rows: [{ length }] }: Rows, holdsOutput: boolean): boolean {
    const isAlike = routing.rows === this.routing.rows && routing.matrix === this.routing.matrix;
    return isAlike && !holdsOutput && length <= this.capacity && length >= MIN_FILL * this.capacity;
  }

  /** The coefficients for taps that fit. */
  transform({ rows }: Rows): Iterable<CoefficientChunk> {
    return filterCoefficients(this.first, rows, this.stages);
  }

  /** The same in one chunk for each stage. Every array in a message is garbage that the audio thread must collect. */
  transformJoined(rows: Rows): CoefficientChunk[] {
    const joined = this.stages.map((stage, index) => ({
      stage: index,
      offset: 0,
      values: allocateValues(this.first, this.routing.rows * rowSize(stage)),
    }));
    for (const { stage, offset, values } of this.transform(rows)) joined[stage].values.set(values, offset);
    return joined;
  }

  adopt(rows: Rows): void {
    this.rows = rows;
    this.known = undefined;
  }
}
