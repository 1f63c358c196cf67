/**
 * Computes coefficient tables for the time-domain methods. The tap for the oldest input frame is stored first, because
 * the kernels read the taps in that order.
 */

import type { CheckedRow } from '../design/taps.js';
import { BRANCH_GROUP, laneCount, type Platform } from '../kernels/kernels.js';
import { branchCount, branchLength, rowSize } from '../model/sizes.js';
import type { DirectStage, FarrowStage } from '../model/stage.js';
import { allocateValues, flushDenormal, type Values } from './values.js';

export function directTable(platform: Platform, stage: DirectStage, taps: CheckedRow): Values {
  const lanes = laneCount(platform);
  const width = branchLength(stage);
  const values = allocateValues(platform, rowSize(stage));
  for (let branch = 0; branch < branchCount(stage); branch++) {
    const phase = (branch * stage.down + stage.advance) % stage.up;
    const member = branch % BRANCH_GROUP;
    for (let index = phase, column = width - 1; index < taps.length; index += stage.up, column--) {
      const lane = column % lanes;
      values[(branch - member) * width + (column - lane) * BRANCH_GROUP + member * lanes + lane] = flushDenormal(
        taps[index],
      );
    }
  }
  return values;
}

/**
 * Computes the table of a Farrow filter, which holds the three coefficients of a polynomial for each phase and tap. A
 * phase is one of `stage.phases` equal parts of the interval between two input frames. The polynomial is the quadratic
 * that equals `response` at the three Chebyshev nodes of that phase.
 */
export function farrowTable(platform: Platform, stage: FarrowStage, response: (time: number) => number): Values {
  const lanes = laneCount(platform);
  const width = branchLength(stage);
  const values = allocateValues(platform, rowSize(stage));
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
