/**
 * Decides which takes to average, and in which frequency bands their mean impulse response can be trusted.
 * A take is the recording of one sweep.
 *
 * The error of the mean is estimated in two ways. The difference between the takes reveals a short sound or lost audio.
 * The signal after the end of the response reveals steady noise, including a hum that is the same in every take.
 */

import { times } from '../shared/arithmetic.js';
import { Alignment } from './alignment.js';
import { energyIn } from './bands.js';
import { earlySpans, nearbyPairs } from './drift.js';
import type { Responses } from './responses.js';

/** A range of band indices, from `first` up to but not including `end`. Band `k` starts at `PlayedSweep.edges[k]`. */
export type BandRange = readonly [first: number, end: number];

/** The quality of one channel's impulse response. Each array has one item for each frequency band. */
export interface Grade {
  /** The power of the response. */
  readonly powers: readonly number[];
  /** The signal-to-noise ratio, as a ratio of powers. */
  readonly ratios: readonly number[];
  readonly isTrusted: readonly boolean[];
  /** The mean square of the estimated error, counting only frequencies that the sweep covers. */
  readonly noise: number;
  /** How much the takes differ. `'slight'` only costs some trusted bands. `'severe'` makes the response unusable. */
  readonly disagreement: 'none' | 'slight' | 'severe';
}

/**
 * A band is trusted if its signal-to-noise ratio is at least this many dB. Noise then changes its level by less than 1
 * dB.
 */
export const TRUSTED_DB = 20;
const TRUSTED = 10 ** (TRUSTED_DB / 10);
/** The takes disagree if their difference has this many times the power of the steady noise. */
const DISAGREEING = 10;
/** A disagreement is severe if the response has less than this many times the power of the difference. */
const SEVERE = 10;
/** A band is trusted only if starting the response `EARLIER_CUT` seconds earlier changes it by less than this many dB. */
const [EARLIER_CUT, CUT_TOLERANCE_DB] = [0.05, 0.7];

/** Returns the run of adjacent trusted bands that has the most power. It is empty if no run has `leastBands`. */
export function strongestRun(isTrusted: readonly boolean[], powers: readonly number[], leastBands: number): BandRange {
  let strongest: BandRange = [0, 0];
  for (let band = 0, first = 0, power = 0, most = 0; band < isTrusted.length; band++) {
    if (isTrusted[band]) power += powers[band];
    else [first, power] = [band + 1, 0];
    if (band + 1 - first >= leastBands && power >= most) [strongest, most] = [[first, band + 1], power];
  }
  return strongest;
}

/**
 * Returns the indices of the takes to average. They are the two that differ least, and any others that are about as
 * close to them. Only the takes whose indices are in `usable` are considered.
 */
export function chooseTakes(all: Responses, usable: readonly number[]): number[] {
  if (usable.length <= 2) return [...usable];
  const span = [all.early[0] >> 2, all.at(usable.map((index) => all.lags[index])).length] as const;
  const pairOf = (indices: readonly number[]): Responses => all.at(indices.map((index) => all.lags[index]));
  const errorsOf = (indices: readonly number[]): number[] =>
    all.powers(pairOf(indices).differences(...span)).slice(1, -1);
  const pairs = nearbyPairs(usable).map((indices) => {
    const [powers, errors] = [all.powers([pairOf(indices).mean(...span)]).slice(1, -1), errorsOf(indices)];
    // Each band adds to the cost: nearly 0 if the takes agree there, and nearly 1 if they do not.
    const cost = errors.reduce((sum, error, band) => sum + 1 / (1 + powers[band] / (TRUSTED * error) || 1), 0);
    return { indices, powers, errors, cost };
  });
  const best = pairs.reduce((one, other) => (other.cost < one.cost ? other : one));
  const agrees = (index: number): boolean =>
    errorsOf([index, best.indices[0]]).every(
      (error, band) => error <= Math.max(DISAGREEING * best.errors[band], best.powers[band] / TRUSTED ** 2),
    );
  return usable.filter((index) => best.indices.includes(index) || agrees(index));
}

