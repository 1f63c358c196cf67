import { antiAliasPrototype, designAntiAlias } from '../design/prototype.js';
import { type Backend, BIN_GROUP } from '../kernels/kernels.js';
import { chooseRadices } from '../kernels/radices.js';
import { realFftFor } from '../kernels/simd/real-fft.js';
import type { Plan } from '../model/plan.js';
import { sharedRow } from '../model/routing.js';
import { sliceBins } from '../model/sizes.js';
import { directStage, type Shape, type Stage } from '../model/stage.js';
import { fromDecibels, sampled } from '../shared/arithmetic.js';
import { memoize } from '../shared/memoize.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { waitingFrames } from './block-sizes.js';
import {
  type Candidate,
  candidate,
  chooseFastest,
  DEFAULT_BLOCK_DELAY,
  latencyOf,
  leastLatency,
  refuseBudget,
  SLACK,
  showSeconds,
  toPlan,
} from './choose.js';
import { OperationCounts } from './operation-counts.js';
import type { Constraints } from './options.js';
import { analyzeOmission, isAccurate, type Lowpass, type OmissionBound, omissionError, prune } from './pruning.js';
import { ratioOf } from './ratio.js';
import { interpolatorOf, listRoutes, type ResamplerSpecification, type Route } from './resampler-routes.js';
import { FLOAT32_ERROR, platformFor, roundingError } from './rounding.js';
import { checkForcedSizes, fitsMemory, uniformStages } from './uniform-stages.js';

/**
 * Pruning means skipping the FFT bins in a filter's stopband. The analysis of its error samples the anti-alias filter
 * this many times for each frame of the lower sample rate. The exact number has little effect on the error bound.
 */
const ANALYZED_PHASES = 16;
/** A safety factor on the error bound, because a real plan samples the filter at other times than the analysis does. */
const PHASE_MARGIN = 1.6;
/**
 * Signals with fewer frames than this are not pruned, because the error analysis would take more time than pruning
 * saves.
 */
const MIN_PRUNED_FRAMES = 2 ** 17;
/** A filter that spans more input frames than this may be faster in several partitions, which fit the cache. */
const LONGEST_WHOLE_FILTER = 2 ** 13;
/**
 * The smallest blocks to try, as fractions of the largest allowed block. The first applies to a stream without a
 * `latencyBudget`, and the second to a whole signal. Smaller blocks are never the fastest.
 */
const LEAST_DEFAULT_BLOCK = 0.4;
const LEAST_WHOLE_BLOCK = 1 / 32;

/**
 * The most latency that a drooping second stage may add if there is no `latencyBudget`, in seconds. That stage is
 * faster, but a caller who sets no budget expects a low latency.
 */
const MAX_DROOP_DELAY = 0.001;

type RouteCandidate = Candidate & Pick<Route, 'droops'>;

const omissionOf = memoize((attenuation: number, passband: number, backend: Backend): OmissionBound => {
  const prototype = antiAliasPrototype({ attenuation, passband }, 'linear');
  const tapCount = Math.floor(prototype.length * ANALYZED_PHASES) + 1;
  const taps = sampled(tapCount, (index) => prototype.at(index / ANALYZED_PHASES));
  return analyzeOmission(taps, ANALYZED_PHASES, realFftFor(backend));
});

function lowpassOf({ inputRate, outputRate, quality }: ResamplerSpecification, backend: Backend): Lowpass {
  return {
    gain: 1,
    boundFor({ fftSize, keptBins }) {
      const lowerFrames = (fftSize * Math.min(inputRate, outputRate)) / inputRate;
      const cutoff = Math.min(4, keptBins / lowerFrames);
      const bound = omissionOf(quality.attenuation, quality.passband, backend);
      return PHASE_MARGIN * bound(cutoff / ANALYZED_PHASES, lowerFrames * ANALYZED_PHASES);
    },
  };
}

