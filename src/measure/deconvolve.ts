import type { Channels } from '../model/channels.js';
import { type AudioInput, checkSignal, inShape, refuseAudio, type SameShape } from '../pcm/audio.js';
import { fromDecibels, toDecibels } from '../shared/arithmetic.js';
import { checkNumber, checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type CorrelationOptions, checkMono, checkPair, crossCorrelate } from './cross-spectrum.js';
import {
  checkAudible,
  FULL_SCALE,
  hasFlatTop,
  meanPower,
  peakOf,
  reaches,
  refuseClipping,
  refuseNoise,
} from './levels.js';

/** Options of {@link deconvolve}. */
export interface DeconvolveOptions extends CorrelationOptions {
  /**
   * Frequencies where the stimulus has less than this share of its peak power are left out, so that their noise is
   * not raised. Default 1e-7.
   */
  regularization?: number;
}

/** Noise alone peaks about 14 dB above its own level. */
const MIN_SNR_DB = 20;
/** A shorter stimulus has too few negative lags to tell the noise by. */
const NOISE_FRAMES = 4096;

/** Each channel's response, and the power at negative delays, where there is only noise and distortion. */
export function divideSpectra(
  channels: Channels,
  stimulus: Float32Array,
  { backend, regularization }: DeconvolveOptions,
): { response: Float32Array<ArrayBuffer>; noise: number }[] {
  const job = { backend, precision: 'single', referenceWeighting: { exponent: 1, peakShare: regularization } } as const;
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
  // A stimulus of two levels has a flat top of its own.
  if (isClipped && !hasFlatTop(stimulus)) refuseClipping('recording');
}

/**
 * The impulse response that turned `stimulus` into `recording`. It is as long as the recording, and frame `k` is the
 * response at a delay of `k`. A sweep's harmonics come out ahead of the response.
 * @example const response = deconvolve(recording, designSweep({ sampleRate: 48000 }))
 */
export function deconvolve<Input extends AudioInput>(
  recording: Input,
  stimulus: AudioInput,
  options: DeconvolveOptions = {},
): SameShape<Input> {
  const { backend, regularization = 1e-7 } = checkOptions(options, '{ regularization: 1e-7 }');
  warnOfUnknown('deconvolve', options, ['regularization', 'backend']);
  checkNumber('regularization', regularization, 0, 1, "a share of the stimulus's peak power");
  const [channels, played] = [checkSignal(recording, 'recording'), checkMono('stimulus', stimulus)];
  checkPair(recording, stimulus, channels[0].length + played.length);
  checkRecording(channels, played);
  // Single precision resolves no less, and a bin may be 0.
  const results = divideSpectra(channels, played, { backend, regularization: Math.max(regularization, 1e-14) });
  if (!results.some(({ response, noise }) => reaches(response, fromDecibels(MIN_SNR_DB) * Math.sqrt(noise)))) {
    const ratios = results.map(({ response, noise }) => peakOf(response) / Math.sqrt(noise));
    refuseNoise('recording', toDecibels(Math.max(...ratios)), MIN_SNR_DB);
  }
  return inShape(
    results.map(({ response }) => response),
    !ArrayBuffer.isView(recording),
  );
}
