/**
 * Lists the routes from one sample rate to another. A route has one filter (stage), or two in series. The first stage
 * is the anti-alias filter, and converts either by the whole ratio or by a simple ratio such as 2/1. In the second
 * case, a short time-domain filter (the fractional stage) then converts by the remaining ratio.
 */

import { droopingInterpolator, type Interpolator } from '../design/droop.js';
import { antiAliasPrototype, fractionalPrototype } from '../design/prototype.js';
import type { Phase, QualitySpecification } from '../design/quality.js';
import type { Stage } from '../model/stage.js';
import { directStage, type Shape } from '../model/stage.js';
import { fromDecibels, greatestCommonDivisor, nextPowerOfTwo, roundUp } from '../shared/arithmetic.js';
import { LIMITS } from '../shared/checks.js';
import type { Constraints } from './options.js';
import { ratioOf } from './ratio.js';

export interface ResamplerSpecification {
  readonly inputRate: number;
  readonly outputRate: number;
  readonly channels: number;
  readonly quality: QualitySpecification;
  readonly phase: Phase;
  /** Whether the ratio can be adjusted while running. If so, the last stage must interpolate its taps. */
  readonly trimmed: boolean;
}

type Ratio = Pick<Shape, 'up' | 'down'>;

export interface Route {
  readonly antiAlias: Shape;
  /**
   * The delay that the first stage removes from its output to align it with the input, in taps. It is 0 with minimum
   * phase. It is also 0 if a second stage follows, because that stage then removes the delay.
   */
  readonly advance: number;
  readonly fractional: Stage | undefined;
  readonly filterDelay: number;
  /** Whether the second stage has the shorter filter whose gain droops. */
  readonly droops?: boolean;
}

/**
 * The lowest sample rate allowed between the two stages, as a multiple of the lower of the input and output rates. With
 * less, the second stage would need a long filter.
 */
const MIN_OVERSAMPLING = 1.3;
/** The most polyphase branches to store. A larger table does not fit the level-2 cache, and interpolation is faster. */
const MAX_STORED_PHASES = 1024;
/**
 * The largest `up` or `down` of a single-stage route. With larger terms, its taps take too long to compute. The limit
 * does not apply if `up` or `down` is 1.
 */
const MAX_SINGLE_STAGE_PHASES = 640;
/**
 * The second stage may use a shorter filter whose gain droops at the band's edge (see `design/droop.ts`), but only if
 * the first stage's `down` is at most this. There are two reasons. After a larger decimation, the second stage does
 * little of the work, so a shorter filter saves little. And the first stage may then skip FFT bins, with an error bound
 * that does not allow for the boost that cancels the droop.
 */
const MAX_DROOPING_DECIMATION = 3;
/**
 * The least attenuation at which a drooping filter is offered, in dB. The audio should not depend on which filter a plan
 * uses. At a lower attenuation, the flat filter's passband ripple would make the two differ by more than -110 dB.
 */
const MIN_DROOPING_ATTENUATION = 112;

/**
 * Samples the anti-alias filter for a first stage with the ratio `up / down`. `peak` is the position of the filter's
 * peak, in taps. With linear phase the filter is shifted so that its peak falls exactly on an output frame. `padding`
 * is the length of the zeros that are added at each end of the taps, in output frames.
 */
export function sampleAntiAlias(
  specification: ResamplerSpecification,
  up: number,
  down: number,
  padding = 0,
): { tapCount: number; peak: number; tap(index: number): number } {
  const prototype = antiAliasPrototype(specification.quality, specification.phase);
  const density = (specification.inputRate * up) / Math.min(specification.inputRate, specification.outputRate);
  const rise = prototype.delay * density;
  const peak = padding * down + (specification.phase === 'linear' ? roundUp(Math.floor(rise), down) : rise);
  return {
    tapCount: Math.floor(peak - rise + prototype.length * density) + 1 + padding * down,
    peak,
    tap: (index) => (prototype.at(prototype.delay + (index - peak) / density) * up) / density,
  };
}

function oversamplingAfter({ inputRate, outputRate }: ResamplerSpecification, { up, down }: Ratio): number {
  return (inputRate * up) / down / Math.min(inputRate, outputRate);
}

/**
 * Lists the filters that a second stage can use after `first`. Their time is measured in the second stage's input
 * frames. The first filter in the list has a flat passband. The second, if there is one, is shorter, and its gain
 * droops towards the band's edge. Compensating for that droop adds a little delay.
 */
function interpolatorsAfter(specification: ResamplerSpecification, first: Ratio): Interpolator[] {
  const { attenuation } = specification.quality;
  const oversampling = oversamplingAfter(specification, first);
  const prototype = fractionalPrototype(attenuation, oversampling);
  const flat = { ...prototype, reach: 0, boost: 1, compensator: () => Float64Array.of(1) };
  if (specification.phase === 'minimum' || first.down > MAX_DROOPING_DECIMATION) return [flat];
  if (attenuation < MIN_DROOPING_ATTENUATION) return [flat];
  const drooping = droopingInterpolator(attenuation, oversampling);
  return drooping.length < flat.length ? [flat, drooping] : [flat];
}