function pruneAntiAlias(specification: ResamplerSpecification, stage: Stage, { backend, frames }: Constraints): Stage {
  if (frames < MIN_PRUNED_FRAMES) return stage;
  if (stage.kind !== 'uniform' || stage.method !== 'overlap-save' || specification.phase !== 'linear') return stage;
  // Skip the pruning analysis, which takes milliseconds, if the block is under a quarter of the FFT. Such a stage is
  // never the fastest.
  if (4 * stage.blockSize < stage.fftSize) return stage;
  const binCounts = [2, 4, 6, 8]
    .filter((aliases) => aliases <= stage.down / 2)
    .map((aliases) => aliases * stage.up * sliceBins(stage));
  const lowpass = lowpassOf(specification, backend);
  return prune(stage, binCounts, (pruned) => isAccurate(pruned, lowpass, specification.quality.attenuation));
}

/**
 * Keeps one stage for each method and FFT size: the stage with the largest block. That stage is the fastest, because an
 * FFT takes the same time however much of it is new input.
 */
function withLargestBlocks(stages: Stage[]): Stage[] {
  const largest = new Map<string, Stage>();
  for (const stage of stages.sort((a, b) => a.blockSize - b.blockSize))
    largest.set(stage.method === 'direct' ? stage.method : `${stage.method} ${stage.fftSize}`, stage);
  return [...largest.values()];
}

/**
 * Lists the candidates for the first stage, which is the anti-alias filter. `longestWait` is the most input frames that
 * may wait for a block to fill. Candidates that are never the fastest are left out, to keep planning quick.
 */
function firstStages(shape: Shape, constraints: Constraints, longestWait: number): Stage[] {
  const { latencyBudget, frames, blockSize, partitions, methods } = constraints;
  const isUnforced = !blockSize && !partitions && methods.length > 1;
  const hasSimdFft = constraints.backend === 'simd' && chooseRadices(BIN_GROUP * shape.up * shape.down, 4);
  // If the SIMD kernels support the FFT lengths of overlap-save, the polyphase method is usually slower.
  const withoutPolyphase =
    isUnforced && hasSimdFft
      ? { ...constraints, methods: methods.filter((method) => method !== 'polyphase-fft') }
      : constraints;
  if (latencyBudget === undefined && longestWait < Infinity) {
    // Without a budget, blocks are short. The polyphase method can then be fastest, except for a small decimation.
    const isSmallDecimation = shape.up === 1 && shape.down < 16;
    return uniformStages(shape, isSmallDecimation ? withoutPolyphase : constraints, longestWait, LEAST_DEFAULT_BLOCK);
  }
  if (longestWait < Infinity || !isUnforced || frames === Infinity || shape.tapCount / shape.up > LONGEST_WHOLE_FILTER)
    return uniformStages(shape, constraints, longestWait);
  // With no limit on the delay, one partition is fastest, so no other count is tried.
  return withLargestBlocks(
    uniformStages(shape, { ...withoutPolyphase, partitions: 1 }, longestWait, LEAST_WHOLE_BLOCK),
  );
}

function routeCandidates(
  specification: ResamplerSpecification,
  route: Route,
  constraints: Constraints,
  blockDelay: number,
): RouteCandidate[] {
  const { inputRate, channels, quality } = specification;
  const { quantum } = constraints;
  const { antiAlias, fractional, advance } = route;
  const routing = sharedRow(channels);
  const longestWait = (blockDelay + SLACK) * inputRate;
  return firstStages(antiAlias, constraints, longestWait)
    .filter((stage) => waitingFrames(stage.blockSize, quantum) <= longestWait)
    .map((stage) => pruneAntiAlias(specification, { ...stage, advance }, constraints))
    .filter((stage) => fitsMemory(stage, 1))
    .map((first) => {
      const stages = fractional ? [first, fractional] : [first];
      const counts = new OperationCounts(platformFor(stages, constraints, quality.attenuation)).addStages(
        stages,
        routing,
        quantum,
      );
      const wait = waitingFrames(first.blockSize, quantum) / inputRate;
      return Object.assign(candidate(stages, counts, wait, route.filterDelay), { droops: route.droops });
    });
}

