/**
 * Converts impulse responses (rows) to another sample rate, keeping their gain at each frequency.
 *
 * A linear-phase resampler adds ringing before each tap. Ringing that falls before time zero must be cut off, which
 * changes the gain. If that change would matter, a minimum-phase resampler is used instead. It adds no ringing before a
 * tap, but it delays the impulse response slightly.
 */

import { absoluteSum, energyOf } from '../design/magnitude.js';
import { antiAliasPrototype } from '../design/prototype.js';
import type { Phase, QualitySpecification } from '../design/quality.js';
import type { CheckedRow } from '../design/taps.js';
import { sampled } from '../shared/arithmetic.js';
import { checkLimit, checkRate, checkRatio, checkTapTotal, LIMITS } from '../shared/checks.js';
import type { Steps } from '../shared/steps.js';
import { resampleSteps } from './resampler.js';

/** The target for the longest delay of the minimum-phase resampler, in seconds. */
const LONGEST_SHIFT = 0.00019;
/**
 * Stopband attenuations to try for the minimum-phase resampler, in dB. Less attenuation gives less delay, which is
 * needed at low sample rates. Even at 44 dB, aliasing changes the gain by less than 0.06 dB.
 */
const ATTENUATIONS = [120, 90, 70, 55, 44];
/**
 * The passband edge, where the gain is down by 0.1 dB, as a fraction of the lower Nyquist frequency. It lies a little
 * above 0.93, up to which the manual promises a gain within 0.1 dB. At 0.93 the gain has then hardly fallen, which
 * leaves most of the 0.1 dB for other errors.
 */
const PASSBAND = 0.94;
/**
 * Linear-phase resampling puts some ringing before time zero, where it is cut off. The loss is inaudible if the sum of
 * the ringing's absolute values is below this fraction of the impulse response's L2 norm.
 */
const NEGLIGIBLE = 1e-4;

const LINEAR: QualitySpecification = { attenuation: 120, passband: PASSBAND };

export interface Rates {
  readonly inputRate: number;
  readonly outputRate: number;
}

interface TapResampling extends Rates {
  readonly backend: 'auto' | 'fft.js';
}

/** Returns how far linear-phase resampling rings before a tap, in frames at the input rate. */
export function ringingFrames({ inputRate, outputRate }: Rates): number {
  return Math.ceil((antiAliasPrototype(LINEAR, 'linear').delay * inputRate) / Math.min(inputRate, outputRate));
}

/** Whether linear-phase resampling would put more than negligible ringing before time zero. */
function* ringsBeforeStart(row: CheckedRow, resampling: TapResampling): Steps<boolean> {
  const { inputRate, outputRate } = resampling;
  const reach = ringingFrames(resampling);
  const delayed = new Float32Array(2 * reach);
  delayed.set(row.subarray(0, reach), reach);
  const [ringing] = yield* resampleSteps(
    [delayed],
    { ...resampling, quality: LINEAR },
    Math.ceil((reach * outputRate) / inputRate),
  );
  return (absoluteSum(ringing) * inputRate) / outputRate > NEGLIGIBLE * Math.sqrt(energyOf(row));
}

/** Returns the highest quality whose delay is below `LONGEST_SHIFT`, or the lowest quality if none is. */
function* lowDelayQuality(lowerRate: number): Steps<QualitySpecification> {
  let quality = LINEAR;
  for (const attenuation of ATTENUATIONS) {
    quality = { attenuation, passband: PASSBAND };
    yield;
    const { delay } = antiAliasPrototype(quality, 'minimum');
    yield;
    if (delay / lowerRate < LONGEST_SHIFT) break;
  }
  return quality;
}

/** Throws if the output rate, the ratio or the length of the converted taps would exceed a limit. */
export function checkTapResampling(rows: readonly CheckedRow[], { inputRate, outputRate }: Rates): void {
  checkRate('The rate that the taps run at, sampleRate times up,', outputRate);
  const ratio = outputRate / inputRate;
  checkRatio(`Converting taps from ${inputRate} Hz to ${outputRate} Hz`, ratio);
  const longest = Math.ceil(rows[0].length * ratio);
  checkLimit(longest, LIMITS.tapsPerRow, `At ${outputRate} Hz the response has ${longest} taps`, 'Trim it');
  checkTapTotal(longest * rows.length);
}

export function* resampleRows(rows: readonly CheckedRow[], resampling: TapResampling): Steps<Float64Array[]> {
  const { inputRate, outputRate } = resampling;
  const ratio = outputRate / inputRate;
  const lowerRate = Math.min(inputRate, outputRate);
  // All rows are resampled with the same filter, so that they stay aligned in time.
  let phase: Phase = 'linear';
  for (const row of rows) if (phase === 'linear' && (yield* ringsBeforeStart(row, resampling))) phase = 'minimum';
  const quality = phase === 'linear' ? LINEAR : yield* lowDelayQuality(lowerRate);
  const prototype = antiAliasPrototype(quality, phase);
  const length =
    Math.ceil(rows[0].length * ratio) + Math.ceil(((prototype.length - prototype.delay) * outputRate) / lowerRate);
  const converted: Float64Array[] = [];
  for (const row of rows) {
    const [samples] = yield* resampleSteps([new Float32Array(row)], { ...resampling, quality, phase }, length);
    converted.push(sampled(length, (index) => samples[index] / ratio));
    yield;
  }
  return converted;
}
