/**
 * Converts a response to another rate, keeping its gain at each frequency. A linear-phase resampler
 * rings before each tap, and a filter cannot play what falls before time zero. Where that ringing
 * matters, a minimum-phase resampler is used instead, which has none but delays the response a little.
 */

import { absoluteSum, energyOf } from '../design/magnitude.js';
import { antiAliasPrototype } from '../design/prototype.js';
import type { Phase, QualitySpecification } from '../design/quality.js';
import type { CheckedRow } from '../design/taps.js';
import { sampled } from '../shared/arithmetic.js';
import { checkLimit, checkRate, checkRatio, checkTapTotal, LIMITS } from '../shared/checks.js';
import type { Steps } from '../shared/steps.js';
import { resampleSteps } from './resampler.js';

/** In seconds. */
const LONGEST_SHIFT = 0.00019;
/** Less attenuation peaks sooner, which low rates need. Even the last keeps aliases under 0.06 dB. */
const ATTENUATIONS = [120, 90, 70, 55, 44];
/** The droop at this share of the band is 0.1 dB, which leaves most of that allowance at 0.93. */
const PASSBAND = 0.94;
/** Lost ringing below this share of the response's level changes no gain that can be heard. */
const NEGLIGIBLE = 1e-4;

const LINEAR: QualitySpecification = { attenuation: 120, passband: PASSBAND };

export interface Rates {
  readonly inputRate: number;
  readonly outputRate: number;
}

interface TapResampling extends Rates {
  readonly backend: 'auto' | 'fft.js';
}

function* ringsBeforeStart(row: CheckedRow, conversion: TapResampling): Steps<boolean> {
  const { inputRate, outputRate } = conversion;
  const reach = Math.ceil((antiAliasPrototype(LINEAR, 'linear').delay * inputRate) / Math.min(inputRate, outputRate));
  const delayed = new Float32Array(2 * reach);
  delayed.set(row.subarray(0, reach), reach);
  const [ringing] = yield* resampleSteps(
    [delayed],
    { ...conversion, quality: LINEAR },
    Math.ceil((reach * outputRate) / inputRate),
  );
  return (absoluteSum(ringing) * inputRate) / outputRate > NEGLIGIBLE * Math.sqrt(energyOf(row));
}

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

export function checkTapResampling(rows: readonly CheckedRow[], { inputRate, outputRate }: Rates): void {
  checkRate('The rate that the taps run at, sampleRate times up,', outputRate);
  const ratio = outputRate / inputRate;
  checkRatio(`Converting taps from ${inputRate} Hz to ${outputRate} Hz`, ratio);
  const longest = Math.ceil(rows[0].length * ratio);
  checkLimit(longest, LIMITS.tapsPerRow, `At ${outputRate} Hz the response has ${longest} taps`, 'Trim it');
  checkTapTotal(longest * rows.length);
}

export function* resampleRows(rows: readonly CheckedRow[], conversion: TapResampling): Steps<Float64Array[]> {
  const { inputRate, outputRate } = conversion;
  const ratio = outputRate / inputRate;
  const lowerRate = Math.min(inputRate, outputRate);
  // All rows take the same filter, so they stay aligned.
  let phase: Phase = 'linear';
  for (const row of rows) if (phase === 'linear' && (yield* ringsBeforeStart(row, conversion))) phase = 'minimum';
  const quality = phase === 'linear' ? LINEAR : yield* lowDelayQuality(lowerRate);
  const prototype = antiAliasPrototype(quality, phase);
  const length =
    Math.ceil(rows[0].length * ratio) + Math.ceil(((prototype.length - prototype.delay) * outputRate) / lowerRate);
  const converted: Float64Array[] = [];
  for (const row of rows) {
    const [samples] = yield* resampleSteps([new Float32Array(row)], { ...conversion, quality, phase }, length);
    converted.push(sampled(length, (index) => samples[index] / ratio));
    yield;
  }
  return converted;
}
