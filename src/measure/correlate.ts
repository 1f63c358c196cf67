import { type AudioInput, checkSignal, inShape, type SameShape } from '../pcm/audio.js';
import { checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair, crossCorrelate, joinLags } from './cross-spectrum.js';

/**
 * The full cross-correlation, with the values of `scipy.signal.correlate`. Index `reference.length - 1 + k` holds
 * the sum of `signal[n + k] * reference[n]`.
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
  // Signals that have little in common would leave only the rounding of single precision.
  const job = { backend, precision: 'double', referenceWeighting: { exponent: 0 } } as const;
  const isEmpty = channels[0].length === 0 || pattern.length === 0;
  const results = isEmpty ? channels.map(() => new Float32Array(0)) : crossCorrelate(channels, pattern, job, joinLags);
  return inShape(results, !ArrayBuffer.isView(signal));
}
