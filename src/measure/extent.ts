/**
 * Finds the peak of a measured impulse response, and where the response starts and ends. The response is the mean of
 * several takes. A take is the recording of one sweep. Frame 0 is the estimated position of the peak.
 */

import { nextPowerOfTwo, times } from '../shared/arithmetic.js';
import { bandPowers, energyIn, meanProducts, segment, spectrumOf, taper, weightedSignal } from './bands.js';
import { peakFrame, peakOf } from './levels.js';
import type { Responses } from './responses.js';

export interface Extent {
  readonly start: number;
  readonly peak: number;
  readonly end: number;
  /** The absolute value of the peak. */
  readonly height: number;
  /**
   * The fraction of the energy that lies in the last fifth of the recorded response. Only octaves that are still
   * decaying there count.
   */
  readonly ringing: number;
  /** Whether a few octaves grow louder again after they have decayed. That indicates a sound such as a cough. */
  readonly swells: boolean;
}

/** The peak is searched for within this many seconds of frame 0. */
const PEAK_REACH = 0.12;
/** The least and the most seconds that are kept before the peak. */
const [LEAST_ONSET, MOST_ONSET] = [0.005, 0.1];
/** The least seconds that are kept after the peak. */
const SHORTEST = 0.2;
/** The decay is followed in blocks of about this many seconds, which overlap by half. */
const BLOCK = 0.08;
/** The decay is measured in bands. The lowest band ends at this FFT bin, and each further band is an octave. */
const FIRST_BINS = 4;
/** A block belongs to the response if its power is this many times that of the noise. */
const ABOVE_NOISE = 6;
/** A reverberation may still grow during this many blocks after its peak. */
const BUILD_UP_BLOCKS = 4;
/** A swell counts only if it holds this fraction of its band's energy. Real rooms have smaller ones. */
const LEAST_SWELL = 0.12;
/** A band is followed down to this fraction of its largest power. */
const DEEPEST_DECAY = 1e-10;

/** Returns the frames around the peak. If noise could be mistaken for the peak, the noisy bands are attenuated. */
function denoise(responses: Responses): Float32Array {
  const { edges } = responses.sweep;
  const span = responses.mean(...responses.early);
  const differences = responses.powers(responses.differences(...responses.early));
  const errors = responses.noise().map((power, band) => Math.max(power * span.length, differences[band]));
  if (peakOf(span) ** 2 > (1e4 * energyIn(errors, edges)) / span.length) return span;
  const spectrum = spectrumOf(responses.fade(span));
  const weights = meanProducts(spectrum, spectrum, edges).map(
    (power, band) => Math.max(0, 1 - (2 * errors[band]) / power) || 0,
  );
  return weightedSignal(spectrum, edges, weights);
}

function findOnset(responses: Responses): Pick<Extent, 'start' | 'peak' | 'height'> {
  const { sampleRate, octaveFrames } = responses.sweep;
  const samples = denoise(responses);
  const origin = -responses.early[0];
  const reach = Math.round(Math.min(PEAK_REACH * sampleRate, origin / 2));
  const peak = peakFrame(samples, origin - reach, origin + Math.min(reach, responses.length));
  const height = Math.abs(samples[peak]);
  const least = Math.round(LEAST_ONSET * sampleRate);
  const most = Math.round(Math.min(MOST_ONSET * sampleRate, 0.8 * octaveFrames, origin / 3));
  // What comes before the earliest onset is noise or the second harmonic. The response starts well above both.
  const threshold = Math.max(1e-3 * height, 2 * peakOf(samples.subarray(peak - 1.5 * most, peak - most)));
  let onset = peak - most;
  while (onset < peak && Math.abs(samples[onset]) <= threshold) onset++;
  return { start: onset - least - origin, peak: peak - origin, height };
}

/** The energy of one band in each block, for the mean of the takes and for the error of that mean. */
interface Decay {
  readonly energies: readonly number[];
  readonly errors: readonly number[];
}

