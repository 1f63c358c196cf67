import type { Channels } from '../model/channels.js';
import { type AudioInput, checkSignal, inShape, isListed, refuseAudio, type SameShape } from '../pcm/audio.js';
import { fromDecibels, toDecibels } from '../shared/arithmetic.js';
import { checkNumber, checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair, crossCorrelate } from './cross-spectrum.js';
import { checkAudible, crestFactor, FULL_SCALE, hasFlatTop, meanPower, peakOf, reaches } from './levels.js';
import { refuseClipping, refuseNoise } from './refusals.js';

/** Options of {@link deconvolve}. */
export interface DeconvolveOptions extends CorrelationOptions {
  /**
   * Frequencies at which the stimulus has less than this fraction of its peak power are suppressed, so that the division
   * does not amplify noise there. From 0 to 1. By default 1e-7, or 1e-4 if the response would otherwise be too noisy.
   */
  regularization?: number;
}

const REGULARIZATION = 1e-7;
/** Outside the band of a narrow sweep, the division amplifies noise and harmonics. This regularization suppresses them. */
const STRONG_REGULARIZATION = 1e-4;
/** If the response's peak is this many dB above its RMS level, the test for a click is skipped. */
const SHARP_PEAK_DB = 40;
/** The peak must be this far above the RMS noise. The largest sample of pure noise is about 14 dB above its RMS level. */
const MIN_SNR_DB = 20;
/** The noise is estimated from about this many negative lags. With a shorter stimulus, the noise is not checked. */
const NOISE_FRAMES = 4096;

interface Division {
  readonly response: Float32Array<ArrayBuffer>;
  /** The RMS level at negative delays, where there is only noise and distortion. */
  readonly noise: number;
}

function sampledRms(samples: Float32Array | Float64Array): number {
  return Math.sqrt(meanPower(samples, Math.ceil(samples.length / NOISE_FRAMES)));
}

function divideSpectra(channels: Channels, stimulus: Float32Array, options: DeconvolveOptions): Division[] {
  const job = {
    backend: options.backend,
    precision: 'single',
    // The lower limit prevents a division by zero. It is about the smallest relative power that single precision resolves.
    referenceWeighting: { exponent: 1, peakFraction: Math.max(options.regularization ?? REGULARIZATION, 1e-14) },
  } as const;
  return crossCorrelate(channels, stimulus, job, ({ early, late }) => ({
    response: new Float32Array(late),
    noise: early.length < NOISE_FRAMES ? 0 : sampledRms(early),
  }));
}

function standsClear({ response, noise }: Division): boolean {
  return reaches(response, fromDecibels(MIN_SNR_DB) * noise);
}

/** A click or a knock is far peakier than the stimulus. Deconvolution spreads it out, instead of making a peak of it. */
function isOnlyClick(recording: Float32Array, stimulus: Float32Array, { response }: Division): boolean {
  // These two quick tests pass nearly all recordings, which saves computing the three crest factors.
  if (!reaches(recording, 7 * sampledRms(recording))) return false;
  if (reaches(response, fromDecibels(SHARP_PEAK_DB) * sampledRms(response))) return false;
  return !(crestFactor(recording) <= Math.max(crestFactor(response), 8 * crestFactor(stimulus)));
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
 * With a sweep as the stimulus, harmonic distortion falls before the peak, often at negative delays, which are left out.
 *
 * @param recording - One channel or several, at least as long as the stimulus.
 * @param stimulus - The one channel that was played, at the sample rate of the recording.
 * @param options - The regularization and the FFT backend.
 * @returns The response of each channel, with the shape and length of `recording`. Frame `k` is the response at a delay
 * of `k` frames.
 * @throws {BinfoldError} `invalid-audio` if the recording is silent, clipped, shorter than the stimulus, too noisy
 * or only a click, and `limit-exceeded` if the signals have more than 2²⁵ frames together.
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
  const { backend, regularization } = checkOptions(options, '{ regularization: 1e-7 }');
  warnOfUnknown('deconvolve', options, ['regularization', 'backend']);
  checkNumber('regularization', regularization ?? REGULARIZATION, 0, 1, "a fraction of the stimulus's peak power");
  const [channels, played] = [checkSignal(recording, 'recording'), checkMono('stimulus', stimulus)];
  checkPair(recording, stimulus, channels[0].length + played.length);
  checkRecording(channels, played);
  let results = divideSpectra(channels, played, { backend, regularization });
  if (regularization === undefined && !results.some(standsClear))
    results = divideSpectra(channels, played, { backend, regularization: STRONG_REGULARIZATION });
  if (!results.some(standsClear)) {
    const snrDb = Math.round(
      toDecibels(Math.max(...results.map(({ response, noise }) => peakOf(response) / noise || 0))),
    );
    refuseNoise('recording', `the peak of the response is ${snrDb} dB above it, but ${MIN_SNR_DB} dB is needed`);
  }
  if (results.every((result, channel) => isOnlyClick(channels[channel], played, result)))
    refuseAudio(
      'recording',
      'holds a click or a knock, but not the stimulus. Check that the right loudspeaker is on, and turn it up',
      'output',
    );
  return inShape(
    results.map(({ response }) => response),
    isListed(recording),
  );
}
