/**
 * A block filter as the periodically time-varying system that it is, once its coefficients are rounded
 * or its FFT is too short (Johansson and Gustafsson).
 */

import { largest, magnitudeResponse } from '../design/magnitude.js';
import { copyRow, type TapRow } from '../design/taps.js';
import { DoubleFft } from '../kernels/portable/double-fft.js';
import { modulo, nextPowerOfTwo, sampled, times, toDecibels } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkLimit, checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';

/** Options of {@link analyzeBlockFilter}. */
export interface BlockFilterOptions {
  taps: TapRow;
  method: 'overlap-add' | 'overlap-save';
  blockSize: number;
  /** Any length from `blockSize` up. Below `blockSize + taps.length - 1` it is too short, and the result shows how. */
  fftSize: number;
  /** Rounds the real and imaginary parts of the filter's spectrum to this many fractional bits. */
  spectrumBits?: number;
  /** Rounds those of the FFTs' exponentials likewise. */
  twiddleBits?: number;
}

/** Point `k` of `points` lies at `k / points` of the Nyquist frequency. */
export interface FrequencyResponse {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
  readonly gainDb: Float64Array;
}

/** Every response includes the block's delay of `blockSize - 1` frames. */
export interface BlockFilterAnalysis {
  /** Response `n` makes frame `n` of each output block. */
  readonly impulseResponses: Float64Array[];
  /** The largest difference between any of those responses and the taps', at any frequency. */
  readonly worstErrorDb: number;
  frequencyResponses(points: number): FrequencyResponse[];
  /** The time-invariant part: the mean of the responses. */
  distortion(points: number): FrequencyResponse;
  /** Item `p - 1` is the gain from `p / blockSize` cycles per frame below each output frequency. */
  aliasing(points: number): FrequencyResponse[];
}

/** Values in all the responses together. */
const MAX_VALUES = 2 ** 23;
/** Rounded exponentials allow no fast FFT, so each value takes a whole sum. */
const MAX_PRODUCTS = 2 ** 31;

function rounder(name: string, bits: number | undefined): (value: number) => number {
  if (bits === undefined) return (value) => value;
  const scale = 2 ** checkCount(name, bits, 52, 0);
  return (value) => (Math.sign(value) * Math.round(Math.abs(value) * scale)) / scale;
}

function checkSize(description: string, size: number, most: number): void {
  checkLimit(size, most, `${description} is ${size}`, 'Analyze a smaller case');
}

/** The gain from a frame that enters the forward FFT to one that leaves the inverse, by their exponents. */
function pathGains(
  taps: Float64Array,
  { fftSize, spectrumBits, twiddleBits }: BlockFilterOptions,
): (analysis: number, synthesis: number) => number {
  const fourier = new DoubleFft(fftSize);
  for (const [time, tap] of taps.entries()) fourier.input[2 * (time % fftSize)] += tap;
  fourier.run();
  const spectrum = fourier.output.slice(0, 2 * fftSize).map(rounder('spectrumBits', spectrumBits));
  if (twiddleBits === undefined) {
    fourier.input.set(spectrum);
    fourier.run();
    return (analysis, synthesis) => fourier.output[2 * modulo(-analysis - synthesis, fftSize)] / fftSize;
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
      // Earlier blocks reach this phase through their overlap.
      for (let frame = phase; frame < fftSize; frame += blockSize) {
        for (let age = 0; age < blockSize; age++) response[frame + age] = gain(age - blockSize + 1, frame);
      }
    }
    return response;
  });
}

/** Each response holds real and imaginary parts in turn. */
function sampleResponses(responses: readonly Float64Array[], points: number): FrequencyResponse[] {
  checkSize(
    'points times the number of responses',
    checkCount('points', points, 2 ** 20) * responses.length,
    MAX_VALUES,
  );
  if (responses.length === 0) return [];
  const fourier = new DoubleFft(2 * points, 0, 0, responses[0].length / 2, points);
  return responses.map((response) => {
    fourier.input.set(response);
    fourier.run();
    const [real, imaginary] = [0, 1].map((part) => sampled(points, (bin) => fourier.output[2 * bin + part]));
    return { real, imaginary, gainDb: real.map((value, bin) => toDecibels(Math.hypot(value, imaginary[bin]))) };
  });
}

/** The impulse responses of the distortion function and of each aliasing function: an FFT across the phases. */
function modulatedResponses(responses: readonly Float64Array[]): Float64Array[] {
  const phases = responses.length;
  const fourier = new DoubleFft(phases);
  const modulated = responses.map(({ length }) => new Float64Array(2 * length));
  for (let time = 0; time < responses[0].length; time++) {
    for (let phase = 0; phase < phases; phase++)
      fourier.input[2 * modulo(phase - time, phases)] = responses[phase][time] / phases;
    fourier.run();
    for (let alias = 0; alias < phases; alias++) {
      modulated[alias][2 * time] = fourier.output[2 * alias];
      modulated[alias][2 * time + 1] = fourier.output[2 * alias + 1];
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
    // Eight samples for each tap miss a peak by under 0.2 dB.
    return largest(magnitudeResponse(difference, nextPowerOfTwo(8 * difference.length)));
  });
  return largest(errors);
}

/**
 * What overlap-add or overlap-save does to a filter, with rounded coefficients or a short FFT.
 * @example analyzeBlockFilter({ taps, method: 'overlap-save', blockSize: 4, fftSize: 10, spectrumBits: 8 }).worstErrorDb
 */
export function analyzeBlockFilter(options: BlockFilterOptions): BlockFilterAnalysis {
  checkOptions(options, "{ taps, method: 'overlap-save', blockSize: 4, fftSize: 10 }");
  // A plan's stage may be passed whole.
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
    'blockSize times the length of a response',
    blockSize * (Math.max(fftSize, taps.length) + blockSize),
    MAX_VALUES,
  );
  if (options.twiddleBits !== undefined)
    checkSize('With twiddleBits, blockSize times fftSize squared', blockSize * fftSize ** 2, MAX_PRODUCTS);
  const impulseResponses = impulseResponsesOf(taps, options);
  return {
    impulseResponses,
    worstErrorDb: toDecibels(worstError(impulseResponses, taps)),
    frequencyResponses: (points) => sampleResponses(impulseResponses.map(asComplex), points),
    distortion: (points) => sampleResponses(modulatedResponses(impulseResponses).slice(0, 1), points)[0],
    aliasing: (points) => sampleResponses(modulatedResponses(impulseResponses).slice(1), points),
  };
}
