import type { Channels } from '../model/channels.js';
import { checkSignal, inShape, isListed, type SameShape, type Signal } from '../pcm/audio.js';
import { resolveConstraints } from '../planner/options.js';
import { SignalFft } from '../prepare/signal-fft.js';
import { allocate } from '../shared/allocate.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkOptions } from '../shared/checks.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair } from './cross-spectrum.js';

/**
 * The signal is correlated in blocks. Each block's FFT is about `BLOCK_RATIO` times as long as the reference, and has
 * at least `LEAST_BLOCK_FFT` frames.
 */
const BLOCK_RATIO = 8;
const LEAST_BLOCK_FFT = 2048;

/**
 * Correlates one block of each channel at a time, and adds the overlapping results. If the reference is short, this
 * method is several times as fast as one long FFT, and needs little memory. A short signal is a single block.
 */
function* correlateBlocks(
  transform: SignalFft,
  channels: Channels,
  pattern: Float32Array,
): Steps<Float32Array<ArrayBuffer>[]> {
  const { size, spectra } = transform;
  const overlap = pattern.length - 1;
  const blockSize = size - overlap;
  const results: Float32Array<ArrayBuffer>[] = [];
  // Correlation is convolution with the reversed reference.
  yield* transform.forward(pattern.slice().reverse(), spectra[1]);
  const factors = transform.view(spectra[1]);
  for (let index = 0; index < size; index++) factors[index] *= 2 / size;
  for (const samples of channels) {
    const values = allocate(Float32Array, samples.length + overlap);
    const carried = new Float64Array(overlap);
    for (let start = 0; start < samples.length; start += blockSize) {
      const block = samples.subarray(start, start + blockSize);
      yield* transform.forward(block, spectra[0]);
      const sums = transform.inverseOfProduct();
      for (let index = 0; index < overlap; index++) sums[index] += carried[index];
      values.set(sums.subarray(0, block.length + overlap), start);
      carried.set(sums.subarray(blockSize));
    }
    results.push(values);
  }
  return results;
}

/**
 * Computes the full cross-correlation of two signals, with the same values as `scipy.signal.correlate`.
 *
 * @param signal - One channel or several. Each channel is correlated separately.
 * @param reference - One channel.
 * @param options - Selects the FFT backend.
 * @returns One array for each channel, in the same shape as `signal`. Index `reference.length - 1 + k` holds the sum of
 * `signal[n + k] * reference[n]` over all `n`.
 * @throws {BinfoldError} `invalid-audio` if `reference` has several channels or the two sample rates differ, and
 * `limit-exceeded` if the signals have more than 2²⁵ frames together.
 * @example
 * ```ts
 * const values = correlate(Float32Array.of(1, 2, 3), Float32Array.of(0, 1, 0.5)); // 0.5, 2, 3.5, 3, 0
 * ```
 */
export function correlate<Input extends Signal>(
  signal: Input,
  reference: Signal,
  options: CorrelationOptions = {},
): SameShape<Input> {
  const { backend } = checkOptions(options, "{ backend: 'auto' }");
  warnOfUnknown('correlate', options, ['backend']);
  const [channels, pattern] = [checkSignal(signal), checkMono('reference', reference)];
  checkPair(signal, reference, channels[0].length + pattern.length);
  // In single precision, rounding error would dominate the result for signals that are nearly uncorrelated.
  const constraints = resolveConstraints({ backend, precision: 'double' });
  const frames = Math.min(
    channels[0].length + pattern.length,
    nextPowerOfTwo(Math.max(LEAST_BLOCK_FFT, BLOCK_RATIO * pattern.length)),
  );
  const isEmpty = channels[0].length === 0 || pattern.length === 0;
  const results = isEmpty
    ? channels.map(() => new Float32Array(0))
    : runSteps(SignalFft.use(frames, constraints, (transform) => correlateBlocks(transform, channels, pattern)));
  return inShape(results, isListed(signal));
}
