/**
 * Analyzes an overlap-add or overlap-save filter whose coefficients are rounded, or whose FFT is too short. Such a
 * filter is periodically time-varying: each position in an output block, called a phase, has its own impulse response.
 * The method is from Johansson and Gustafsson; `docs/how-it-works.md` has the reference.
 */

import { largest, magnitudeResponse } from '../design/magnitude.js';
import { copyRow, type TapRow } from '../design/taps.js';
import { DoubleFft } from '../kernels/portable/double-fft.js';
import { portableRealFft } from '../kernels/portable/real-fft.js';
import { modulo, nextPowerOfTwo, sampled, times, toDecibels } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkLimit, checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Options of {@link analyzeBlockFilter}. */
export interface BlockFilterOptions {
  /** The filter's coefficients. */
  taps: TapRow;
  /** The block method to analyze. */
  method: 'overlap-add' | 'overlap-save';
  /** The number of frames in a block, up to 2¹⁶. */
  blockSize: number;
  /**
   * The FFT length, from `blockSize` to 2²⁰. Below `blockSize + taps.length - 1` the convolution wraps around, and the
   * analysis shows the resulting error.
   */
  fftSize: number;
  /** The number of fractional bits to round the filter's spectrum to, from 0 to 52. By default it is not rounded. */
  spectrumBits?: number;
  /** The number of fractional bits to round the FFTs' twiddle factors to, from 0 to 52. By default they are exact. */
  twiddleBits?: number;
}

/**
 * A complex frequency response. Each array has `points` values, and index `k` is at `k / points` times the Nyquist
 * frequency.
 */
export interface FrequencyResponse {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
  readonly gainDb: Float64Array;
}

/** The result of {@link analyzeBlockFilter}. Every response includes the block delay of `blockSize - 1` frames. */
export interface BlockFilterAnalysis {
  /** The impulse response at index `n` produces frame `n` of each output block. */
  readonly impulseResponses: Float64Array[];
  /** The largest difference between any of the filter's frequency responses and that of the exact taps, in dB. */
  readonly worstErrorDb: number;
  /**
   * Computes the frequency response of each of `impulseResponses`.
   *
   * @param points The number of frequencies, up to 2²⁰.
   * @returns `blockSize` responses.
   * @throws A `BinfoldError` if `points` is not a positive integer, or the result would exceed 2²³ values.
   */
  frequencyResponses(points: number): FrequencyResponse[];
  /**
   * Computes the distortion function: the filter's time-invariant part, which is the mean of its frequency responses.
   *
   * @param points The number of frequencies, up to 2²⁰.
   * @returns One response.
   * @throws A `BinfoldError` if `points` is not an integer in that range.
   */
  distortion(points: number): FrequencyResponse;
  /**
   * Computes the aliasing functions, which describe how the filter moves energy from one frequency to another.
   *
   * @param points The number of frequencies, up to 2²⁰.
   * @returns `blockSize - 1` responses. At a frequency `f`, the response at index `p - 1` is the gain from the input at
   *   `f - p / blockSize` to the output at `f`. Frequencies are in cycles per frame.
   * @throws A `BinfoldError` if `points` is not a positive integer, or the result would exceed 2²³ values.
   */
  aliasing(points: number): FrequencyResponse[];
}

/** The most values that all responses together may have. */
const MAX_VALUES = 2 ** 23;
/**
 * The most products to compute with `twiddleBits`. Rounded twiddle factors rule out an FFT, so each value needs a sum
 * over all bins.
 */
const MAX_PRODUCTS = 2 ** 31;

function rounder(name: string, bits: number | undefined): (value: number) => number {
  if (bits === undefined) return (value) => value;
  const scale = 2 ** checkCount(name, bits, 52, 0);
  return (value) => (Math.sign(value) * Math.round(Math.abs(value) * scale)) / scale;
}

