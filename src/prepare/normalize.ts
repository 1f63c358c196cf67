/**
 * Measures the gain of a filter's loudest output channel, for the `normalize` option. A row is one impulse response.
 */

import { energyOf, largest } from '../design/magnitude.js';
import type { CheckedRow } from '../design/taps.js';
import { listPaths, type Routing } from '../model/routing.js';
import type { Constraints } from '../planner/options.js';
import { inSteps, type Steps } from '../shared/steps.js';
import { SignalFft } from './signal-fft.js';

/** The number of FFT bins that are processed between two yields. */
const STEP_BINS = 2 ** 14;
/** The relative amount by which a single-precision FFT may underestimate a peak. */
const ROUNDING = 1e-6;

/** Lists the rows that feed each output channel. Outputs that use the same rows are listed only once. */
function rowsByOutput(rows: readonly CheckedRow[], routing: Routing): CheckedRow[][] {
  const lists = listPaths(routing).map((paths) => paths.map(({ row }) => row));
  return [...new Map(lists.map((list) => [list.join(), list.map((row) => rows[row])])).values()];
}

/** Returns the RMS gain of the loudest output, when each input receives independent white noise. */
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

/**
 * Estimates the largest gain between the bins. A parabola is fitted through each local maximum and its two neighbours,
 * and the highest vertex is returned. The first and the last bin have only one neighbour, so their own value stands in
 * for the other.
 */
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

/** Returns the largest gain of any output at any frequency, assuming the worst-case phase at each input. */
export function peakGain(rows: readonly CheckedRow[], routing: Routing, constraints: Constraints): Steps<number> {
  const { length } = rows[0];
  const frames = Math.min(2 ** 24, Math.max(8 * length, Math.min(64 * length, 2 ** 19)));
  return SignalFft.use(frames, constraints, function* (fft) {
    const [spectrum] = fft.spectra;
    let most = 0;
    for (const paths of rowsByOutput(rows, routing)) {
      const gains = new Float64Array(fft.size / 2);
      for (const row of paths) {
        // Scale the taps to a maximum of 1, so that very large or very small taps fit in single precision.
        const scale = largest(row) || 1;
        yield* fft.forward(
          row.map((tap) => tap / scale),
          spectrum,
        );
        yield* inSteps(gains.length, STEP_BINS, (first, end) => {
          for (let bin = first; bin < end; bin++) gains[bin] += scale * fft.magnitude(spectrum, bin);
        });
      }
      most = Math.max(most, interpolatedPeak(gains));
    }
    // The last term bounds the error of the parabola, for the sharpest peak that a filter of this length can have.
    return most * (1 + ROUNDING + ((Math.PI * length) / fft.size) ** 4 / 32);
  });
}

/** Divides all taps by `gain`, in place. A gain of 0 leaves them unchanged. */
export function* divideRows(rows: readonly CheckedRow[], gain: number): Steps<void> {
  for (const row of gain === 0 ? [] : rows) {
    for (let index = 0; index < row.length; index++) row[index] /= gain;
    yield;
  }
}
