/**
 * Plans a filter bank. The plan has one stage (one filter) for each band. All stages share one block size and one
 * forward FFT. A stage may be pruned, which means that it skips the FFT bins in its filter's stopband.
 */

import { BIN_GROUP } from '../kernels/kernels.js';
import type { RealFft } from '../kernels/portable/real-fft.js';
import type { Plan } from '../model/plan.js';
import { bandSize, foldedDecimation } from '../model/sizes.js';
import { directStage, type PrunedStage, type Shape, type Stage, type UniformStage } from '../model/stage.js';
import { leastCommonMultiple } from '../shared/arithmetic.js';
import { blockSizes, fftSizes, waitingFrames } from './block-sizes.js';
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
import { OperationCounts } from './operation-counts.js';
import type { Constraints } from './options.js';
import {
  analyzeOmission,
  isAccurate,
  type Lowpass,
  type OmissionBound,
  omissionError,
  type PruningTest,
  prune,
} from './pruning.js';
import { FLOAT32_ERROR, platformFor, roundingError } from './rounding.js';
import { uniformStage } from './uniform-stages.js';

/** A band's low-pass filter. Bands with the same taps share one object, so the filter is analyzed only once. */
export interface BandFilter extends Lowpass {
  readonly taps: Float64Array;
  /** The filter's delay in input frames if binfold designed the filter, or 0 if the caller supplied the taps. */
  readonly addedDelay: number;
}

export interface BankSpecification {
  readonly sampleRate: number;
  /** 1 for a real signal, 2 for I and Q. */
  readonly inputs: number;
  readonly attenuation: number;
  readonly bands: readonly { readonly filter: BandFilter; readonly decimation: number }[];
}

const LARGEST_BLOCK = 2 ** 15;
/** The most coefficients that a plan may hold in all bands together. This limits the plan's memory. */
const MAX_COEFFICIENTS = 2 ** 26;
/** A filter with more taps than this is never pruned, so its pruning error need not be analyzed. */
const LONGEST_ANALYZED = 2 ** 16;
/**
 * A pruned stage uses only a range of FFT bins around its band. The range must start at a multiple of `BIN_GROUP`, so
 * it cannot be centred exactly on the band. This is the largest distance between the two centres, in bins.
 */
const OFF_CENTRE = BIN_GROUP / 2 + 1;
/** A band is pruned only if its inverse FFT has at least this many points. */
const MIN_PRUNED_SLICE = 64;

/**
 * Returns a pruned stage's cutoff: the distance from the band's centre beyond which bins may be omitted, in cycles per
 * frame.
 */
function cutoffOf({ keptBins, fftSize }: PrunedStage): number {
  return (keptBins / 2 - OFF_CENTRE) / fftSize;
}

export function bandFilter(taps: Float64Array, gain: number, addedDelay: number, fft: RealFft): BandFilter {
  let bound: OmissionBound | undefined;
  const boundFor = (stage: PrunedStage): number => {
    bound ??= analyzeOmission(taps, 1, fft);
    return bound(cutoffOf(stage), stage.fftSize);
  };
  return { taps, gain, addedDelay, boundFor };
}

function shapeOf({ filter, decimation }: BankSpecification['bands'][number]): Shape {
  return { up: 1, down: decimation, tapCount: filter.taps.length };
}

/**
 * Returns a function that tests whether a pruned stage is accurate enough. A pruned stage omits the FFT bins beyond a
 * cutoff frequency. Analyzing a cutoff takes an FFT and there are hundreds to test, so earlier results are reused. A
 * higher cutoff omits fewer bins: if one cutoff passes, all higher ones pass, and if it fails, all lower ones fail.
 */
function pruningTest(filter: BandFilter, attenuation: number): PruningTest {
  let [highestFailed, lowestPassed] = [0, Infinity];
  return (stage) => {
    const cutoff = cutoffOf(stage);
    if (cutoff > highestFailed && cutoff < lowestPassed) {
      if (isAccurate(stage, filter, attenuation)) lowestPassed = cutoff;
      else highestFailed = cutoff;
    }
    return cutoff >= lowestPassed;
  };
}

function pruneBand(stage: UniformStage, accepts: PruningTest): Stage {
  const folded = foldedDecimation(stage);
  const slice = stage.fftSize / folded;
  if (stage.partitions > 1 || slice < MIN_PRUNED_SLICE || stage.tapCount > LONGEST_ANALYZED) return stage;
  const binCounts = [1, 2, 4, 8, 16].filter((aliases) => aliases <= folded / 2).map((aliases) => aliases * slice);
  return prune(stage, binCounts, accepts);
}

