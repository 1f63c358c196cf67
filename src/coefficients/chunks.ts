/** From a plan to the coefficients that its engine loads. Each is made when it is asked for. */

import type { CheckedRow } from '../design/taps.js';
import type { CoefficientChunk } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { rowSize } from '../model/sizes.js';
import { type BlockStage, type DirectStage, decodeStages } from '../model/stage.js';
import { fractionalAfter, type ResamplerSpecification, sampleAntiAlias } from '../planner/resampler-routes.js';
import { sampled } from '../shared/arithmetic.js';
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

export function* resamplerCoefficients(plan: Plan, specification: ResamplerSpecification): Generator<CoefficientChunk> {
  const series = decodeStages(plan);
  const [antiAlias] = series;
  for (const [index, stage] of series.entries()) {
    const at =
      index === 0
        ? sampleAntiAlias(specification, stage.up, stage.down).tap
        : fractionalAfter(specification, antiAlias).at;
    // The fractional filter's time is in its input frames.
    const tap = index === 0 ? at : (time: number): number => at(time / stage.up);
    if (stage.kind === 'farrow') yield { stage: index, offset: 0, values: farrowTable(plan, stage, at) };
    else if (stage.kind === 'pruned') yield { stage: index, offset: 0, values: prunedSpectrum(plan, stage, tap) };
    else if (stage.tapCount === 1) yield* stageCoefficients(plan, stage, index, Float64Array.of(1));
    else yield* stageCoefficients(plan, stage, index, sampled(stage.tapCount, tap));
  }
}
