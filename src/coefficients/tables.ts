/** Coefficients for the time domain. Taps are stored oldest frame first, in the order that kernels read them. */
import type { OwnRow } from '../design/taps.js';
import { laneCount, type Machine, ROW_GROUP } from '../kernels/kernels.js';
import type { Stage } from '../model/plan.js';
import { rowCount, rowSize, rowWidth } from '../model/sizes.js';
import { allocateValues, flush, type Values } from './values.js';

export function directTable(machine: Machine, stage: Stage, taps: OwnRow): Values {
  const lanes = laneCount(machine);
  const width = rowWidth(stage);
  const values = allocateValues(machine, rowSize(stage));
  for (let row = 0; row < rowCount(stage); row++) {
    const phase = (row * stage.down + stage.advance) % stage.up;
    const member = row % ROW_GROUP;
    for (let index = phase, column = width - 1; index < taps.length; index += stage.up, column--) {
      const lane = column % lanes;
      values[(row - member) * width + (column - lane) * ROW_GROUP + member * lanes + lane] = flush(taps[index]);
    }
  }
  return values;
}

/** For each phase and tap, the quadratic through `response` at the three Chebyshev points of that phase. */
export function interpolationTable(machine: Machine, stage: Stage, response: (time: number) => number): Values {
  const lanes = laneCount(machine);
  const width = rowWidth(stage);
  const values = allocateValues(machine, rowSize(stage));
  const reach = Math.sqrt(3) / 4;
  for (let phase = 0; phase < stage.phases; phase++) {
    for (let column = 0; column < width; column++) {
      const [early, middle, late] = [-reach, 0, reach].map((offset) =>
        response(width - 1 - column + (phase + 0.5 + offset) / stage.phases),
      );
      const slope = (late - early) / (2 * reach);
      const bend = (late - 2 * middle + early) / (2 * reach * reach);
      const at = 3 * (phase * width + column) - 2 * (column % lanes);
      values[at] = middle - slope / 2 + bend / 4;
      values[at + lanes] = slope - bend;
      values[at + 2 * lanes] = bend;
    }
  }
  return values;
}
