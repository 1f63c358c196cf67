import { checkSmoothing, type FrequencyCurve, GAIN_RANGE, logGrid } from '../design/curve.js';
import type { CheckedRow } from '../design/taps.js';
import { resolveConstraints } from '../planner/options.js';
import { SignalFft } from '../prepare/signal-fft.js';
import { checkTaps, type Taps } from '../prepare/taps.js';
import { toDecibels } from '../shared/arithmetic.js';
import { checkOptions, checkRate } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Options of {@link frequencyResponse}. */
export interface FrequencyResponseOptions {
  /** The taps' rate in Hz, if they state none. */
  sampleRate?: number;
  /** Each point is the mean power of so many octaves around it. Default 0. */
  smoothing?: number;
}

/** In Hz. */
const LOWEST = 10;

/** By Horner's rule. The bins of an FFT do not lie on a log grid, and a room's response is too ragged to interpolate. */
function powerAt(row: CheckedRow, cycles: number): number {
  const [cosine, sine] = [Math.cos(2 * Math.PI * cycles), Math.sin(2 * Math.PI * cycles)];
  let [real, imaginary] = [0, 0];
  for (let index = 0; index < row.length; index++) {
    const turned = real * cosine - imaginary * sine + row[index];
    imaginary = real * sine + imaginary * cosine;
    real = turned;
  }
  return real ** 2 + imaginary ** 2;
}

/** The rows' summed power in equal steps of frequency. Step `k` reaches from `k` to `k + 1`. */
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

/** The level in dB of the rows' mean power. */
export function responseCurve(rows: readonly CheckedRow[], sampleRate: number, smoothing: number): FrequencyCurve {
  const powers = smoothing > 1e-6 ? powerSpectrum(rows) : undefined;
  return logGrid(Math.min(LOWEST, sampleRate / 100), sampleRate / 2).map((frequency) => {
    const cycles = frequency / sampleRate;
    const power = powers
      ? meanPowerAround(powers, cycles, smoothing)
      : rows.reduce((sum, row) => sum + powerAt(row, cycles), 0);
    return [frequency, toDecibels(Math.sqrt(power / rows.length))];
  });
}

/**
 * The gain of taps as a curve, at 48 points an octave from 10 Hz up, and down to −120 dB. Several rows give their mean power.
 * @example frequencyResponse(measurement, { smoothing: 1 / 3 })
 */
export function frequencyResponse(taps: Taps, options: FrequencyResponseOptions = {}): FrequencyCurve {
  checkOptions(options, '{ sampleRate: 48000 }');
  warnOfUnknown('frequencyResponse', options, ['sampleRate', 'smoothing']);
  const { rows, sampleRate = checkRate('sampleRate', options.sampleRate) } = checkTaps(taps);
  const curve = responseCurve(rows, sampleRate, checkSmoothing(options.smoothing ?? 0));
  return curve.map(([frequency, gain]) => [frequency, Math.max(GAIN_RANGE[0], gain)]);
}