/**
 * Lists the candidate plans of all routes. A route is one way to split the ratio between one or two filters (stages).
 * `blockDelay` returns the longest wait for a block that a route may have, in seconds. The generator yields between
 * routes, so that the caller can spread the work over several tasks.
 */
function* resamplerCandidates(
  specification: ResamplerSpecification,
  constraints: Constraints,
  blockDelay: (route: Route) => number,
): Steps<RouteCandidate[]> {
  const candidates: RouteCandidate[][] = [];
  yield* designAntiAlias(specification.quality, specification.phase, realFftFor(constraints.backend));
  for (const route of listRoutes(specification, constraints)) {
    yield;
    candidates.push(routeCandidates(specification, route, constraints, blockDelay(route)));
  }
  return candidates.flat();
}

function refuse(specification: ResamplerSpecification, constraints: Constraints): never {
  const { inputRate, outputRate, quality, phase } = specification;
  const leastFor = (variant: ResamplerSpecification): number =>
    leastLatency(
      runSteps(
        resamplerCandidates(variant, constraints, () => (constraints.methods.includes('direct') ? 0 : Infinity)),
      ),
    );
  const least = leastFor(specification);
  if (least === Infinity) checkForcedSizes(listRoutes(specification, constraints)[0].antiAlias, constraints);
  const fix =
    phase === 'linear' && least < Infinity
      ? `use phase: 'minimum' (${showSeconds(leastFor({ ...specification, phase: 'minimum' }))})`
      : 'use a lower quality';
  return refuseBudget(
    constraints.latencyBudget ?? 0,
    least,
    `resampling from ${inputRate} to ${outputRate} Hz at ${quality.attenuation} dB`,
    fix,
  );
}

/** Drops the drooping candidates with over `MAX_DROOP_DELAY` more latency than the fastest candidate without droop. */
function limitDroopLatency(candidates: RouteCandidate[], constraints: Constraints): Candidate[] {
  const flat = chooseFastest(
    candidates.filter(({ droops }) => !droops),
    undefined,
    constraints,
    1,
  );
  return candidates.filter((each) => !each.droops || !flat || latencyOf(each) <= latencyOf(flat) + MAX_DROOP_DELAY);
}

export function* chooseResamplerPlan(specification: ResamplerSpecification, constraints: Constraints): Steps<Plan> {
  const { latencyBudget, quantum } = constraints;
  const { up, down } = ratioOf(specification.inputRate, specification.outputRate);
  if (up === down && !specification.trimmed) {
    const stages = [directStage({ up, down, tapCount: 1 })];
    const counts = new OperationCounts(platformFor(stages, constraints)).addStages(
      stages,
      sharedRow(specification.channels),
      quantum,
    );
    return toPlan(candidate(stages, counts, 0), FLOAT32_ERROR);
  }
  const blockDelay = (route: Route): number => {
    const left = latencyBudget === undefined ? DEFAULT_BLOCK_DELAY : latencyBudget - route.filterDelay;
    return left < constraints.leastWait ? Math.min(left, 0) : left;
  };
  const candidates = yield* resamplerCandidates(specification, constraints, blockDelay);
  const chosen =
    chooseFastest(
      latencyBudget === undefined ? limitDroopLatency(candidates, constraints) : candidates,
      latencyBudget,
      constraints,
      1,
    ) ?? refuse(specification, constraints);
  const boost = interpolatorOf(specification, chosen.stages)?.boost ?? 1;
  // The stages' rounding errors are independent, so their powers add. If the second stage's gain droops, the first
  // stage compensates with a gain of up to `boost`. That gain raises the rounding errors of both stages.
  const rounding = boost * Math.hypot(...chosen.stages.map((stage) => roundingError(stage, chosen.platform.precision)));
  const interpolation = chosen.stages.some((stage) => stage.kind === 'farrow')
    ? fromDecibels(-specification.quality.attenuation - 14)
    : 0;
  return toPlan(
    chosen,
    rounding +
      FLOAT32_ERROR +
      interpolation +
      omissionError(chosen.stages[0], lowpassOf(specification, constraints.backend)),
  );
}
