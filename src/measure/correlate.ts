import { type AudioInput, checkSignal, inShape, type SameShape } from '../pcm/audio.js';
import { checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair, crossCorrelate, joinLags } from './cross-spectrum.js';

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
export function correlate<Input extends AudioInput>(
  signal: Input,
  reference: AudioInput,
  options: CorrelationOptions = {},
): SameShape<Input> {
  const { backend } = checkOptions(options, "{ backend: 'auto' }");
  warnOfUnknown('correlate', options, ['backend']);
  const [channels, pattern] = [checkSignal(signal), checkMono('reference', reference)];
  checkPair(signal, reference, channels[0].length + pattern.length);
  // In single precision, rounding error would dominate the result for signals that are nearly uncorrelated.
  const job = { backend, precision: 'double', referenceWeighting: { exponent: 0 } } as const;
  const isEmpty = channels[0].length === 0 || pattern.length === 0;
  const results = isEmpty ? channels.map(() => new Float32Array(0)) : crossCorrelate(channels, pattern, job, joinLags);
  return inShape(results, !ArrayBuffer.isView(signal));
}
