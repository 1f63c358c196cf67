/**
 * Turns a recording of repeated sweeps into a measurement. A take is the recording of one sweep.
 * The lag of a take is the frame of the recording at which its sweep arrives. The impulse response is the mean of the
 * takes that agree, and their difference counts as noise.
 */

import type { FrequencyCurve } from '../design/curve.js';
import { resample } from '../dsp/resampler.js';
import { toDecibels } from '../shared/arithmetic.js';
import { chooseTakes, findOffset, type Grade, gradeResponse, strongestRun, TRUSTED_DB } from './agreement.js';
import { findDrift } from './drift.js';
import { type Extent, findExtent } from './extent.js';
import { checkAudible } from './levels.js';
import {
  describeRinging,
  refuseDisagreement,
  refuseDisturbance,
  refuseLateStart,
  refuseLateSweep,
  refuseMissingSweep,
  refuseNoise,
  refuseRinging,
} from './refusals.js';
import { Responses } from './responses.js';
import { type Arrival, findArrivals, findTakes, type Recording, refuseUnheard, type Take } from './takes.js';

/** A measured impulse response. It can be passed as `taps` to any filter, and as `response` to `designCorrection`. */
export interface Measurement {
  /** The impulse response of each channel, from just before its peak to where it has decayed into the noise. */
  channels: Float32Array<ArrayBuffer>[];
  /** The sample rate, in Hz. */
  sampleRate: number;
  /**
   * The time to the peak of the first sweep's response, in seconds. `measureResponse` counts it from the start of that
   * sweep, and `analyzeSweep` from the start of the recording.
   */
  latency: number;
  /** The level of the peak above the noise, in dB. */
  snrDb: number;
  /** The frequency range in which the response stands clear of the noise and can be trusted, in Hz. */
  band: [low: number, high: number];
  /** The signal-to-noise ratio in each third of an octave of the sweep, as `[frequency, dB]` points. */
  snr: FrequencyCurve;
  /** How much faster the recording's clock ran, in parts per million. It has been compensated. 0 for a single sweep. */
  driftPpm: number;
}

export interface Analysis {
  readonly measurement: Measurement;
  /** Whether a disagreement between the takes narrowed the band, so that another take may give a better result. */
  readonly isNarrowed: boolean;
  /** A warning to log if this result is returned to the user. */
  readonly warning: string | undefined;
}

/** How a recording was made, where that is not clear from its samples. */
export interface Setup {
  /** Whether channels that do not hold the sweep stay in the result. */
  readonly keepsAll: boolean;
  /** Whether the first sweep was played as the recording started. If not, the recording may start with a long pause. */
  readonly startsWithSweep: boolean;
  /** Gets the arrivals before they are used, and may throw. */
  readonly checkArrivals?: (arrivals: readonly Arrival[]) => void;
}

/** The analysis of one channel in which the sweep was heard. All channels share the same frame numbers. */
interface Heard {
  readonly channel: number;
  readonly extent: Extent;
  readonly grade: Grade;
}

/** A response whose `ringing` is above the first fraction gets a warning. Above the second, it is refused. */
const [NOTICEABLE_RINGING, SEVERE_RINGING] = [1e-7, 3e-4];
/** No sound arrives before it is played. The estimate of a latency of 0 can still be negative, down to this many seconds. */
const EARLIEST_PEAK = -0.005;
/** Takes that are out of step by less than this many frames need no resampling. */
const NEGLIGIBLE_SHIFT = 0.002;
/** The passband of the resampler covers the default sweep. */
const QUALITY = { attenuation: 100, passband: 0.96 };
/** Single precision resolves no more than this many dB. */
const MAX_SNR_DB = 160;

function powerDecibels(ratio: number): number {
  return Math.min(MAX_SNR_DB, toDecibels(Math.sqrt(ratio)));
}