/** Returns the filter of a plan's second stage, or `undefined` if there is no such stage or it does not filter. */
export function interpolatorOf(
  specification: ResamplerSpecification,
  [first, second]: readonly Stage[],
): Interpolator | undefined {
  if (!second || second.tapCount === 1) return undefined;
  const length = second.kind === 'farrow' ? second.tapCount : second.tapCount / second.up;
  return interpolatorsAfter(specification, first).find((interpolator) => interpolator.length === length);
}

/**
 * Returns the second stage of a resampler, and `frames`, the delay of that stage's own filter. The parameter `delay` is
 * the first stage's delay, which the second stage also removes from the output. Both delays are in input frames of the
 * second stage.
 */
function fractionalStage(
  specification: ResamplerSpecification,
  antiAlias: Shape,
  interpolator: Interpolator | undefined,
  { up, down }: Ratio,
  delay: number,
): { stage: Stage; frames: number } {
  if (!interpolator) return { stage: directStage({ up, down, tapCount: 1 }, delay), frames: 0 };
  const { length, delay: frames } = interpolator;
  const advance = (delay + frames) * up;
  if (up <= MAX_STORED_PHASES && !specification.trimmed)
    return { stage: directStage({ up, down, tapCount: length * up }, advance), frames };
  // Choose how many sets of taps (phases) to store. If a tone advances by `turn` radians from one stored phase to the
  // next, quadratic interpolation between them has an error of turn³ / 192. Solve for the `turn` that keeps this error
  // 20 dB below the stopband.
  const turn = Math.cbrt((192 * fromDecibels(-specification.quality.attenuation - 20)) / interpolator.boost);
  const phases = nextPowerOfTwo(Math.PI / oversamplingAfter(specification, antiAlias) / turn);
  return { stage: { ...directStage({ up, down, tapCount: length }, advance), kind: 'farrow', phases }, frames };
}

export function listRoutes(specification: ResamplerSpecification, { latencyBudget }: Constraints): Route[] {
  const { inputRate, outputRate, trimmed } = specification;
  const ratio = ratioOf(inputRate, outputRate);
  const route = (up: number, down: number, rest?: Ratio, interpolator?: Interpolator): Route => {
    const { tapCount, peak } = sampleAntiAlias(specification, up, down, interpolator?.reach);
    const antiAlias = { up, down, tapCount };
    const advance = specification.phase === 'linear' ? peak : 0;
    const filterDelay = peak / (inputRate * up);
    if (!rest) return { antiAlias, advance, fractional: undefined, filterDelay };
    const { stage, frames } = fractionalStage(specification, antiAlias, interpolator, rest, advance / down);
    return {
      antiAlias,
      advance: 0,
      fractional: stage,
      filterDelay: filterDelay + (frames * down) / (inputRate * up),
      droops: Boolean(interpolator?.reach),
    };
  };
  const twoStageRoutes = (up: number, down: number): Route[] => {
    const common = greatestCommonDivisor(ratio.up * down, ratio.down * up);
    const rest = { up: (ratio.up * down) / common, down: (ratio.down * up) / common };
    // Decimating by an integer needs no second filter, because the first stage has already limited the band.
    if (rest.up === 1 && !trimmed) return [route(up, down, rest)];
    // The list holds a filter with a flat passband, and may end with a shorter one whose gain droops. If latency does
    // not matter, try only the shortest. Otherwise try both, because correcting the droop adds delay.
    return interpolatorsAfter(specification, { up, down })
      .slice(latencyBudget === Infinity ? -1 : 0)
      .map((interpolator) => route(up, down, rest, interpolator));
  };
  const halvings = nextPowerOfTwo(inputRate / outputRate) / 2;
  const decimations = new Set([1, halvings / 2, halvings, (3 * halvings) / 4].filter(Number.isInteger));
  // Try a first stage that raises the rate only if the overall downsampling ratio is small. At a large ratio, such a
  // stage saves a little delay but is never faster.
  const mayRaise = inputRate < ((latencyBudget ?? Infinity) === Infinity ? 2 : 3) * outputRate;
  const routes = [[2, 1], [3, 2], ...[...decimations].map((down) => [1, down])]
    .filter(
      ([up, down]) => oversamplingAfter(specification, { up, down }) >= MIN_OVERSAMPLING && (up === 1 || mayRaise),
    )
    .filter(([up, down]) => trimmed || up * ratio.down !== down * ratio.up)
    .flatMap(([up, down]) => twoStageRoutes(up, down));
  if (!trimmed && (Math.max(ratio.up, ratio.down) <= MAX_SINGLE_STAGE_PHASES || Math.min(ratio.up, ratio.down) === 1))
    routes.push(route(ratio.up, ratio.down));
  return routes.filter(({ antiAlias }) => antiAlias.tapCount <= LIMITS.tapsPerRow);
}
