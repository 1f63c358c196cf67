/**
 * Computes the coefficients that an engine loads for a plan. The functions are generators, so each chunk is computed
 * only when it is requested. A row is one impulse response, and a stage is one filter of the plan.
 */

import type { Interpolator } from '../design/droop.js';
import type { CheckedRow } from '../design/taps.js';
import type { CoefficientChunk, CoefficientGenerator } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { rowSize } from '../model/sizes.js';
import { type BlockStage, type DirectStage, decodeStages, type Shape, type TimeStage } from '../model/stage.js';
import { interpolatorOf, type ResamplerSpecification, sampleAntiAlias } from '../planner/resampler-routes.js';
import { inSteps, type Steps } from '../shared/steps.js';
import { prunedSpectrum, spectra } from './spectra.js';
import { directTable, farrowTable } from './tables.js';

/** The number of taps that one step computes. */
const STEP_TAPS = 256;

function* stageCoefficients(
  plan: Plan,
  stage: DirectStage | BlockStage,
  index: number,
  taps: CheckedRow,
  row = 0,
): Generator<CoefficientChunk> {
  const fragments =
    stage.kind === 'direct' ? [{ offset: 0, values: directTable(plan, stage, taps) }] : spectra(plan, stage, taps);
  for (const { offset, values } of fragments) yield { stage: index, offset: row * rowSize(stage) + offset, values };
}

export function* filterCoefficients(
  plan: Plan,
  rows: readonly CheckedRow[],
  stages = decodeStages(plan),
): Generator<CoefficientChunk> {
  for (const [index, stage] of stages.entries()) {
    const first = stage.kind === 'tail' ? stage.firstTap : 0;
    for (const [row, taps] of rows.entries())
      if (stage.kind !== 'farrow')
        yield* stageCoefficients(plan, stage, index, taps.subarray(first, first + stage.tapCount), row);
  }
}

/**
 * Returns an array of the taps `tap(0)`, `tap(1)` and so on. For a symmetric filter, pass the index of its middle as
 * `centre`: the taps after it are then mirrored instead of computed. Otherwise pass `Infinity`. If `tapCount` is 1, the
 * stage does no filtering, and its only tap is 1.
 */
function* tapsOf({ tapCount }: Shape, centre: number, tap: (index: number) => number): Steps<Float64Array> {
  if (tapCount === 1) return Float64Array.of(1);
  const taps = new Float64Array(tapCount);
  yield* inSteps(tapCount, STEP_TAPS, (first, end) => {
    for (let index = first; index < end; index++)
      taps[index] = index > centre && index <= 2 * centre ? taps[2 * centre - index] : tap(index);
  });
  return taps;
}

/** Convolves `taps` with a symmetric `compensator` whose taps are `spacing` apart. The result has the same length. */
function compensate(taps: Float64Array, compensator: Float64Array, spacing: number): Float64Array {
  const result = new Float64Array(taps.length);
  for (const [index, factor] of compensator.entries()) {
    const shift = (index - (compensator.length >> 1)) * spacing;
    const end = Math.min(taps.length, taps.length + shift);
    for (let time = Math.max(0, shift); time < end; time++) result[time] += factor * taps[time - shift];
  }
  return result;
}

/**
 * Returns the taps of a resampler's first stage. `interpolator` is the second stage's filter. If its gain falls towards
 * the band's edge, the returned taps include a compensator: a filter with the inverse gain.
 */
export function* antiAliasTaps(
  specification: ResamplerSpecification,
  stage: Shape,
  interpolator: Interpolator | undefined,
): Steps<Float64Array> {
  const { peak, tap } = sampleAntiAlias(specification, stage.up, stage.down, interpolator?.reach);
  const taps = yield* tapsOf(stage, specification.phase === 'linear' ? peak : Infinity, tap);
  if (!interpolator?.reach) return taps;
  const compensated = compensate(taps, interpolator.compensator(), stage.down);
  yield;
  return compensated;
}

export function* resamplerCoefficients(plan: Plan, specification: ResamplerSpecification): CoefficientGenerator {
  const stages = decodeStages(plan);
  const [first, second] = stages as [DirectStage | BlockStage, TimeStage?];
  const interpolator = interpolatorOf(specification, stages);
  if (first.kind === 'pruned') {
    const { tap } = sampleAntiAlias(specification, first.up, first.down);
    yield { stage: 0, offset: 0, values: prunedSpectrum(plan, first, tap) };
  } else yield* stageCoefficients(plan, first, 0, yield* antiAliasTaps(specification, first, interpolator));
  if (!second) return;
  const at = interpolator?.at ?? (() => 1);
  // `at` takes a time in input frames of the second stage, and that stage has `up` taps per input frame.
  const between = (index: number): number => at(index / second.up);
  if (second.kind === 'farrow') yield { stage: 1, offset: 0, values: farrowTable(plan, second, at) };
  else yield* stageCoefficients(plan, second, 1, yield* tapsOf(second, second.tapCount / 2, between));
}