/**
 * Measures the clock drift, removes it by resampling, and deconvolves the recording. Returns the responses of all
 * takes for each channel. `usable` lists the takes that have no clipping and no dropout.
 */
function synchronize(
  recording: Recording,
  channel: number,
  takes: readonly Take[],
  usable: readonly number[],
): { responses: Responses[]; drift: number } {
  const { channels, sweep, period } = recording;
  const recorded = Responses.deconvolve(channels, sweep, period);
  if (takes.length === 1) return { responses: recorded.map((each) => each.at([takes[0].lag])), drift: 0 };
  const { first, drift } = findDrift(recording, recorded[channel], takes, usable);
  const isInStep = Math.abs(drift) * period < NEGLIGIBLE_SHIFT;
  const convert = (samples: Float32Array): Float32Array =>
    resample(samples, sweep.sampleRate * (1 + drift), sweep.sampleRate, { quality: QUALITY });
  const responses = isInStep ? recorded : Responses.deconvolve(channels.map(convert), sweep, period);
  const lags = takes.map((_, index) => Math.round(takes[first].lag / (1 + drift)) + (index - first) * period);
  return { responses: responses.map((each) => each.at(lags)), drift: isInStep ? 0 : drift };
}

/** Returns the extent of one channel's response, which may arrive earlier or later than that of the clearest channel. */
function extentOf({ name, period, sweep }: Recording, responses: Responses, arrival: Arrival, drift: number): Extent {
  const recordedLag = Math.round(responses.lags[0] * (1 + drift));
  const offset = arrival.clearestIn(recordedLag - period / 2, recordedLag + period / 2) - recordedLag;
  const own = responses.at(responses.lags.map((lag) => lag + offset));
  if (own.length < 1) refuseLateSweep(name, own.lags[0] / sweep.sampleRate);
  const extent = findExtent(own);
  return { ...extent, start: extent.start + offset, peak: extent.peak + offset, end: extent.end + offset };
}

/** Throws if any take is clipped or has a dropout. The error describes the last such take. */
function refuseSpoiled(takes: readonly Take[]): void {
  takes.findLast(({ refuse }) => refuse)?.refuse?.();
}

/**
 * Returns the channels that have a trusted frequency range. Throws if there is no such channel, if a response is cut
 * off while it still rings, or if the only take contains another sound.
 */
function checkChannels({ name, sweep }: Recording, heard: readonly Heard[], takeCount: number): Heard[] {
  const trusted = heard.filter(({ grade }) => strongestRun(grade.isTrusted, grade.powers, sweep.leastBands)[1] > 0);

  if (takeCount === 1 && trusted.some(({ extent }) => extent.swells)) refuseDisturbance(name);
  for (const { extent } of heard)
    if (extent.ringing > SEVERE_RINGING) refuseRinging(name, (extent.end - extent.peak) / sweep.sampleRate);
  if (trusted.length === 0) refuseNoise(name, `no octave of the response is ${TRUSTED_DB} dB above it`);
  return trusted;
}

/**
 * Returns the frequency range that is trusted in all channels, and their lowest signal-to-noise ratios. If the
 * channels share no range, only the loudest channel counts.
 */
function commonGrade(
  { sweep }: Recording,
  trusted: readonly Heard[],
  loudest: Heard,
): Pick<Measurement, 'band' | 'snr'> {
  const runOf = (channels: readonly Heard[]) =>
    strongestRun(
      loudest.grade.isTrusted.map((_, band) => channels.every(({ grade }) => grade.isTrusted[band])),
      loudest.grade.powers,
      sweep.leastBands,
    );
  const channels = runOf(trusted)[1] > 0 ? trusted : [loudest];
  const [low, high] = runOf(channels).map((edge) => sweep.edges[edge] * sweep.sampleRate);
  return {
    band: [low, high],
    snr: sweep.centers.map((center, third) => [
      center,
      powerDecibels(Math.min(...channels.map(({ grade }) => grade.ratios[third + 1]))),
    ]),
  };
}

