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
  const gain = taps.reduce((sum, tap, index) => sum + tap * Math.cos(2 * Math.PI * centre * (index - half)), 0);
  return taps.map((tap) => tap / gain);
}
