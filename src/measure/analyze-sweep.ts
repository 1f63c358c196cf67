import { resample } from '../dsp/resampler.js';
import type { Channels } from '../model/channels.js';
import { checkSignal, isAudioBuffer, refuseAudio, type Signal } from '../pcm/audio.js';
import { checkNumber, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { checkMono, checkPair } from './cross-spectrum.js';
import { checkAudible } from './levels.js';
import { accept, analyzeRecording, type Measurement } from './measurement.js';
import { describeSweep, findSweepBand, type PlayedSweep } from './played-sweep.js';
import type { Arrival } from './takes.js';

/** Audio for {@link analyzeSweep}: any signal, or channels with their sample rate, as `decodeWav` returns them. */
export type SweepAudio = Signal | { readonly channels: Signal; readonly sampleRate: number };

/** Options of {@link analyzeSweep}. */
export interface AnalyzeSweepOptions {
  /** The sample rate of a signal that does not state its own, in Hz. By default, the rate of the other signal. */
  sampleRate?: number;
  /** The time from the start of one sweep to the start of the next, in seconds, if the recording holds several. */
  period?: number;
}

function checkAudio(name: string, audio: SweepAudio): { channels: Channels; sampleRate: number | undefined } {
  const { channels = audio, sampleRate } = Object(audio) as { channels?: Signal; sampleRate?: number };
  return {
    channels: checkSignal((isAudioBuffer(audio) ? audio : channels) as Signal, name),
    sampleRate: sampleRate === undefined ? undefined : checkRate(`${name}.sampleRate`, sampleRate),
  };
}

/** Validates the sweep, which is at `ownRate`, and converts it to `sampleRate`. */
function checkSweep(channels: Channels, ownRate: number, sampleRate: number): PlayedSweep {
  const given = checkMono('sweep', channels);
  const samples = ownRate === sampleRate ? given : resample(given, ownRate, sampleRate, { quality: 'best' });
  checkAudible('sweep', [samples]);
  const band =
    findSweepBand(samples, sampleRate) ??
    refuseAudio(
      'sweep',
      'is not one tone that rises steadily. Pass the recording first, and then a single sweep as it was played. For another stimulus, use deconvolve',
      'sweep',
    );
  return describeSweep(samples, sampleRate, band);
}

/** Returns the period in whole frames. */
function checkPeriod(period: unknown, { start, end, sampleRate }: PlayedSweep, recordedFrames: number): number {
  const frames = Math.round(checkNumber('period', period, 0, Infinity, 'seconds') * sampleRate);
  const seconds = (count: number): string => `${(count / sampleRate).toFixed(2)} s`;
  if (frames < end - start)
    refuse('period', period, `the time from one start to the next, so at least the sweep's ${seconds(end - start)}`);
  if (frames + end > recordedFrames)
    refuse(
      'period',
      period,
      `shorter: the recording lasts only ${seconds(recordedFrames)}, so it has no second sweep. For a single sweep, leave period out`,
    );
  return frames;
}

/** Throws if the sweeps are not a period apart. Without a period, a second sweep would pass for an echo of the first. */
function checkSpacing([{ strayDistance }]: readonly Arrival[], period: number | undefined, sampleRate: number): void {
  if (strayDistance === undefined) return;
  const seconds = (strayDistance / sampleRate).toFixed(2);
  refuse('period', period, `the time from one sweep to the next, and the recording has sweeps ${seconds} s apart`);
}

/**
 * Computes an impulse response from a recording of one or more sweeps, and checks that it can be trusted. With several
 * sweeps, it averages the responses that agree and removes clock drift.
 *
 * @param recording - One channel or several.
 * @param sweep - The one rising sweep that was played. It is converted if its sample rate differs from the recording's.
 * @param options - The sample rate, and the period at which the sweep was repeated.
 * @returns The measurement, at the sample rate of the recording.
 * @throws {BinfoldError} `invalid-audio` if the recording cannot be trusted, with an `option` that identifies the cause.
 * `invalid-option` if the sample rate is unknown or `period` does not fit the recording, and `limit-exceeded` if the
 * signals have more than 2²⁵ frames together.
 * @example
 * ```ts
 * const sweep = designSweep({ sampleRate: 48000 }); // played twice, 5 s apart
 * const { channels, latency, band } = analyzeSweep(audioBuffer, sweep, { sampleRate: 48000, period: 5 });
 * ```
 */
export function analyzeSweep(recording: SweepAudio, sweep: SweepAudio, options: AnalyzeSweepOptions = {}): Measurement {
  const { sampleRate: statedRate, period } = checkOptions(options, '{ sampleRate: 48000, period: 5 }');
  warnOfUnknown('analyzeSweep', options, ['sampleRate', 'period']);
  const [heard, given] = [checkAudio('recording', recording), checkAudio('sweep', sweep)];
  const defaultRate = checkRate('sampleRate', statedRate ?? heard.sampleRate ?? given.sampleRate);
  const [sampleRate, sweepRate] = [heard.sampleRate ?? defaultRate, given.sampleRate ?? defaultRate];
  const { channels } = heard;
  const frames = channels[0].length;
  checkPair(channels, given.channels, frames + Math.ceil((given.channels[0].length * sampleRate) / sweepRate));
  const played = checkSweep(given.channels, sweepRate, sampleRate);
  const periodFrames = period === undefined ? Infinity : checkPeriod(period, played, frames);
  const analysis = analyzeRecording(
    { name: 'recording', channels, sweep: played, period: periodFrames },
    {
      keepsAll: true,
      startsWithSweep: false,
      checkArrivals: (arrivals) => checkSpacing(arrivals, period, sampleRate),
    },
  );
  return accept(analysis);
}
