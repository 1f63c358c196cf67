/**
 * Measures the drift between the loudspeaker's clock and the microphone's clock. A take is the recording of one sweep.
 * Drift changes the distance between two takes, but so do lost frames. A change is therefore accepted as drift only if
 * it is small enough for real clocks, or, up to a larger limit, if a third take confirms it.
 */

import { Alignment } from './alignment.js';
import { taper } from './bands.js';
import { refuseDisagreement, refuseLostFrames } from './refusals.js';
import type { Responses } from './responses.js';
import type { Recording, Take } from './takes.js';

/** Two takes, and the drift that their distance implies. */
export interface Pair {
  /** The indices of the takes. */
  readonly first: number;
  readonly second: number;
  /** The fraction by which the recording's clock ran faster. */
  readonly drift: number;
  /** Near 1 if the takes are equal but for their delay, and near 0 if they are unrelated. */
  readonly similarity: number;
}

/** The largest drift that is accepted from two takes, and the largest from three evenly spaced takes. */
const [MAX_DRIFT, MAX_CONFIRMED_DRIFT] = [300e-6, 2000e-6];
/** Two estimates of the drift confirm each other if they differ by less than this. */
const DRIFT_TOLERANCE = 20e-6;
/** A take is compared with this many of the takes that follow it. */
const FOLLOWING = 3;
/** Two takes with at least this similarity hold the same response. */
const RELATED = 0.5;

/** Returns the frames around the peak of each take's impulse response. The ends are faded out. */
export function earlySpans(responses: Responses): Float32Array[] {
  return responses.each(...responses.early).map((span) => taper(span, span.length / 8, span.length / 4));
}

/** Pairs each index with the `FOLLOWING` indices after it. */
export function nearbyPairs(indices: readonly number[]): [first: number, second: number][] {
  return indices.flatMap((first, position) =>
    indices.slice(position + 1, position + 1 + FOLLOWING).map((second): [number, number] => [first, second]),
  );
}

function comparePair(responses: Responses): { delay: number; similarity: number } {
  const [first, second] = earlySpans(responses);
  const alignment = new Alignment(first, second, responses.sweep.edges);
  const noise = responses.noise().map((power) => power * first.length);
  // Bands that are mostly noise or hum do not count. Bands more than 20 dB above the noise count equally.
  const weights = alignment.powers.map((power, band) =>
    power > 8 * noise[band] && band > 0 && band < noise.length - 1 ? 1 / (power + 100 * noise[band]) : 0,
  );
  if (weights.filter(Boolean).length < responses.sweep.leastBands) return { delay: 0, similarity: 0 };
  const delay = alignment.findDelay(weights, first.length >> 3);
  const similarities = alignment.similarities(delay).filter((_, band) => weights[band] > 0);
  return { delay, similarity: similarities.reduce((sum, value) => sum + value, 0) / similarities.length };
}

/**
 * Returns the pair of takes that gives the best estimate of the drift. Only the takes whose indices are in `usable`
 * are compared. Throws if no two takes match.
 */
export function findDrift(
  { name, period, sweep }: Recording,
  responses: Responses,
  takes: readonly Take[],
  usable: readonly number[],
): Pair {
  const pairs = nearbyPairs(usable)
    .map(([first, second]): Pair => {
      const [{ lag }, distance] = [takes[first], (second - first) * period];
      const { delay, similarity } = comparePair(responses.at([lag, lag + distance]));
      return { first, second, drift: delay / distance, similarity };
    })
    .sort((one, other) => other.similarity - one.similarity);
  const related = pairs.filter(({ similarity }) => similarity >= RELATED);
  const matches = (one: Pair, other: Pair): boolean => Math.abs(one.drift - other.drift) < DRIFT_TOLERANCE;
  const isConfirmed = (pair: Pair): boolean =>
    related.some((other) => (other.first >= pair.second || other.second <= pair.first) && matches(pair, other));
  const believed = related.filter(
    (pair) => Math.abs(pair.drift) <= (isConfirmed(pair) ? MAX_CONFIRMED_DRIFT : MAX_DRIFT),
  );
  // Between distant takes, lost frames look like a small drift. Neighboring takes are therefore preferred.
  const closest = Math.min(...related.map(({ first, second }) => second - first));
  const guide = believed.find(isConfirmed) ?? believed.find(({ first, second }) => second - first === closest);
  if (guide) return believed.find((pair) => matches(pair, guide)) ?? guide;
  const jump = related.find(({ first, second }) => second - first === closest);
  if (jump) refuseLostFrames(name, (jump.drift * closest * period) / sweep.sampleRate);
  // A similarity of 0 means that noise prevented the comparison. The caller refuses such a recording as too noisy.
  return pairs[0].similarity === 0 ? { ...pairs[0], drift: 0 } : refuseDisagreement(name);
}
