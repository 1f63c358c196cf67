/**
 * Chooses among candidate ways to run a job, and turns the chosen one into a plan. The budget is the most latency that
 * the caller allows.
 */

import type { Platform } from '../kernels/kernels.js';
import type { Plan } from '../model/plan.js';
import { encodeStage, type Stage } from '../model/stage.js';
import { toDecibels } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';
import { costOf, preparationCost } from './cost.js';
import type { OperationCounts } from './operation-counts.js';
import type { Constraints } from './options.js';

/** The longest time that a rate change or a filter bank waits for a block to fill by default, in seconds. */
export const DEFAULT_BLOCK_DELAY = 0.003;

/** Seconds added to a budget, so that a value copied from a plan or a message never fails by a rounding error. */
export const SLACK = 1e-12;

/**
 * The most time that one call on the audio thread should take, in estimated nanoseconds. On a machine five times slower
 * than the one on which the costs in `cost.ts` were measured, this is still under half the duration of a 128-frame
 * render quantum.
 */
const LONGEST_CALL = 250_000;

/** One way to run a job. Delays are in seconds. `cost`, in nanoseconds, and `multiplies` are for each input frame. */
export interface Candidate {
  readonly stages: readonly Stage[];
  readonly platform: Platform;
  readonly blockDelay: number;
  readonly filterDelay: number;
  readonly cost: number;
  readonly multiplies: number;
}

export function candidate(stages: Stage[], counts: OperationCounts, blockDelay: number, filterDelay = 0): Candidate {
  return {
    stages,
    platform: counts.platform,
    blockDelay,
    filterDelay,
    cost: costOf(counts),
    multiplies: counts.multiplies,
  };
}

/**
 * Returns the fastest candidate within the latency budget, or `undefined` if none fits. For a stream, the function
 * `cheapest` makes the choice. For a signal of known length, the candidate with the least total time wins. That time
 * includes preparing the coefficients of `rows` impulse responses.
 */
export function chooseFastest(
  candidates: readonly Candidate[],
  latencyBudget: number | undefined,
  { frames, quantum, realTime }: Constraints,
  rows: number,
): Candidate | undefined {
  const fitting = within(candidates, latencyBudget);
  if (frames === Infinity) return cheapest(realTime ? withoutLongBlocks(fitting, quantum) : fitting);
  const total = ({ cost, stages, platform }: Candidate): number =>
    stages.reduce((sum, stage) => sum + rows * preparationCost(stage, platform), cost * (frames + stages[0].blockSize));
  return fitting.map((each) => ({ each, time: total(each) })).sort((a, b) => a.time - b.time)[0]?.each;
}

/**
 * Drops the candidates whose blocks take too long for the audio thread, where a whole block is computed in one call. If
 * even the quickest candidate takes too long, the limit is raised to 1.5 times that candidate's time.
 */
function withoutLongBlocks(candidates: readonly Candidate[], quantum: number): Candidate[] {
  const callTime = ({ cost, stages }: Candidate): number => cost * Math.max(quantum, stages[0].blockSize);
  const least = candidates.reduce((time, each) => Math.min(time, callTime(each)), Infinity);
  return candidates.filter((each) => callTime(each) <= Math.max(LONGEST_CALL, 1.5 * least));
}

function within(candidates: readonly Candidate[], latencyBudget = Infinity): Candidate[] {
  return candidates.filter((each) => latencyOf(each) <= latencyBudget + SLACK);
}

export function latencyOf({ blockDelay, filterDelay }: Candidate): number {
  return blockDelay + filterDelay;
}

/**
 * Returns the cheapest candidate within the budget. A candidate with more delay wins only if it saves time and needs no
 * more multiplications. A larger budget therefore never gives a slower plan, or one with more multiplications.
 */
export function cheapest(candidates: readonly Candidate[], latencyBudget = Infinity): Candidate | undefined {
  const fitting = within(candidates, latencyBudget);
  fitting.sort((a, b) => latencyOf(a) - latencyOf(b) || a.cost - b.cost);
  let best: Candidate | undefined;
  for (const each of fitting) if (!best || (each.cost < best.cost && each.multiplies <= best.multiplies)) best = each;
  return best;
}

export function leastLatency(candidates: readonly Candidate[]): number {
  return candidates.reduce((least, each) => Math.min(least, latencyOf(each)), Infinity);
}

/** Formats a time for a message. The value is rounded up, so that it works when the reader copies it as a budget. */
export function showSeconds(seconds: number): string {
  const scale = 10 ** (2 - Math.floor(Math.log10(seconds || 1)));
  return `${Number((Math.ceil(seconds * scale - 1e-9) / scale).toPrecision(3))} s`;
}

/**
 * Throws the error for a budget that no plan meets. `least` is the lowest latency of any candidate, or `Infinity` if
 * there is no candidate. `fix` tells the reader how to lower that latency.
 */
export function refuseBudget(latencyBudget: number, least: number, subject: string, fix: string): never {
  if (least === Infinity) {
    throw new BinfoldError(
      'block-condition',
      `No plan for ${subject} fits within memory. Leave method, blockSize and partitions to the planner, or use fewer taps or bands.`,
      { option: 'blockSize' },
    );
  }
  throw new BinfoldError(
    'latency-budget',
    `latencyBudget is ${latencyBudget} s, but ${subject} needs at least ${showSeconds(least)}. Raise the budget${fix && `, or ${fix}`}.`,
    { option: 'latencyBudget' },
  );
}

export function toPlan(chosen: Candidate, error: number): Plan {
  const { platform, blockDelay, filterDelay, multiplies, cost, stages } = chosen;
  return {
    ...platform,
    latency: latencyOf(chosen),
    blockDelay,
    filterDelay,
    multipliesPerFrame: multiplies,
    cost,
    errorDb: toDecibels(error),
    stages: stages.map(encodeStage),
  };
}