function checkSize(option: string, description: string, size: number, most: number): void {
  checkLimit(size, most, `${description} is ${size}`, 'Analyze a smaller case', { option });
}

/**
 * Returns a function that gives the gain from one input frame of the forward FFT to one output frame of the inverse
 * FFT. The function's argument `analysis` selects the input frame, and `synthesis` the output frame. Each is the number
 * `n` in that frame's twiddle factors, which are `exp(2πi · k · n / fftSize)` for bin `k`.
 */
function pathGains(
  taps: Float64Array,
  { fftSize, spectrumBits, twiddleBits }: BlockFilterOptions,
): (analysis: number, synthesis: number) => number {
  const fft = new DoubleFft(fftSize);
  for (const [time, tap] of taps.entries()) fft.input[2 * (time % fftSize)] += tap;
  fft.run();
  const spectrum = fft.output.slice(0, 2 * fftSize).map(rounder('spectrumBits', spectrumBits));
  if (twiddleBits === undefined) {
    fft.input.set(spectrum);
    fft.run();
    return (analysis, synthesis) => fft.output[2 * modulo(-analysis - synthesis, fftSize)] / fftSize;
  }
  const round = rounder('twiddleBits', twiddleBits);
  const [cosines, sines] = [Math.cos, Math.sin].map((part) =>
    times(fftSize, (index) => round(part((2 * Math.PI * index) / fftSize))),
  );
  return (analysis, synthesis) => {
    const [firstStep, secondStep] = [modulo(analysis, fftSize), modulo(synthesis, fftSize)];
    let sum = 0;
    for (let bin = 0; bin < fftSize; bin++) {
      const first = (firstStep * bin) % fftSize;
      const second = (secondStep * bin) % fftSize;
      const real = cosines[first] * cosines[second] - sines[first] * sines[second];
      const imaginary = cosines[first] * sines[second] + sines[first] * cosines[second];
      sum += spectrum[2 * bin] * real - spectrum[2 * bin + 1] * imaginary;
    }
    return sum / fftSize;
  };
}

function impulseResponsesOf(taps: Float64Array, options: BlockFilterOptions): Float64Array[] {
  const { method, blockSize, fftSize } = options;
  const gain = pathGains(taps, options);
  return times(blockSize, (phase) => {
    const response = new Float64Array(fftSize + blockSize - 1);
    if (method === 'overlap-save') {
      for (let age = 0; age < fftSize; age++) response[phase + age] = gain(age + 1, phase - blockSize);
    } else {
      // In overlap-add, each block's result extends into later blocks. Output frame `phase` of a block therefore also
      // receives one frame from each earlier block that overlaps it.
      for (let frame = phase; frame < fftSize; frame += blockSize) {
        for (let age = 0; age < blockSize; age++) response[frame + age] = gain(age - blockSize + 1, frame);
      }
    }
    return response;
  });
}

/** Computes the frequency responses of complex impulse responses, whose real and imaginary parts are interleaved. */
function sampleResponses(responses: readonly Float64Array[], points: number): FrequencyResponse[] {
  checkSize(
    'points',
    'points times the number of responses',
    checkCount('points', points, 2 ** 20) * responses.length,
    MAX_VALUES,
  );
  if (responses.length === 0) return [];
  const fft = new DoubleFft(2 * points, 0, 0, responses[0].length / 2, points);
  return responses.map((response) => {
    fft.input.set(response);
    fft.run();
    const [real, imaginary] = [0, 1].map((part) => sampled(points, (bin) => fft.output[2 * bin + part]));
    return { real, imaginary, gainDb: real.map((value, bin) => toDecibels(Math.hypot(value, imaginary[bin]))) };
  });
}

/**
 * Takes one impulse response for each position in a block, and runs an FFT across those positions. The results are
 * complex impulse responses. The first is the filter's time-invariant part (the distortion function), and the others
 * are its aliasing functions.
 */
