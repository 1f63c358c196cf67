/** From a sweep and its recording to a response that is checked and trimmed. */

import { refuseAudio } from '../pcm/audio.js';
import { times, toDecibels } from '../shared/arithmetic.js';
import { divideSpectra } from './deconvolve.js';
import {
  checkAudible,
  FULL_SCALE,
  hasFlatTop,
  meanPower,
  median,
  peakFrame,
  reaches,
  refuseClipping,
  refuseNoise,
} from './levels.js';

/** A measured impulse response. It may be given as `taps` as it is. */
export interface Measurement {
  /** From just before the peak to where the response sinks into noise. */
  channels: Float32Array<ArrayBuffer>[];
  sampleRate: number;
  /** The round trip to the peak, in seconds. */
  latency: number;
  /** How far the peak stands above the noise in the response. */
  snrDb: number;
}

/** A recording that begins `LEAD` before its sweep. */
export interface Recording {
  readonly sweep: Float32Array;
  readonly channels: readonly Float32Array[];
  readonly sampleRate: number;
  /** The sweep's lowest frequency over its highest. */
  readonly bandRatio: number;
  readonly isMicrophone: boolean;
  /** Whether all channels were asked for. If not, one that adds nothing is dropped. */
  readonly keepsAll: boolean;
}

/** In seconds, as are the next. The noise is measured in it. */
export const LEAD = 0.3;
/** Levels are those of blocks this long. */
const BLOCK = 0.02;
/** How much before the peak is kept, at least and at most. */
const [LEAST_ONSET, MOST_ONSET] = [0.005, 0.1];
const SHORTEST = 0.2;
const MIN_SNR_DB = 30;

interface Response {
  readonly samples: Float32Array<ArrayBuffer>;
  readonly peak: number;
  /** Its power. */
  readonly noise: number;
  readonly snrDb: number;
}

function blockPowers(samples: Float32Array, sampleRate: number): number[] {
  const frames = Math.round(BLOCK * sampleRate);
  return times(Math.floor(samples.length / frames), (block) =>
    meanPower(samples.subarray(block * frames, (block + 1) * frames)),
  );
}

/** The median passes over the harmonics, which come before the peak too. */
function assess(samples: Float32Array<ArrayBuffer>, sampleRate: number): Response {
  const lead = Math.round(LEAD * sampleRate);
  const peak = peakFrame(samples, lead);
  const noise = median(
    blockPowers(samples.subarray(peak - lead, peak - Math.round(MOST_ONSET * sampleRate)), sampleRate),
  );
  const height = Math.abs(samples[peak]);
  // Single precision shows no more.
  return { samples, peak, noise, snrDb: height && Math.min(160, toDecibels(height) - toDecibels(Math.sqrt(noise))) };
}

/** The first and the last frame, before `end`, that stand out from the noise. */
function extentOf({ samples, peak, noise }: Response, end: number, sampleRate: number): [number, number] {
  const height = Math.abs(samples[peak]);
  const [least, most] = [LEAST_ONSET, MOST_ONSET].map((seconds) => Math.round(seconds * sampleRate));
  const threshold = Math.max(1e-3 * height, 6 * Math.sqrt(noise));
  const onset = peak - most + samples.subarray(peak - most, peak).findIndex((sample) => Math.abs(sample) > threshold);
  const blocks = blockPowers(samples.subarray(peak, end), sampleRate);
  const last = blocks.findLastIndex((power) => power > Math.max(4 * noise, (1e-6 * height) ** 2));
  const length = Math.round(Math.max(SHORTEST, (last + 2) * BLOCK) * sampleRate);
  return [Math.min(peak - least, onset < peak - most ? peak : onset), Math.min(end, peak + length)];
}

/** Outside the sweep's band there is only noise to raise, so the more noise, the higher the floor. Within it that takes 0.03 dB at most. */
function regularizationFor({ channels, sampleRate, bandRatio }: Recording): number {
  const shares = channels.map(
    (samples) => meanPower(samples.subarray(0, Math.round(LEAD * sampleRate))) / meanPower(samples) || 0,
  );
  return bandRatio * Math.max(1e-6, Math.min(3e-3, Math.max(...shares)));
}

function checkLevels(channels: readonly Float32Array[], isMicrophone: boolean): void {
  checkAudible('input', channels);
  // A browser that resamples a microphone leaves no flat top.
  if (channels.some((samples) => hasFlatTop(samples) || (isMicrophone && reaches(samples, FULL_SCALE))))
    refuseClipping('input');
}

export function analyze(recording: Recording): Measurement {
  const { sweep, sampleRate, keepsAll } = recording;
  const [first] = recording.channels;
  const channels = recording.channels.filter(
    (samples, index) => keepsAll || index === 0 || samples.some((sample, frame) => sample !== first[frame]),
  );
  checkLevels(channels, recording.isMicrophone);
  const responses = divideSpectra(channels, sweep, { regularization: regularizationFor(recording) }).map(
    ({ response }) => assess(response, sampleRate),
  );
  const found = responses.filter(({ snrDb }) => snrDb >= MIN_SNR_DB);
  if (found.length === 0) refuseNoise('input', Math.max(...responses.map(({ snrDb }) => snrDb)), MIN_SNR_DB);
  const heightOf = ({ samples, peak }: Response): number => Math.abs(samples[peak]);
  const loudest = found.reduce((best, response) => (heightOf(response) > heightOf(best) ? response : best));
  const latency = (loudest.peak - Math.round(LEAD * sampleRate)) / sampleRate;
  // Later than this, the recording ended before the sweep did.
  const end = first.length - sweep.length;
  if (loudest.peak + BLOCK * sampleRate > end)
    refuseAudio(
      'input',
      `got the sweep ${latency.toFixed(2)} s late, so the recording is shorter than it. Set tail to more than that`,
    );
  const extents = found.map((response) => extentOf(response, end, sampleRate));
  const [start, stop] = [Math.min(...extents.map(([from]) => from)), Math.max(...extents.map(([, to]) => to))];
  return {
    channels: (keepsAll ? responses : found).map(({ samples }) => samples.slice(start, stop)),
    sampleRate,
    latency,
    snrDb: loudest.snrDb,
  };
}
