import { convolve } from '../dsp/convolve.js';
import type { Channels } from '../model/channels.js';
import { type AudioInput, checkSignal, inShape, type SameShape } from '../pcm/audio.js';
import { sampled } from '../shared/arithmetic.js';
import { checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair, crossCorrelate, joinLags } from './cross-spectrum.js';

/** A signal at least this many times as long as the reference is filtered block by block, instead of in one FFT. */
const BLOCKWISE_RATIO = 8;
/** A signal with fewer frames than this takes one FFT in any case, because planning the blocks would take longer. */
const LEAST_BLOCKWISE_FRAMES = 2 ** 16;

/** Both ways use double precision, because rounding would dominate the result for nearly uncorrelated signals. */
function correlateChannels(
  channels: Channels,
  pattern: Float32Array,
  { backend }: CorrelationOptions,
): Float32Array<ArrayBuffer>[] {
  const frames = channels[0].length;
  if (frames === 0 || pattern.length === 0) return channels.map(() => new Float32Array(0));
  const options = { backend, precision: 'double' } as const;
  if (frames < Math.max(LEAST_BLOCKWISE_FRAMES, BLOCKWISE_RATIO * pattern.length))
    return crossCorrelate(channels, pattern, { ...options, referenceWeighting: { exponent: 0 } }, joinLags);
  // Correlation is convolution with the reversed reference. Samples that are not finite count as 0, as in the FFT.
  const taps = sampled(pattern.length, (index) => pattern[pattern.length - 1 - index]);
  const finite = taps.map((tap) => (Number.isFinite(tap) ? tap : 0));
  return channels.map((samples) => convolve(samples, finite, options));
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
export function correlate<Input extends AudioInput>(
  signal: Input,
  reference: AudioInput,
  options: CorrelationOptions = {},
): SameShape<Input> {
  checkOptions(options, "{ backend: 'auto' }");
  warnOfUnknown('correlate', options, ['backend']);
  const [channels, pattern] = [checkSignal(signal), checkMono('reference', reference)];
  checkPair(signal, reference, channels[0].length + pattern.length);
  return inShape(correlateChannels(channels, pattern, options), !ArrayBuffer.isView(signal));
}