/**
 * Returns the lag of the first sweep that was played. `takes` ends with the first take that was averaged.
 * An earlier take is used if it contains part of the sweep, is clipped or has a dropout. With `startsWithSweep`, this
 * function throws if the first take shows none of these.
 */
function firstLag(all: Responses, takes: readonly Take[], grade: Grade, drift: number, setup: Setup): number {
  const goodLag = all.lags[takes.length - 1];
  for (const [index, take] of takes.slice(0, -1).entries()) {
    for (const lag of [all.lags[index], Math.round(take.lag / (1 + drift))]) {
      const offset = findOffset(all.at([goodLag, lag]), grade.isTrusted);
      if (offset !== undefined) return lag + offset;
    }
    if (take.refuse) return all.lags[index];
    // The sweeps may be late by a whole period, so the latency is unknown.
    if (setup.startsWithSweep) refuseMissingSweep('input');
  }
  return goodLag;
}

/** Returns the measurement, or throws `invalid-audio` if the recording cannot be trusted. */
export function analyzeRecording(recording: Recording, setup: Setup): Analysis {
  const { name, channels, sweep } = recording;
  const { sampleRate } = sweep;
  checkAudible(name, channels);
  const arrivals = findArrivals(recording);
  if (arrivals.length === 0) refuseUnheard(recording);
  setup.checkArrivals?.(arrivals);
  const [clearest] = arrivals;
  const takes = findTakes(recording, arrivals);
  const usable = takes.flatMap(({ refuse, isSkipped }, index) => (refuse || isSkipped ? [] : [index]));
  if (usable.length < Math.min(2, takes.length)) refuseSpoiled(takes);

  const { responses: all, drift } = synchronize(recording, clearest.channel, takes, usable);
  const chosen = chooseTakes(all[clearest.channel], usable);
  const responses = all.map((each) => each.at(chosen.map((index) => each.lags[index])));
  const extents = arrivals.map((arrival) => extentOf(recording, responses[arrival.channel], arrival, drift));
  const start = Math.min(...extents.map((extent) => extent.start));
  const end = Math.max(...extents.map((extent) => extent.end));
  const heard = arrivals.map(({ channel }, index) => ({
    channel,
    extent: extents[index],
    grade: gradeResponse(responses[channel], start, end),
  }));
  if (heard.some(({ grade }) => grade.disagreement === 'severe')) {
    refuseSpoiled(takes);
    refuseDisagreement(name);
  }
  const trusted = checkChannels(recording, heard, chosen.length);

  const loudest = trusted.reduce((one, other) => (other.extent.height > one.extent.height ? other : one));
  const { extent, grade } = loudest;
  const kept = responses.filter((_, index) => setup.keepsAll || trusted.some(({ channel }) => channel === index));
  const lag = firstLag(all[loudest.channel], takes.slice(0, chosen[0] + 1), grade, drift, setup);
  const latency = (lag + extent.peak) / sampleRate;
  if (latency < EARLIEST_PEAK) refuseLateStart(name);
  const rings = trusted.some((channel) => channel.extent.ringing > NOTICEABLE_RINGING);
  return {
    measurement: {
      channels: kept.map((each) => each.fade(each.mean(start, end))),
      sampleRate,
      latency,
      snrDb: powerDecibels(extent.height ** 2 / grade.noise),
      ...commonGrade(recording, trusted, loudest),
      driftPpm: 1e6 * drift,
    },
    isNarrowed: trusted.some((channel) => channel.grade.disagreement === 'slight'),
    warning: rings ? `binfold: ${name} ${describeRinging((end - extent.peak) / sampleRate)}.` : undefined,
  };
}

/** Logs the warning of an analysis, if it has one, and returns its measurement. */
export function accept({ measurement, warning }: Analysis): Measurement {
  if (warning) console.warn(warning);
  return measurement;
}
