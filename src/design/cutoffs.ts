/**
 * Designs linear-phase filters of a given length from their cutoff frequencies. The taps are the same as those of
 * `scipy.signal.firwin` with the window `('kaiser', kaiser_beta(attenuation))`.
 */

import { sampled } from '../shared/arithmetic.js';
import { refuse } from '../shared/checks.js';
import { windowedSinc } from './kaiser.js';

/** Kaiser's empirical formula for the window's parameter. It is less exact than `kaiserShape`, but SciPy uses it. */
function empiricalBeta(attenuation: number): number {
  if (attenuation > 50) return 0.1102 * (attenuation - 8.7);
  return attenuation > 21 ? 0.5842 * (attenuation - 21) ** 0.4 + 0.07886 * (attenuation - 21) : 0;
}

/** Returns the signed gain of symmetric taps at a frequency in cycles per frame. */
function amplitudeAt(taps: Float64Array, frequency: number): number {
  const centre = (taps.length - 1) / 2;
  return taps.reduce((sum, tap, index) => sum + tap * Math.cos(2 * Math.PI * frequency * (index - centre)), 0);
}

/** The gain at a cutoff should be 0.5. A difference above this one, which is about 1 dB, causes a warning. */
const CUTOFF_TOLERANCE = 0.06;
/** The warning is logged only once, because a slider may design many filters. */
let hasWarned = false;

/**
 * Warns if the filter is too short for its cutoffs. Its transitions then run into each other, or into 0 Hz or the
 * Nyquist frequency, and the filter is not the one that was asked for.
 */
function warnIfTooShort(taps: Float64Array, cutoffs: readonly number[], attenuation: number): void {
  if (hasWarned || cutoffs.every((cutoff) => Math.abs(amplitudeAt(taps, cutoff) - 0.5) <= CUTOFF_TOLERANCE)) return;
  hasWarned = true;
  const mirrored = [-cutoffs[0], ...cutoffs, 1 - cutoffs[cutoffs.length - 1]];
  const narrowest = Math.min(...mirrored.slice(1).map((edge, index) => edge - mirrored[index]));
  // Kaiser's formula estimates how many taps make a transition band as narrow as `narrowest`.
  const needed = Math.ceil(1 + (Math.max(attenuation, 21) - 7.95) / (14.36 * narrowest)) | 1;
  console.warn(
    `binfold: tapCount is ${taps.length}, which is too few for this cutoff, so the gain there is not -6 dB. Check that cutoff is in Hz, and use about ${needed} taps, or pass passband and stopband instead.`,
  );
}

/**
 * Returns a filter that changes between passing and stopping at each of `cutoffs`, which are in cycles per frame and in
 * ascending order. `passesZero` says whether the lowest band passes.
 */
export function designCutoffs(
  cutoffs: readonly number[],
  passesZero: boolean,
  tapCount: number,
  attenuation: number,
): Float64Array {
  // Each pair of edges encloses a passband.
  const edges = passesZero ? [0, ...cutoffs] : [...cutoffs];
  if (edges.length % 2 === 1) {
    edges.push(0.5);
    const choices = [tapCount - 1, tapCount + 1];
    if (tapCount % 2 === 0)
      refuse(
        'tapCount',
        tapCount,
        `odd, such as ${choices[1]}, for a filter that passes the Nyquist frequency`,
        choices,
      );
  }
  if (tapCount === 1) return Float64Array.of(1);
  const half = (tapCount - 1) / 2;
  const lowpasses = edges.map((edge) => windowedSinc(edge, half, empiricalBeta(attenuation)));
  const taps = sampled(tapCount, (index) =>
    lowpasses.reduce((sum, lowpass, edge) => sum + (edge % 2 === 0 ? -1 : 1) * lowpass(Math.abs(index - half)), 0),
  );
  // The gain is scaled to exactly 1 at the centre of the first passband. If that band reaches 0 Hz or the Nyquist
  // frequency, that frequency counts as its centre.
  const centre = passesZero ? 0 : edges[1] === 0.5 ? 0.5 : (edges[0] + edges[1]) / 2;
  const gain = amplitudeAt(taps, centre);
  const scaled = taps.map((tap) => tap / gain);
  warnIfTooShort(scaled, cutoffs, attenuation);
  return scaled;
}