function modulatedResponses(responses: readonly Float64Array[]): Float64Array[] {
  const phases = responses.length;
  const fft = new DoubleFft(phases);
  const modulated = responses.map(({ length }) => new Float64Array(2 * length));
  for (let time = 0; time < responses[0].length; time++) {
    for (let phase = 0; phase < phases; phase++)
      fft.input[2 * modulo(phase - time, phases)] = responses[phase][time] / phases;
    fft.run();
    for (let alias = 0; alias < phases; alias++) {
      modulated[alias][2 * time] = fft.output[2 * alias];
      modulated[alias][2 * time + 1] = fft.output[2 * alias + 1];
    }
  }
  return modulated;
}

function asComplex(response: Float64Array): Float64Array {
  return sampled(2 * response.length, (index) => (index % 2 === 0 ? response[index / 2] : 0));
}

function worstError(responses: readonly Float64Array[], taps: Float64Array): number {
  const delay = responses.length - 1;
  const difference = new Float64Array(Math.max(responses[0].length, delay + taps.length));
  const errors = responses.map((response) => {
    difference.fill(0).set(response);
    for (let time = 0; time < taps.length; time++) difference[delay + time] -= taps[time];
    // With eight frequencies for each tap, a peak between two frequencies is underestimated by less than 0.2 dB.
    return largest(magnitudeResponse(difference, nextPowerOfTwo(8 * difference.length), portableRealFft));
  });
  return largest(errors);
}

/**
 * Computes the exact behaviour of an overlap-add or overlap-save filter with rounded coefficients or a short FFT.
 *
 * @param options The taps, the method, its sizes and the rounding.
 * @returns The impulse responses, the worst error, and methods that compute frequency responses.
 * @throws A `BinfoldError` with the code `invalid-option` or `invalid-taps` for invalid input, or `limit-exceeded` if
 *   the case is too large to analyze.
 * @example
 * ```ts
 * const taps = [0.1, 0.2, 0.4, 0.2, 0.1];
 * const { worstErrorDb } = analyzeBlockFilter({ taps, method: 'overlap-save', blockSize: 4, fftSize: 8, spectrumBits: 8 });
 * ```
 */
export function analyzeBlockFilter(options: BlockFilterOptions): BlockFilterAnalysis {
  checkOptions(options, "{ taps, method: 'overlap-save', blockSize: 4, fftSize: 10 }");
  // The caller may pass an item of `plan.stages` as the options. Such an item is recognized by its `advance` field, and
  // its extra fields cause no warning.
  if (!('advance' in options))
    warnOfUnknown('analyzeBlockFilter', options, [
      'taps',
      'method',
      'blockSize',
      'fftSize',
      'spectrumBits',
      'twiddleBits',
    ]);
  const taps = copyRow('taps', options.taps);
  checkChoice('method', options.method, ['overlap-add', 'overlap-save']);
  const blockSize = checkCount('blockSize', options.blockSize, 2 ** 16);
  const fftSize = checkCount('fftSize', options.fftSize, 2 ** 20, blockSize);
  checkSize(
    'blockSize',
    'blockSize times the length of a response',
    blockSize * (Math.max(fftSize, taps.length) + blockSize),
    MAX_VALUES,
  );
  if (options.twiddleBits !== undefined)
    checkSize('fftSize', 'With twiddleBits, blockSize times fftSize squared', blockSize * fftSize ** 2, MAX_PRODUCTS);
  const impulseResponses = impulseResponsesOf(taps, options);
  return {
    impulseResponses,
    worstErrorDb: toDecibels(worstError(impulseResponses, taps)),
    frequencyResponses: (points) => sampleResponses(impulseResponses.map(asComplex), points),
    distortion: (points) => sampleResponses(modulatedResponses(impulseResponses).slice(0, 1), points)[0],
    aliasing: (points) => sampleResponses(modulatedResponses(impulseResponses).slice(1), points),
  };
}
