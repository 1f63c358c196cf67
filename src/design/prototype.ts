/**
 * A resampler's prototype filters: impulse responses that are defined at any real time, not only at whole frames. A
 * resampler gets its taps by sampling a prototype. For a given pair of rates and a given quality, all resamplers
 * therefore give the same audio, whatever their latency budget.
 */
import { portableRealFft, type RealFft } from '../kernels/portable/real-fft.js';
import { fromDecibels, nextPowerOfTwo, roundUp, sampled } from '../shared/arithmetic.js';
import { memoize, RecentValues } from '../shared/memoize.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { kaiserShape, windowedSinc } from './kaiser.js';
import { factorMinimumPhase } from './minimum-phase.js';
import type { Phase, QualitySpecification } from './quality.js';

/** An impulse response that runs from time 0 to `length`. Times are in frames. */
export interface Prototype {
  readonly length: number;
  /** The time of the response's peak. */
  readonly delay: number;
  at(time: number): number;
}

/**
 * Extra attenuation in dB. It allows for rounding errors, for the error of a second filter in series, and for spectral
 * images that add up.
 */
const MARGIN = 1.5;
/** The minimum-phase filter is designed at this multiple of the lower of the two sample rates. */
const OVERSAMPLING = 3;

const linear = memoize((attenuation: number, passband: number): Prototype => {
  // A passband tolerance of 0.1 dB is a ripple of -39 dB, so the window needs at least that attenuation. The last term
  // adds a margin for a narrow passband. Such a filter is short, so the ripple from its mirrored edge at negative
  // frequencies reaches the stopband and adds to the ripple there.
  const { beta, stopWidth, passWidth } = kaiserShape(
    Math.max(attenuation, 44) + MARGIN + 6 * Math.max(0, 0.86 - passband),
  );
  const half = (stopWidth + passWidth) / (Math.PI * (1 - passband));
  const lowpass = windowedSinc(0.5 - stopWidth / (2 * Math.PI * half), half, beta);
  return { length: 2 * half, delay: half, at: (time) => lowpass(time - half) };
});

const minimumPrototypes = /* @__PURE__ */ new RecentValues<Prototype>(16);

function* minimum(attenuation: number, passband: number, fft: RealFft): Steps<Prototype> {
  const source = linear(attenuation + 2, passband);
  const half = Math.floor(source.delay * OVERSAMPLING);
  const samples = sampled(2 * half + 1, (index) => source.at(source.delay + (index - half) / OVERSAMPLING));
  const floor = fromDecibels(-Math.max(attenuation, 44) - 12);
  yield;
  const taps = yield* factorMinimumPhase(samples, floor, nextPowerOfTwo(Math.max(4096, 24 * samples.length)), fft);
  yield;
  const interpolator = fractionalPrototype(attenuation + 6, OVERSAMPLING);
  const between = (time: number): number => {
    const centre = time * OVERSAMPLING;
    const last = Math.min(taps.length - 1, centre + interpolator.delay);
    let sum = 0;
    for (let index = Math.max(0, Math.ceil(centre - interpolator.delay)); index <= last; index++)
      sum += taps[index] * interpolator.at(centre - index + interpolator.delay);
    return sum;
  };
  // The interpolated response rings a little before the first tap. Keep the part of that ringing above `floor`.
  let start = -interpolator.delay / OVERSAMPLING;
  while (Math.abs(between(start)) < floor) start += 0.05;
  let peak = 1;
  while (between(peak + 0.02) > between(peak)) peak += 0.02;
  return {
    length: (taps.length + interpolator.delay) / OVERSAMPLING - start,
    delay: peak - start,
    at: (time) => between(time + start),
  };
}

/** Designs the anti-alias filter. Its time is measured in frames of the lower of the two sample rates. */
export function* designAntiAlias(
  { attenuation, passband }: QualitySpecification,
  phase: Phase,
  fft: RealFft,
): Steps<Prototype> {
  if (phase === 'linear') return linear(attenuation, passband);
  return yield* minimumPrototypes.getInSteps(`${attenuation} ${passband}`, () => minimum(attenuation, passband, fft));
}

/**
 * Like {@link designAntiAlias}, but returns the filter without yielding. This is quick after a resampler has been
 * planned, because the filter is then cached.
 */
export function antiAliasPrototype(quality: QualitySpecification, phase: Phase): Prototype {
  return runSteps(designAntiAlias(quality, phase, portableRealFft));
}

/**
 * Returns the short interpolation filter of a resampler's second stage. Its input has passed the anti-alias filter, and
 * so occupies only `1 / oversampling` of the band up to the Nyquist frequency. The interpolation filter is flat over
 * that part. Its length is a multiple of four.
 */
export function fractionalPrototype(attenuation: number, oversampling: number): Prototype {
  // Add a margin of 7 dB. The ripples from the filter's edges at positive and negative frequencies can add up, and so
  // can the signal's two nearest spectral images.
  const { beta, stopWidth } = kaiserShape(Math.max(attenuation, 50) + 7);
  const needed = (2 * stopWidth) / (Math.PI * (1 - 1 / oversampling));
  const length = roundUp(needed, 4);
  const lowpass = windowedSinc(0.5, length / 2, (beta * length) / needed);
  return { length, delay: length / 2, at: (time) => lowpass(time - length / 2) };
}
