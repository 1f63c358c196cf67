/** From a plan to the pieces that its engine loads. Each is made when it is asked for. */
import type { OwnRow } from '../design/taps.js';
import type { Piece } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import { rowSize } from '../model/sizes.js';
import { fractionalAfter, type ResamplerProblem, sampleAntiAlias } from '../planner/resampler-routes.js';
import { prunedSpectrum, spectra } from './spectra.js';
import { directTable, farrowTable } from './tables.js';

function* stagePieces(plan: Plan, index: number, taps: OwnRow, row = 0): Generator<Piece> {
  const stage = plan.stages[index];
  const fragments =
    stage.method === 'direct' ? [{ offset: 0, values: directTable(plan, stage, taps) }] : spectra(plan, stage, taps);
  for (const { offset, values } of fragments) yield { stage: index, offset: row * rowSize(stage) + offset, values };
}

function sample(count: number, tap: (index: number) => number): Float64Array {
  const taps = new Float64Array(count);
  for (let index = 0; index < count; index++) taps[index] = tap(index);
  return taps;
}

export function* filterPieces(plan: Plan, rows: readonly OwnRow[]): Generator<Piece> {
  for (const [index, { firstTap, tapCount }] of plan.stages.entries()) {
    for (const [row, taps] of rows.entries())
      yield* stagePieces(plan, index, taps.subarray(firstTap, firstTap + tapCount), row);
  }
}

export function* resamplerPieces(plan: Plan, problem: ResamplerProblem): Generator<Piece> {
  const [antiAlias, fractional] = plan.stages;
  const unit = Float64Array.of(1);
  const { tap } = sampleAntiAlias(problem, antiAlias.up, antiAlias.down);
  if (antiAlias.keptBins) yield { stage: 0, offset: 0, values: prunedSpectrum(plan, antiAlias, tap) };
  else yield* stagePieces(plan, 0, antiAlias.tapCount === 1 ? unit : sample(antiAlias.tapCount, tap));
  if (!fractional) return;
  const { at } = fractionalAfter(problem, antiAlias);
  if (fractional.phases) yield { stage: 1, offset: 0, values: farrowTable(plan, fractional, at) };
  else
    yield* stagePieces(
      plan,
      1,
      fractional.tapCount === 1 ? unit : sample(fractional.tapCount, (index) => at(index / fractional.up)),
    );
}