/** Returns the decay of each octave. Block `k` is centered `k * hop` frames after the peak. */
function findDecays(responses: Responses, peak: number, hop: number): Decay[] {
  const edges = [0, ...times(Math.log2(hop / FIRST_BINS) + 1, (octave) => (FIRST_BINS * 2 ** octave) / (2 * hop))];
  const span = [peak - hop, Math.max(peak + hop, responses.length)] as const;
  const blocksOf = (samples: Float32Array): number[][] =>
    times(Math.floor(samples.length / hop) - 1, (block) =>
      bandPowers(taper(segment(samples, block * hop, (block + 2) * hop), hop, hop), edges),
    );
  const [means, differences] = [blocksOf(responses.mean(...span)), responses.differences(...span).map(blocksOf)];
  return times(edges.length - 1, (band) => {
    const width = edges[band + 1] - edges[band];
    return {
      energies: means.map((powers) => width * powers[band]),
      errors: means.map((_, block) => width * differences.reduce((sum, blocks) => sum + blocks[block][band], 0)),
    };
  });
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Splits `values` into fifths, and returns the last three as separate arrays. None is empty. */
function lastFifths(values: readonly number[]): number[][] {
  const count = Math.max(1, Math.floor(values.length / 5));
  return [3, 2, 1].map((back) => values.slice(Math.max(0, values.length - back * count)).slice(0, count));
}

function noiseOf({ energies }: Decay): number {
  return Math.max(
    Math.min(...lastFifths(energies).map((fifth) => sum(fifth) / fifth.length)),
    DEEPEST_DECAY * Math.max(...energies),
  );
}

/** Returns the index of the last block whose energy is well above both the noise and the difference between takes. */
function lastBlock(decay: Decay, band: number): number {
  const { energies, errors } = decay;
  if (ringingEnergy(decay) > 0) return energies.length;
  // The low bands have few bins, so their noise scatters more from block to block.
  const threshold = ABOVE_NOISE * (1 + 3 / 2 ** band) * noiseOf(decay);
  return energies.findLastIndex((energy, block) => energy > Math.max(threshold, ABOVE_NOISE * errors[block]));
}

/** Returns the energy of the last fifth of the blocks, if the band is still decaying there. Otherwise returns 0. */
function ringingEnergy({ energies, errors }: Decay): number {
  const [third, fourth, fifth] = lastFifths(energies).map(sum);
  const floor = Math.max(ABOVE_NOISE * sum(lastFifths(errors)[2]), DEEPEST_DECAY * sum(energies));
  // With one take, no difference between takes reveals noise. The decay must then be steeper, and must not level out.
  const fall = sum(errors) > 0 ? 1.5 : 3;
  const levelsOut = sum(errors) === 0 && fourth / fifth < third / fourth / 2;
  return third > fall * fourth && fourth > fall * fifth && !levelsOut && fifth > floor ? fifth : 0;
}

/**
 * Detects a short sound, such as a cough. Deconvolution delays each frequency of that sound by a different time, so
 * only a few bands swell at once. An echo does not count, because it raises most bands in the same block.
 */
function hasSwell(decays: readonly Decay[]): boolean {
  // The lowest bands hold few room modes, whose beats look like swells.
  const rises = decays.slice(2).map((decay) => {
    const { energies } = decay;
    const least = ABOVE_NOISE * noiseOf(decay);
    let quietest = Infinity;
    const flags = energies.map((energy, block) => {
      if (block >= BUILD_UP_BLOCKS) quietest = Math.min(quietest, Math.max(energies[block - 1], energies[block - 2]));
      return energy > least && energy > 4 * quietest;
    });
    return { flags, isLarge: sum(energies.filter((_, block) => flags[block])) > LEAST_SWELL * sum(energies) };
  });
  const audible = decays.slice(2).filter((decay) => decay.energies[0] > ABOVE_NOISE * noiseOf(decay)).length;
  const risingNear = (block: number): number =>
    rises.filter(({ flags }) => flags[block - 1] || flags[block] || flags[block + 1]).length;
  return rises.some(
    ({ flags, isLarge }) => isLarge && flags.some((isRising, block) => isRising && risingNear(block) <= 0.75 * audible),
  );
}

export function findExtent(responses: Responses): Extent {
  const { sampleRate } = responses.sweep;
  const onset = findOnset(responses);
  const length = responses.length - onset.peak;
  const hop = nextPowerOfTwo(Math.max(2 * FIRST_BINS, Math.min((BLOCK * sampleRate) / 2, length / 24)));
  const decays = findDecays(responses, onset.peak, hop);
  const frames = Math.max(SHORTEST * sampleRate, (Math.max(...decays.map(lastBlock)) + 1) * hop);
  return {
    ...onset,
    // The last tenth is faded out.
    end: onset.peak + Math.round(Math.min(length, frames / 0.9)),
    ringing: sum(decays.map(ringingEnergy)) / sum(decays.flatMap(({ energies }) => energies)) || 0,
    swells: hasSwell(decays),
  };
}
