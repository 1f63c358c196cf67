/**
 * Computes the coefficients that an engine loads for a plan. The functions are generators, so each chunk is computed
 * only when it is requested. A row is one impulse response, and a stage is one filter of the plan.
 */

import type { CheckedRow } from '../design/taps.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { rowSize } from '../model/sizes.js';
import { type BlockStage, type DirectStage, decodeStages, type Shape, type TimeStage } from '../model/stage.js';
import { fractionalAfter, type ResamplerSpecification, sampleAntiAlias } from '../planner/resampler-routes.js';
import { prunedSpectrum, spectra } from './spectra.js';
import { directTable, farrowTable } from './tables.js';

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
 * Samples `tap` at each index. The taps after `centre` are copied from their mirror images before it. A stage with one
 * tap does not filter, so that tap is 1.
 */
function tapsOf({ tapCount }: Shape, centre: number, tap: (index: number) => number): Float64Array {
  if (tapCount === 1) return Float64Array.of(1);
  const taps = new Float64Array(tapCount);
  for (let index = 0; index < tapCount; index++)
    taps[index] = index > centre && index <= 2 * centre ? taps[2 * centre - index] : tap(index);
  return taps;
}

export function* resamplerCoefficients(plan: Plan, specification: ResamplerSpecification): Generator<CoefficientChunk> {
  const [first, second] = decodeStages(plan) as [DirectStage | BlockStage, TimeStage?];
  const { peak, tap } = sampleAntiAlias(specification, first.up, first.down);
  if (first.kind === 'pruned') yield { stage: 0, offset: 0, values: prunedSpectrum(plan, first, tap) };
  else yield* stageCoefficients(plan, first, 0, tapsOf(first, specification.phase === 'linear' ? peak : Infinity, tap));
  if (!second) return;
  const { at } = fractionalAfter(specification, first);
  // `at` takes a time in input frames of the second stage, and that stage has `up` taps per input frame.
  const between = (index: number): number => at(index / second.up);
  if (second.kind === 'farrow') yield { stage: 1, offset: 0, values: farrowTable(plan, second, at) };
  else yield* stageCoefficients(plan, second, 1, tapsOf(second, second.tapCount / 2, between));
}
