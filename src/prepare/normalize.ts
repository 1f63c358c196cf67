/** Scales taps by the level of their loudest output. */

import { energyOf, largest } from '../design/magnitude.js';
import type { CheckedRow } from '../design/taps.js';
import { listPaths, type Routing } from '../model/routing.js';
import type { Constraints } from '../planner/options.js';
import { inSteps, type Steps } from '../shared/steps.js';
import { SignalFft } from './signal-fft.js';

const STEP_BINS = 2 ** 14;
/** What single precision may take from a peak. */
const ROUNDING = 1e-6;

/** The rows that lead into each output. Outputs with the same rows count once. */
function rowsByOutput(rows: readonly CheckedRow[], routing: Routing): CheckedRow[][] {
  const lists = listPaths(routing).map((paths) => paths.map(({ row }) => row));
  return [...new Map(lists.map((list) => [list.join(), list.map((row) => rows[row])])).values()];
}

/** The gain for white noise that differs from input to input. */
export function* noiseGain(rows: readonly CheckedRow[], routing: Routing): Steps<number> {
  let most = 0;
  for (const paths of rowsByOutput(rows, routing)) {
    let energy = 0;
    for (const row of paths) {
      energy += energyOf(row);
      yield;
    }
    most = Math.max(most, energy);
  }
  return Math.sqrt(most);
}

/** The top of the parabola through each peak and its neighbours. The gains are mirrored at both ends. */
function interpolatedPeak(gains: Float64Array): number {
  let most = 0;
  for (let bin = 0; bin < gains.length; bin++) {
    const before = gains[Math.max(0, bin - 1)];
    const after = gains[Math.min(gains.length - 1, bin + 1)];
    if (gains[bin] < before || gains[bin] < after) continue;
    const bend = 2 * gains[bin] - before - after;
    most = Math.max(most, gains[bin] + (bend > 0 ? (after - before) ** 2 / (8 * bend) : 0));
  }
  return most;
}

/** The largest gain for a tone, whatever its phase at each input. */
export function peakGain(rows: readonly CheckedRow[], routing: Routing, constraints: Constraints): Steps<number> {
  const { length } = rows[0];
  const frames = Math.min(2 ** 24, Math.max(8 * length, Math.min(64 * length, 2 ** 19)));
  return SignalFft.use(frames, constraints, function* (transform) {
    const [spectrum] = transform.spectra;
    let most = 0;
    for (const paths of rowsByOutput(rows, routing)) {
      const gains = new Float64Array(transform.size / 2);
      for (const row of paths) {
        // Taps of any size must fit single precision.
        const scale = largest(row) || 1;
        yield* transform.forward(
          row.map((tap) => tap / scale),
          spectrum,
        );
        yield* inSteps(gains.length, STEP_BINS, (first, end) => {
          for (let bin = first; bin < end; bin++) gains[bin] += scale * transform.magnitude(spectrum, bin);
        });
      }
      most = Math.max(most, interpolatedPeak(gains));
    }
    // A parabola misses the sharpest peak that so many taps can have by less than this.
    return most * (1 + ROUNDING + ((Math.PI * length) / transform.size) ** 4 / 32);
  });
}

export function* divideRows(rows: readonly CheckedRow[], gain: number): Steps<void> {
  for (const row of gain === 0 ? [] : rows) {
    for (let index = 0; index < row.length; index++) row[index] /= gain;
    yield;
  }
}
