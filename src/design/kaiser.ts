/**
 * The Kaiser window. Kaiser's empirical formulas for its parameters are off by several decibels at the attenuations
 * used here. This file therefore finds the parameters numerically, by integrating the window's spectrum.
 */
import { kaiserShapes } from 'virtual:precomputed';
import { fromDecibels } from '../shared/arithmetic.js';
import { memoize } from '../shared/memoize.js';

/** The largest drop from unit gain that still counts as passband: 0.1 dB, less a margin for rounding and ripple. */
const PASSBAND_DROOP = 1 - fromDecibels(-0.097);

/**
 * A Kaiser window, and the transition band of a low-pass filter that is made with it. The two widths are normalized so
 * that they hold for any window length. Divide one by half the window's length in frames to get radians per frame.
 */
export interface KaiserShape {
  readonly beta: number;
  /**
   * The distance from the cutoff up to the stopband. The transition is symmetric, so at the same distance below the
   * cutoff the passband's ripple is as small as the stopband's.
   */
  readonly stopWidth: number;
  /** The distance from the cutoff down to where the gain is within 0.1 dB of unity. */
  readonly passWidth: number;
}

/** Returns the terms of the power series of the Bessel function `I0(beta)`, up to the first negligible one. */
function besselTerms(beta: number): number[] {
  const terms = [1];
  for (let index = 1, sum = 1; terms[index - 1] > sum * 1e-13; sum += terms[index++])
    terms.push((terms[index - 1] * beta * beta) / (4 * index * index));
  return terms;
}

function besselI0(beta: number): number {
  return besselTerms(beta).reduce((sum, term) => sum + term);
}

/**
 * Returns a windowed sinc's response at equally spaced frequencies, from its cutoff to its first stopband ripple. The
 * first ripple is the largest.
 */
function edgeResponse(beta: number): { levels: Float64Array; spacing: number } {
  const levels = new Float64Array(257);
  const spacing = Math.hypot(beta, Math.PI) / 256;
  const scale = spacing / (6 * Math.PI * besselI0(beta));
  const spectrum = (index: number): number => {
    const square = beta ** 2 - (index * spacing) ** 2;
    const root = Math.sqrt(Math.abs(square)) || 1e-9;
    return (square > 0 ? Math.sinh(root) : Math.sin(root)) / root;
  };
  levels[0] = 0.5;
  // Integrate the window's spectrum by Simpson's rule.
  for (let index = 1, before = spectrum(0); index <= 256; index++) {
    const after = spectrum(index);
    levels[index] = levels[index - 1] - scale * (before + 4 * spectrum(index - 0.5) + after);
    before = after;
  }
  return { levels, spacing };
}

function findShape(attenuation: number): KaiserShape {
  const ripple = fromDecibels(-attenuation);
  let beta = Math.max(0, 0.11 * (attenuation - 9));
  // Refine beta by iteration. Raising beta by 1 lowers the natural logarithm of the ripple by about 1.
  for (let round = 0; round < 4; round++) beta = Math.max(0, beta + Math.log(-edgeResponse(beta).levels[256] / ripple));
  const { levels, spacing } = edgeResponse(beta);
  const reach = (level: number): number => {
    const index = levels.findIndex((value) => value <= level);
    return spacing * (index - (level - levels[index]) / (levels[index - 1] - levels[index]));
  };
  // The stopband is taken to start where the gain has fallen to half of `ripple`. A resampler needs that margin,
  // because a tone at the Nyquist frequency adds to its own alias.
  return { beta, stopWidth: reach(ripple / 2), passWidth: reach(PASSBAND_DROOP) };
}

/**
 * Returns the window whose low-pass filters have a stopband ripple of `-attenuation` dB. The parameters that a resampler
 * of the default quality needs are precomputed at build time.
 */
export const kaiserShape = memoize(
  (attenuation: number): KaiserShape => kaiserShapes[attenuation] ?? findShape(attenuation),
);

/**
 * Returns the impulse response of a low-pass filter with unit gain, as a function of the time from its centre in
 * frames. `cutoff` is in cycles per frame.
 */
export function windowedSinc(cutoff: number, halfLength: number, beta: number): (time: number) => number {
  const terms = besselTerms(beta);
  if (terms.length % 2 === 1) terms.push(0);
  const scale = 1 / besselI0(beta);
  return (time) => {
    const inside = 1 - (time / halfLength) ** 2;
    if (inside < 0) return 0;
    const sinc = time === 0 ? 2 * cutoff : Math.sin(2 * Math.PI * cutoff * time) / (Math.PI * time);
    // The window is `I0(beta · √inside)`, which is a polynomial in `inside` with `terms` as its coefficients.
    // Its even and odd terms are summed separately, so that the processor can work on both sums at once.
    const square = inside * inside;
    let even = 0;
    let odd = 0;
    for (let index = terms.length - 2; index >= 0; index -= 2) {
      even = even * square + terms[index];
      odd = odd * square + terms[index + 1];
    }
    return sinc * scale * (even + inside * odd);
  };
}
