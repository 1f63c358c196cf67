import type { Channels } from '../model/channels.js';
import { type AudioInput, checkSignal, inShape, refuseAudio, type SameShape } from '../pcm/audio.js';
import { fromDecibels, toDecibels } from '../shared/arithmetic.js';
import { checkNumber, checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair, crossCorrelate } from './cross-spectrum.js';
import { checkAudible, FULL_SCALE, hasFlatTop, meanPower, peakOf, reaches } from './levels.js';
import { refuseClipping, refuseNoise } from './refusals.js';

/** Options of {@link deconvolve}. */
export interface DeconvolveOptions extends CorrelationOptions {
  /**
   * Frequencies at which the stimulus has less than this fraction of its peak power are suppressed, so that the division
   * does not amplify noise there. From 0 to 1. Default 1e-7.
   */
  regularization?: number;
}

/** The peak must be this far above the RMS noise. The largest sample of pure noise is about 14 dB above its RMS level. */
const MIN_SNR_DB = 20;
/** The noise is estimated from about this many negative lags. With a shorter stimulus, the noise is not checked. */
const NOISE_FRAMES = 4096;

/** Each channel's response, and the power at negative delays, where there is only noise and distortion. */
function divideSpectra(
  channels: Channels,
  stimulus: Float32Array,
  { backend, regularization }: DeconvolveOptions,
): { response: Float32Array<ArrayBuffer>; noise: number }[] {
  const job = {
    backend,
    precision: 'single',
    referenceWeighting: { exponent: 1, peakFraction: regularization },
  } as const;
  return crossCorrelate(channels, stimulus, job, ({ early, late }) => ({
    response: new Float32Array(late),
    noise: early.length < NOISE_FRAMES ? 0 : meanPower(early, Math.floor(early.length / NOISE_FRAMES)),
  }));
}

function checkRecording(channels: Channels, stimulus: Float32Array): void {
  if (channels[0].length < stimulus.length)
    refuseAudio(
      'recording',
      `has ${channels[0].length} frames, and so is shorter than the stimulus, which has ${stimulus.length}. Record until the sound has died away, and pass the recording first`,
    );
  checkAudible('stimulus', [stimulus]);
  checkAudible('recording', channels);
  const isClipped = channels.some((samples) => reaches(samples, FULL_SCALE) && hasFlatTop(samples));
  // A two-level stimulus, such as a maximum-length sequence, looks clipped even in a clean recording.
  if (isClipped && !hasFlatTop(stimulus)) refuseClipping('recording');
}

/**
 * Computes the impulse response that turned `stimulus` into `recording`, by dividing their spectra.
 * With a sweep as the stimulus, harmonic distortion appears before the start of the response.
 *
 * @param recording - One channel or several, at least as long as the stimulus.
 * @param stimulus - The one channel that was played, at the sample rate of the recording.
 * @param options - The regularization and the FFT backend.
 * @returns The response of each channel, with the shape and length of `recording`. Frame `k` is the response at a delay
 * of `k` frames.
 * @throws {BinfoldError} `invalid-audio` if the recording is silent, clipped, shorter than the stimulus or too noisy,
 * and `limit-exceeded` if the signals have more than 2²⁵ frames together.
 * @example
 * ```ts
 * const sweep = designSweep({ sampleRate: audioBuffer.sampleRate }); // the sweep that was played
 * const [response] = deconvolve(audioBuffer, sweep);
 * ```
 */
export function deconvolve<Input extends AudioInput>(
  recording: Input,
  stimulus: AudioInput,
  options: DeconvolveOptions = {},
): SameShape<Input> {
  const { backend, regularization = 1e-7 } = checkOptions(options, '{ regularization: 1e-7 }');
  warnOfUnknown('deconvolve', options, ['regularization', 'backend']);
  checkNumber('regularization', regularization, 0, 1, "a fraction of the stimulus's peak power");
  const [channels, played] = [checkSignal(recording, 'recording'), checkMono('stimulus', stimulus)];
  checkPair(recording, stimulus, channels[0].length + played.length);
  checkRecording(channels, played);
  // The lower limit prevents a division by zero. It is about the smallest relative power that single precision resolves.
  const results = divideSpectra(channels, played, { backend, regularization: Math.max(regularization, 1e-14) });
  if (!results.some(({ response, noise }) => reaches(response, fromDecibels(MIN_SNR_DB) * Math.sqrt(noise)))) {
    const ratios = results.map(({ response, noise }) => peakOf(response) / Math.sqrt(noise));
    const snrDb = Math.round(toDecibels(Math.max(...ratios)));
    refuseNoise('recording', `the peak of the response is ${snrDb} dB above it, but ${MIN_SNR_DB} dB is needed`);
  }
  return inShape(
    results.map(({ response }) => response),
    !ArrayBuffer.isView(recording),
  );
}
