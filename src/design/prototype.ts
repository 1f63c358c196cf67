/**
 * A resampler's filters, as functions of continuous time. Every plan samples the same prototype at
 * its own rate, so all plans between two rates give the same audio, whatever their budget.
 */
import { powerOfTwoFft } from '../kernels/portable/double-fft.js';
import { fromDecibels, nextPowerOfTwo, roundUp, sampled } from '../shared/arithmetic.js';
import { memoize, RecentValues } from '../shared/memoize.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { kaiserShape, windowedSinc } from './kaiser.js';
import { factorMinimumPhase } from './minimum-phase.js';
import type { Phase, QualitySpecification } from './quality.js';

/** A response from time 0 to `length`, in frames. */
export interface Prototype {
  readonly length: number;
  /** When it peaks. */
  readonly delay: number;
  at(time: number): number;
}

/** Decibels kept in hand for rounding, for the second stage, and for images that add up. */
const MARGIN = 1.5;
/** The minimum-phase design runs at this multiple of the lower rate. */
const OVERSAMPLING = 3;

const linear = memoize((attenuation: number, passband: number): Prototype => {
  // Short filters have ripple from their far edge too, and the passband's 0.1 dB is itself -39 dB.
  const { beta, stopWidth, passWidth } = kaiserShape(
    Math.max(attenuation, 44) + MARGIN + 6 * Math.max(0, 0.86 - passband),
  );
  const half = (stopWidth + passWidth) / (Math.PI * (1 - passband));
  const lowpass = windowedSinc(0.5 - stopWidth / (2 * Math.PI * half), half, beta);
  return { length: 2 * half, delay: half, at: (time) => lowpass(time - half) };
});

const minimumPrototypes = /* @__PURE__ */ new RecentValues<Prototype>(16);

function* minimum(attenuation: number, passband: number): Steps<Prototype> {
  const source = linear(attenuation + 2, passband);
  const half = Math.floor(source.delay * OVERSAMPLING);
  const samples = sampled(2 * half + 1, (index) => source.at(source.delay + (index - half) / OVERSAMPLING));
  const floor = fromDecibels(-Math.max(attenuation, 44) - 12);
  yield;
  // Until it is compiled, fft.js is many times slower. Small transforms get it there in short steps.
  for (let round = 0; round < 3; round++) yield* factorMinimumPhase(samples.subarray(0, 64), floor, 512);
  const size = nextPowerOfTwo(Math.max(4096, 24 * samples.length));
  // Its tables are kept, and take a step of their own.
  powerOfTwoFft(size);
  yield;
  const taps = yield* factorMinimumPhase(samples, floor, size);
  yield;
  const bridge = fractionalPrototype(attenuation + 6, OVERSAMPLING);
  const between = (time: number): number => {
    const centre = time * OVERSAMPLING;
    const last = Math.min(taps.length - 1, centre + bridge.delay);
    let sum = 0;
    for (let index = Math.max(0, Math.ceil(centre - bridge.delay)); index <= last; index++)
      sum += taps[index] * bridge.at(centre - index + bridge.delay);
    return sum;
  };
  // Interpolation rings a little before the first tap. What matters of that is kept.
  let start = -bridge.delay / OVERSAMPLING;
  while (Math.abs(between(start)) < floor) start += 0.05;
  let peak = 1;
  while (between(peak + 0.02) > between(peak)) peak += 0.02;
  return {
    length: (taps.length + bridge.delay) / OVERSAMPLING - start,
    delay: peak - start,
    at: (time) => between(time + start),
  };
}

/** The anti-alias filter, in frames of the lower rate. */
export function* designAntiAlias({ attenuation, passband }: QualitySpecification, phase: Phase): Steps<Prototype> {
  if (phase === 'linear') return linear(attenuation, passband);
  return yield* minimumPrototypes.getInSteps(`${attenuation} ${passband}`, () => minimum(attenuation, passband));
}

export function antiAliasPrototype(quality: QualitySpecification, phase: Phase): Prototype {
  return runSteps(designAntiAlias(quality, phase));
}

/**
 * The short filter that reads between the frames of a signal which the anti-alias one has confined to
 * `1 / oversampling` of its band. It is flat over that band, and its length is a multiple of four.
 */
export function fractionalPrototype(attenuation: number, oversampling: number): Prototype {
  // Its two edges are close, so their ripples add; and so do the first two images.
  const { beta, stopWidth } = kaiserShape(Math.max(attenuation, 50) + 7);
  const needed = (2 * stopWidth) / (Math.PI * (1 - 1 / oversampling));
  const length = roundUp(needed, 4);
  const lowpass = windowedSinc(0.5, length / 2, (beta * length) / needed);
  return { length, delay: length / 2, at: (time) => lowpass(time - length / 2) };
}
