/** Plans a filter with the caller's own taps. These plans use every FFT bin, so their only error is rounding. */

import type { Precision } from '../kernels/kernels.js';
import type { Plan } from '../model/plan.js';
import type { Routing } from '../model/routing.js';
import type { Shape, Stage } from '../model/stage.js';
import { waitingFrames } from './block-sizes.js';
import {
  type Candidate,
  candidate,
  cheapest,
  chooseFastest,
  DEFAULT_BLOCK_DELAY,
  leastLatency,
  refuseBudget,
  SLACK,
  toPlan,
} from './choose.js';
import { nonUniformStages } from './growing-partitions.js';
import { OperationCounts } from './operation-counts.js';
import type { Constraints } from './options.js';
import { FLOAT32_ERROR, platformFor, roundingError } from './rounding.js';
import { blocksFor, checkForcedSizes, fitsMemory, uniformStages } from './uniform-stages.js';

export interface ConvolutionSpecification extends Shape {
  readonly routing: Routing;
  readonly sampleRate: number;
  /** An upper bound on the gain from all inputs together to any one output. */
  readonly gain: number;
}

function filterCandidates(
  specification: ConvolutionSpecification,
  constraints: Constraints,
  latencyBudget: number,
): Candidate[] {
  const { routing, sampleRate, tapCount, up, down } = specification;
  const { quantum, methods, blockSize, partitions } = constraints;
  const longestWait = (latencyBudget + SLACK) * sampleRate;
  const evaluate = (stages: Stage[], rowSamples?: number): Candidate => {
    const counts = new OperationCounts(platformFor(stages, constraints)).addStages(
      stages,
      routing,
      quantum,
      rowSamples,
    );
    return candidate(stages, counts, waitingFrames(stages[0].blockSize, quantum) / sampleRate);
  };
  const lists = uniformStages(specification, constraints, longestWait)
    .filter((stage) => fitsMemory(stage, routing.rows))
    .map((stage) => [stage]);
  if (up === down && methods.includes('overlap-save') && !blockSize && !partitions) {
    const levelCost = (stage: Stage): number => evaluate([stage], 2 * tapCount).cost;
    const headBlocks = blocksFor(specification, constraints, longestWait);
    lists.push(...nonUniformStages(tapCount, routing, headBlocks, constraints, levelCost));
  }
  return lists.map((stages) => evaluate(stages));
}

export function chooseFilterPlan(specification: ConvolutionSpecification, constraints: Constraints): Plan {
  checkForcedSizes(specification, constraints);
  const budget = constraints.latencyBudget ?? (specification.up === specification.down ? 0 : DEFAULT_BLOCK_DELAY);
  const candidates = filterCandidates(specification, constraints, budget);
  let chosen = chooseFastest(candidates, budget, constraints, specification.routing.rows);
  if (!chosen) {
    const all = filterCandidates(specification, constraints, Infinity);
    // If the caller forced a method that cannot meet the default latency budget, use the plan with the least latency. A
    // budget that the caller stated is never exceeded.
    if (constraints.latencyBudget === undefined) chosen = cheapest(all, leastLatency(all));
    chosen ??= refuseBudget(budget, leastLatency(all), 'this filter', 'leave method and blockSize to the planner');
  }
  return toPlan(chosen, filterError(chosen.stages, chosen.platform.precision, specification.gain));
}

export function filterError(stages: readonly Stage[], precision: Precision, gain: number): number {
  return gain * (Math.max(...stages.map((stage) => roundingError(stage, precision))) + FLOAT32_ERROR);
}
