/**
 * Designs an artificial reverb: noise that decays exponentially. The noise has two bands, so that the treble can decay
 * faster than the rest.
 */

import { times } from '../shared/arithmetic.js';
import { checkCount, checkLimit, checkNumber, checkOptions, checkRate, LIMITS } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import type { ImpulseResponse } from './taps.js';

/** Options of {@link designReverb}. */
export interface ReverbSpecification {
  /** The sample rate of the impulse response, in Hz. */
  sampleRate: number;
  /** The time in which the reverb falls by 60 dB, in seconds, from 0.01 to 60. */
  decay: number;
  /** The silence before the reverb starts, in seconds, up to 10. Default 0. */
  preDelay?: number;
  /**
   * How much faster the treble decays, from 0 to 1. At 0, the treble's decay time equals `decay`. At 1, it is a fifth
   * of `decay`. Default 0.5.
   */
  damping?: number;
  /** The number of channels, up to 32. The channels are uncorrelated. Default 2. */
  channels?: number;
  /** Selects the noise: a whole number from 0 to 2³² − 1. The same seed gives the same response. Default 0. */
  seed?: number;
}

/** The frequency at which the treble band starts, in Hz. At low sample rates, a quarter of the rate is used instead. */
const CROSSOVER = 5000;
/**
 * The noise is low-pass filtered by 6 dB per octave. The cutoff is this fraction of the frequency at which the treble
 * band starts. The treble then holds little of the energy at any sample rate, so `damping`, which shortens only the
 * treble, hardly changes the overall decay time.
 */
const ROLL_OFF = 0.7;
/**
 * The linear RMS gain in the bass and midrange. It is below 1 to leave headroom, because the gain for a single tone
 * varies at random with its frequency.
 */
const LEVEL = 0.5;
/** The values of 1 / Q for the two sections of a fourth-order Butterworth filter. */
const BUTTERWORTH = [1.847759, 0.765367];

/** Scrambles a 32-bit integer, so that similar inputs give unrelated outputs. */
function hash(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Returns white noise with a variance of 1. Each `key` gives an unrelated sequence. */
function whiteNoise(length: number, key: number): Float64Array {
  const noise = new Float64Array(length);
  for (let frame = 0; frame < length; frame++) noise[frame] = (Math.sqrt(3) * hash(hash(frame) ^ key)) / 2 ** 31;
  return noise;
}

/** Applies a first-order low-pass filter in place. `cutoff` is in cycles per frame. */
function rollOff(signal: Float64Array, cutoff: number): void {
  const step = 1 / (1 + 1 / Math.tan(Math.PI * cutoff));
  for (let frame = 0, state = 0; frame < signal.length; frame++) {
    const change = step * (signal[frame] - state);
    signal[frame] = state + change;
    state += 2 * change;
  }
}

/**
 * Applies a low-pass or a high-pass filter in place, as two state-variable filters in series. `cutoff` is in cycles per
 * frame.
 */
function keepBand(signal: Float64Array, cutoff: number, side: 'low' | 'high'): void {
  const step = Math.tan(Math.PI * cutoff);
  for (const loss of BUTTERWORTH) {
    const scale = 1 / (1 + step * (loss + step));
    for (let frame = 0, first = 0, second = 0; frame < signal.length; frame++) {
      const high = scale * (signal[frame] - (loss + step) * first - second);
      const band = first + step * high;
      const low = second + step * band;
      first = band + step * high;
      second = low + step * band;
      signal[frame] = side === 'low' ? low : high;
    }
  }
}

/**
 * Designs the impulse response of a reverb. Its RMS gain in the bass and midrange is −6 dB at any `decay`, so it
 * needs no normalization.
 *
 * @param specification The sample rate, the decay time, and optionally the pre-delay, damping, channels and seed.
 * @returns The response, which lasts `preDelay + decay` seconds. It can be passed as `taps`, or as a convolver's `buffer`.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option, or `limit-exceeded` if the response
 *   needs too many taps or channels.
 * @example
 * ```ts
 * const taps = designReverb({ sampleRate: context.sampleRate, decay: 2, preDelay: 0.02 });
 * const reverb = await createFilterNode(context, { taps });
 * ```
 */
export function designReverb(specification: ReverbSpecification): Required<ImpulseResponse> {
  checkOptions(specification, '{ sampleRate: 48000, decay: 2 }');
  warnOfUnknown('designReverb', specification, ['sampleRate', 'decay', 'preDelay', 'damping', 'channels', 'seed']);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const decay = checkNumber('decay', specification.decay, 0.01, 60, 'seconds');
  const preDelay = checkNumber('preDelay', specification.preDelay ?? 0, 0, 10, 'seconds');
  const damping = checkNumber('damping', specification.damping ?? 0.5, 0, 1);
  const count = checkCount('channels', specification.channels ?? 2, LIMITS.channels);
  const seed = checkCount('seed', specification.seed ?? 0, 2 ** 32 - 1, 0);
  const start = Math.round(preDelay * sampleRate);
  const frames = Math.max(1, Math.round(decay * sampleRate));
  const length = start + frames;
  checkLimit(length, LIMITS.tapsPerRow, `This reverb needs ${length} taps`, 'Shorten decay or preDelay', {
    option: start > frames ? 'preDelay' : 'decay',
  });
  checkLimit(
    count * length,
    LIMITS.tapsInAll,
    `This reverb needs ${count * length} taps in all`,
    'Use fewer channels, or shorten decay',
    { option: 'channels' },
  );

  const crossover = Math.min(CROSSOVER / sampleRate, 1 / 4);
  /** Returns the factor by which the amplitude falls in each frame, for a fall of 60 dB in `seconds`. */
  const fallIn = (seconds: number): number => 10 ** (-3 / (seconds * sampleRate));
  const bands = [
    { side: 'low', fall: fallIn(decay) },
    { side: 'high', fall: fallIn(decay * (1 - 0.8 * damping)) },
  ] as const;
  // Choose the envelope's first value so that the lower band's RMS gain is `LEVEL`. The squared gain is the sum of the
  // squared envelope, which is firstLevel² / (1 - fall²).
  const firstLevel = LEVEL * Math.sqrt(1 - bands[0].fall ** 2);
  const channels = times(count, (channel) => {
    const taps = new Float32Array(length);
    for (const [index, { side, fall }] of bands.entries()) {
      const noise = whiteNoise(frames, hash(hash(seed) + 2 * channel + index + 1));
      rollOff(noise, ROLL_OFF * crossover);
      keepBand(noise, crossover, side);
      for (let frame = 0, level = firstLevel; frame < frames; frame++, level *= fall)
        taps[start + frame] += level * noise[frame];
    }
    return taps;
  });
  return { channels, sampleRate };
}
