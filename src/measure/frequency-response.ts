import { checkSmoothing, type FrequencyCurve, GAIN_RANGE, logGrid } from '../design/curve.js';
import { powerGains } from '../design/power-gains.js';
import type { CheckedRow } from '../design/taps.js';
import { fastRealFft } from '../kernels/simd/real-fft.js';
import { resolveConstraints } from '../planner/options.js';
import { SignalFft } from '../prepare/signal-fft.js';
import { checkTaps, type Taps } from '../prepare/taps.js';
import { toDecibels } from '../shared/arithmetic.js';
import { checkOptions, checkRate } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Options of {@link frequencyResponse}. */
export interface FrequencyResponseOptions {
  /** The sample rate of the taps, in Hz. Required unless the taps have their own `sampleRate`. */
  sampleRate?: number;
  /** Each point is the mean power over a band of this width, in octaves. From 0 to 2. Default 0. */
  smoothing?: number;
}

/**
 * The first frequency of a curve, in Hz. At sample rates below 1 kHz, the curve starts at 1/100 of the rate instead.
 */
const LOWEST = 10;

/**
 * Returns the sum of the power spectra of the impulse responses in `rows`. The bins have equal widths, and together cover
 * 0 Hz to the Nyquist frequency.
 */
function powerSpectrum(rows: readonly CheckedRow[]): Float64Array {
  const frames = Math.max(2 ** 17, 2 * rows[0].length);
  return runSteps(
    SignalFft.use(frames, resolveConstraints({ precision: 'double' }), function* (transform) {
      const powers = new Float64Array(transform.size / 2);
      const [spectrum] = transform.spectra;
      for (const row of rows) {
        yield* transform.forward(row, spectrum);
        for (let bin = 0; bin < powers.length; bin++) powers[bin] += transform.magnitude(spectrum, bin) ** 2;
      }
      return powers;
    }),
  );
}

function meanPowerAround(powers: Float64Array, cycles: number, octaves: number): number {
  const [low, high] = [-0.5, 0.5].map((side) => Math.min(1, 2 * cycles * 2 ** (side * octaves)) * powers.length);
  let sum = 0;
  for (let bin = Math.floor(low); bin < high; bin++)
    sum += powers[bin] * (Math.min(high, bin + 1) - Math.max(low, bin));
  return sum / (high - low);
}

function smoothedPowers(rows: readonly CheckedRow[], cycles: readonly number[], octaves: number): number[] {
  const powers = powerSpectrum(rows);
  return cycles.map((centre) => meanPowerAround(powers, centre, octaves));
}

function exactPowers(rows: readonly CheckedRow[], cycles: readonly number[]): number[] {
  const gains = rows.map((row) => powerGains(row, cycles, fastRealFft));
  return cycles.map((_, index) => gains.reduce((sum, powers) => sum + powers[index], 0));
}

/** Returns the mean power gain of the impulse responses in `rows`, in dB, on a logarithmic frequency grid. */
export function responseCurve(rows: readonly CheckedRow[], sampleRate: number, smoothing: number): FrequencyCurve {
  const frequencies = logGrid(Math.min(LOWEST, sampleRate / 100), sampleRate / 2);
  const cycles = frequencies.map((frequency) => frequency / sampleRate);
  const powers = smoothing > 1e-6 ? smoothedPowers(rows, cycles, smoothing) : exactPowers(rows, cycles);
  return frequencies.map((frequency, index) => [frequency, toDecibels(Math.sqrt(powers[index] / rows.length))]);
}

/**
 * Computes the magnitude response of a filter or a measurement, as a curve to plot.
 *
 * @param taps - One impulse response or several. For several, the result is their mean power.
 * @param options - The sample rate and the smoothing.
 * @returns `[frequency, gainDb]` points, 48 in each octave from 10 Hz to the Nyquist frequency. No gain is below −120 dB.
 * @throws {BinfoldError} `invalid-taps` if the taps are not valid, and `invalid-option` if the sample rate is unknown.
 * @example
 * ```ts
 * const curve = frequencyResponse(audioBuffer, { smoothing: 1 / 3 });
 * ```
 */
export function frequencyResponse(taps: Taps, options: FrequencyResponseOptions = {}): FrequencyCurve {
  checkOptions(options, '{ sampleRate: 48000 }');
  warnOfUnknown('frequencyResponse', options, ['sampleRate', 'smoothing']);
  const { rows, sampleRate = checkRate('sampleRate', options.sampleRate) } = checkTaps(taps);
  const curve = responseCurve(rows, sampleRate, checkSmoothing(options.smoothing ?? 0));
  return curve.map(([frequency, gain]) => [frequency, Math.max(GAIN_RANGE[0], gain)]);
}