/**
 * Returns the numbers whose multiples are tried as block sizes. A band is cheapest if the block size is a multiple of
 * its decimation. The list therefore holds the least common multiple of the decimations, the two largest decimations,
 * and 1. A decimation is left out of the common multiple if it would raise that multiple above 1,024.
 */
function commonFactors({ bands }: BankSpecification): number[] {
  const decimations = [...new Set(bands.map((band) => band.decimation))].sort((a, b) => b - a);
  const shared = decimations.reduce(
    (common, each) => (leastCommonMultiple(common, each) <= 1024 ? leastCommonMultiple(common, each) : common),
    1,
  );
  return [...new Set([shared, ...decimations.slice(0, 2), 1])];
}

function spectralStages(specification: BankSpecification, constraints: Constraints, longestWait: number): Stage[][] {
  const { quantum, backend, blockSize: forced } = constraints;
  const longest = Math.max(...specification.bands.map((band) => band.filter.taps.length));
  const shapes = new Map<string, [number, number, number]>();
  for (const factor of commonFactors(specification)) {
    for (const blockSize of forced
      ? [forced]
      : blockSizes(factor, quantum, Math.max(factor, Math.min(LARGEST_BLOCK, 1024 + 8 * longest)))) {
      if (waitingFrames(blockSize, quantum) > longestWait) continue;
      for (const partitionSize of blockSize < longest ? [longest, blockSize] : [longest]) {
        for (const fftSize of fftSizes(blockSize + partitionSize - 1, BIN_GROUP * factor, backend)) {
          shapes.set(`${blockSize} ${fftSize} ${partitionSize}`, [blockSize, fftSize, partitionSize]);
        }
      }
    }
  }
  const { bands, attenuation } = specification;
  const tests = new Map(bands.map(({ filter }) => [filter, pruningTest(filter, attenuation)]));
  return [...shapes.values()].map(([blockSize, fftSize, partitionSize]) => {
    let previous: { band: BankSpecification['bands'][number]; stage: Stage } | undefined;
    return bands.map((band) => {
      const { filter, decimation } = band;
      // Neighbouring bands often have the same filter and decimation, and can then share one stage.
      if (previous?.band.filter === filter && previous.band.decimation === decimation) return previous.stage;
      const stage = uniformStage(shapeOf(band), 'overlap-save', blockSize, fftSize, partitionSize);
      previous = { band, stage: pruneBand(stage, tests.get(filter) as PruningTest) };
      return previous.stage;
    });
  });
}

function bankCandidates(
  specification: BankSpecification,
  constraints: Constraints,
  blockDelay: number,
  filterDelay: number,
): Candidate[] {
  const { sampleRate, bands, inputs, attenuation } = specification;
  const { methods, quantum } = constraints;
  const lists = methods.includes('overlap-save')
    ? spectralStages(specification, constraints, (blockDelay + SLACK) * sampleRate)
    : [];
  if (methods.includes('direct')) lists.push(bands.map((band) => directStage(shapeOf(band))));
  return lists
    .filter((stages) => stages.reduce((sum, stage) => sum + bandSize(stage, inputs), 0) <= MAX_COEFFICIENTS)
    .map((stages) => {
      const counts = new OperationCounts(platformFor(stages, constraints, attenuation)).addBank(
        stages,
        inputs,
        quantum,
      );
      return candidate(stages, counts, waitingFrames(stages[0].blockSize, quantum) / sampleRate, filterDelay);
    });
}

export function chooseBankPlan(specification: BankSpecification, constraints: Constraints): Plan {
  const { latencyBudget } = constraints;
  const filterDelay = Math.max(...specification.bands.map((band) => band.filter.addedDelay)) / specification.sampleRate;
  const blockDelay = latencyBudget === undefined ? DEFAULT_BLOCK_DELAY : latencyBudget - filterDelay;
  const chosen =
    chooseFastest(bankCandidates(specification, constraints, blockDelay, filterDelay), latencyBudget, constraints, 1) ??
    // With very many narrow bands, it can happen that no plan with short blocks fits in memory. If the caller set no
    // latency budget, try again with blocks of any length.
    cheapest(latencyBudget === undefined ? bankCandidates(specification, constraints, Infinity, filterDelay) : []) ??
    refuseBudget(
      latencyBudget ?? 0,
      leastLatency(bankCandidates(specification, constraints, Infinity, filterDelay)),
      'this filter bank',
      'use wider bands or taps of your own',
    );
  const errors = chosen.stages.map((stage, band) => {
    const { filter } = specification.bands[band];
    // I and Q have independent rounding errors, so the error of a complex sample is √2 times as large.
    return (
      Math.SQRT2 * filter.gain * (roundingError(stage, chosen.platform.precision) + FLOAT32_ERROR) +
      omissionError(stage, filter)
    );
  });
  return toPlan(chosen, Math.max(...errors));
}