/** Returns the quality of the mean impulse response, trimmed to the frames from `start` up to `end`. */
export function gradeResponse(responses: Responses, start: number, end: number): Grade {
  const { edges, leastBands, sampleRate, octaveFrames } = responses.sweep;
  const frames = end - start;
  const powers = responses.powers([responses.mean(start, end)]);
  const differences = responses.powers(responses.differences(start, end));
  const noise = responses.noise(end, end + frames).map((power) => power * frames);
  const errors = noise.map((power, band) => Math.max(power, differences[band]));
  // A narrow band has few independent values, so its estimates scatter. It must pass each test by a larger margin.
  const margins = powers.map((_, band) => 1 + 2 / (frames * (edges[band + 1] - edges[band])));
  const isInSweep = (band: number): boolean => band > 0 && band < powers.length - 1;
  // Cutting off the start of a response leaks its strong bands into very weak ones. An earlier cut reveals that.
  const earlier = Math.round(Math.min(EARLIER_CUT * sampleRate, octaveFrames / 2));
  const isIntact = responses
    .powers([responses.mean(start - earlier, end)])
    .map((power, band) => isInSweep(band) && Math.abs(10 * Math.log10(power / powers[band])) < CUT_TOLERANCE_DB);
  const standsAbove = (floors: readonly number[]): boolean[] =>
    powers.map((power, band) => isIntact[band] && power > TRUSTED * margins[band] * floors[band]);
  const [isTrusted, isAboveNoise] = [errors, noise].map(standsAbove);
  const disturbed = times(powers.length, (band) => band).filter(
    (band) => isAboveNoise[band] && !isTrusted[band] && differences[band] > DISAGREEING * margins[band] * noise[band],
  );
  const energyOf = (values: readonly number[]): number =>
    energyIn(
      values.map((value, band) => (isInSweep(band) ? value : 0)),
      edges,
    );
  const [kept, possible] = [isTrusted, isAboveNoise]
    .map((flags) => strongestRun(flags, powers, leastBands))
    .map(([first, stop]) => stop - first);
  const isSevere =
    energyOf(differences) > Math.max(DISAGREEING * energyOf(noise), energyOf(powers) / SEVERE) ||
    disturbed.some((band) => powers[band] < SEVERE * differences[band] || kept < (2 / 3) * possible);
  return {
    powers,
    ratios: powers.map((power, band) => power / errors[band] || 0),
    isTrusted,
    noise: energyOf(errors) / frames,
    disagreement: isSevere ? 'severe' : disturbed.length > 0 ? 'slight' : 'none',
  };
}

/**
 * Finds the delay of a disturbed take. `pair` holds the impulse responses of a good take and of the disturbed one.
 * Returns the delay of the second response in frames, or `undefined` if the two match in fewer than two bands. If
 * frames were lost during the sweep, the result is the delay of the low bands,
 * which were played before the loss.
 */
export function findOffset(pair: Responses, isTrusted: readonly boolean[]): number | undefined {
  const { edges } = pair.sweep;
  const [good, other] = earlySpans(pair);
  const alignment = new Alignment(good, other, edges);
  const misfits = (delay: number): number[] => alignment.similarities(delay).map((similarity) => 1 - similarity);
  const unshifted = misfits(0);
  const fits = (misfit: number, band: number): boolean => isTrusted[band] && misfit < 0.02;
  const weights = alignment.powers.map((power, band) =>
    isTrusted[band] && !fits(unshifted[band], band) && power > 0 ? 1 / (power * (edges[band + 1] - edges[band])) : 0,
  );
  const delay = alignment.findDelay(weights, good.length >> 3);
  const mended = misfits(delay).filter(
    (misfit, band) => weights[band] > 0 && fits(misfit, band) && misfit < unshifted[band] / 10,
  );
  if (mended.length >= 2) return Math.round(delay);
  return unshifted.filter(fits).length >= 2 ? 0 : undefined;
}
