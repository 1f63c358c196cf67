/** From candidates to a plan. */

import type { Platform } from '../kernels/kernels.js';
import type { Plan } from '../model/plan.js';
import { encodeStage, type Stage } from '../model/stage.js';
import { toDecibels } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';
import { costOf, preparationCost } from './cost.js';
import type { OperationCounts } from './operation-counts.js';
import type { Constraints } from './options.js';

/** How long a resampler or a bank may wait for a block by default, in seconds. */
export const DEFAULT_BLOCK_DELAY = 0.003;

/** So that a budget copied from a plan or a message is never short by a rounding error. */
export const SLACK = 1e-12;

/** Nanoseconds for one call on the audio thread: under half a quantum on a machine that is five times slower. */
const LONGEST_CALL = 250_000;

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

/** For a whole signal, delay is nothing and preparing `rows` of coefficients counts. */
export function chooseFastest(
  candidates: readonly Candidate[],
  latencyBudget: number | undefined,
  { frames, quantum, realTime }: Constraints,
  rows: number,
): Candidate | undefined {
  const fitting = within(candidates, latencyBudget);
  if (frames === Infinity) return cheapest(realTime ? withoutLongBlocks(fitting, quantum) : fitting);
  const total = ({ cost, stages }: Candidate): number =>
    stages.reduce((sum, stage) => sum + rows * preparationCost(stage), cost * (frames + stages[0].blockSize));
  return fitting.map((each) => ({ each, time: total(each) })).sort((a, b) => a.time - b.time)[0]?.each;
}

/** A block is computed within one call. Where no plan does that quickly, those that come close are kept. */
function withoutLongBlocks(candidates: readonly Candidate[], quantum: number): Candidate[] {
  const callTime = ({ cost, stages }: Candidate): number => cost * Math.max(quantum, stages[0].blockSize);
  const least = candidates.reduce((time, each) => Math.min(time, callTime(each)), Infinity);
  return candidates.filter((each) => callTime(each) <= Math.max(LONGEST_CALL, 1.5 * least));
}

function within(candidates: readonly Candidate[], latencyBudget = Infinity): Candidate[] {
  return candidates.filter((each) => latencyOf(each) <= latencyBudget + SLACK);
}

function latencyOf({ blockDelay, filterDelay }: Candidate): number {
  return blockDelay + filterDelay;
}

/**
 * The cheapest candidate within the budget. More delay is taken only if it saves time and costs no
 * more multiplications, so a larger budget never gives a costlier plan by either measure.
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

/** Rounded up, so that the figure shown works as a budget. */
export function showSeconds(seconds: number): string {
  const scale = 10 ** (2 - Math.floor(Math.log10(seconds || 1)));
  return `${Number((Math.ceil(seconds * scale - 1e-9) / scale).toPrecision(3))} s`;
}

/** `cure` is what would lower the least latency. */
export function refuseBudget(latencyBudget: number, least: number, subject: string, cure: string): never {
  if (least === Infinity) {
    throw new BinfoldError(
      'block-condition',
      `No plan for ${subject} fits within memory. Leave method, blockSize and partitions to the planner, or use fewer taps or bands.`,
    );
  }
  throw new BinfoldError(
    'latency-budget',
    `latencyBudget is ${latencyBudget} s, but ${subject} needs at least ${showSeconds(least)}. Raise the budget${cure && `, or ${cure}`}.`,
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
