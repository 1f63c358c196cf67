/** From a plan to the pieces that its engine loads. Each is made when it is asked for. */

import type { OwnRow } from '../design/taps.js';
import type { Piece } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { rowSize } from '../model/sizes.js';
import { type BlockStage, type DirectStage, decodeStages } from '../model/stage.js';
import { fractionalAfter, type ResamplerProblem, sampleAntiAlias } from '../planner/resampler-routes.js';
import { sampled } from '../shared/arithmetic.js';
import { prunedSpectrum, spectra } from './spectra.js';
import { directTable, farrowTable } from './tables.js';

function* stagePieces(
  plan: Plan,
  stage: DirectStage | BlockStage,
  index: number,
  taps: OwnRow,
  row = 0,
): Generator<Piece> {
  const fragments =
    stage.kind === 'direct' ? [{ offset: 0, values: directTable(plan, stage, taps) }] : spectra(plan, stage, taps);
  for (const { offset, values } of fragments) yield { stage: index, offset: row * rowSize(stage) + offset, values };
}

export function* filterPieces(plan: Plan, rows: readonly OwnRow[], stages = decodeStages(plan)): Generator<Piece> {
  for (const [index, stage] of stages.entries()) {
    const first = stage.kind === 'tail' ? stage.firstTap : 0;
    for (const [row, taps] of rows.entries())
      if (stage.kind !== 'farrow')
        yield* stagePieces(plan, stage, index, taps.subarray(first, first + stage.tapCount), row);
  }
}

export function* resamplerPieces(plan: Plan, problem: ResamplerProblem): Generator<Piece> {
  const series = decodeStages(plan);
  const [antiAlias] = series;
  for (const [index, stage] of series.entries()) {
    const at =
      index === 0 ? sampleAntiAlias(problem, stage.up, stage.down).tap : fractionalAfter(problem, antiAlias).at;
    // The fractional filter's time is in its input frames.
    const tap = index === 0 ? at : (time: number): number => at(time / stage.up);
    if (stage.kind === 'farrow') yield { stage: index, offset: 0, values: farrowTable(plan, stage, at) };
    else if (stage.kind === 'pruned') yield { stage: index, offset: 0, values: prunedSpectrum(plan, stage, tap) };
    else if (stage.tapCount === 1) yield* stagePieces(plan, stage, index, Float64Array.of(1));
    else yield* stagePieces(plan, stage, index, sampled(stage.tapCount, tap));
  }
}
