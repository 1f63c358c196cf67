/**
 * Finds the takes in a recording, and checks each for clipping and for dropouts. A take is the recording of one sweep.
 * The lag of a take is the frame of the recording at which its sweep arrives. A dropout is a run of exact zeros.
 */

import type { Channels } from '../model/channels.js';
import { fromDecibels, times } from '../shared/arithmetic.js';
import { checkLimit } from '../shared/checks.js';
import { crossCorrelate, joinLags } from './cross-spectrum.js';
import { crestFactor, FULL_SCALE, hasFlatTop, meanPower, peakFrame, reaches } from './levels.js';
import type { PlayedSweep } from './played-sweep.js';
import {
  refuseClipping,
  refuseDisagreement,
  refuseEnded,
  refuseGap,
  refuseLateStart,
  refuseLateSweep,
  refuseNoSweep,
} from './refusals.js';

/** A recording of one or more sweeps. */
export interface Recording {
  /** What error messages call the recording. */
  readonly name: string;
  readonly channels: Channels;
  readonly sweep: PlayedSweep;
  /** The number of frames from the start of one sweep to the start of the next. `Infinity` for a single sweep. */
  readonly period: number;
  /** Whether the input is a microphone. Browsers resample those, so any sample near full scale counts as clipped. */
  readonly isMicrophone?: boolean;
  /** The indices of periods that are known to have no sweep. */
  readonly skippedPeriods?: readonly number[];
}

/** The strongest match between one channel and the sweep. */
export interface Arrival {
  readonly channel: number;
  readonly lag: number;
  /** The peak of the correlation with the sweep, as a multiple of its RMS level. */
  readonly clarity: number;
  /** The distance to a second sweep in frames, if that distance is not a multiple of the period. */
  readonly strayDistance: number | undefined;
  /** Returns the lag of the strongest match from `from` up to `to`. */
  readonly clearestIn: (from: number, to: number) => number;
}

export interface Take {
  /** The lag of the take's strongest match. After lost frames, lags are no longer whole periods apart. */
  readonly lag: number;
  /** Present if the take is clipped or has a dropout. It throws the error for that fault. If only some takes
   * are clipped, the error says that the takes disagree. */
  readonly refuse?: () => never;
  /** True if no sweep was played in this period. */
  readonly isSkipped?: boolean;
}

/** Steady noise has a `clarity` below the first of these levels, and a knock or a cough below the second. */
const [NOISE_CLARITY_DB, KNOCK_CLARITY_DB] = [16, 25];
/** A peak of the correlation counts as another sweep if it reaches this fraction of the highest peak. */
const REPEAT_HEIGHT = 0.6;
/** A second sweep fits the period if it is within this many seconds of a whole number of periods. */
const REPEAT_REACH = 0.15;
/** A run of this many exact zeros may be a dropout. */
const DROPOUT_FRAMES = 64;
/** A take is complete if the recording goes on for this many seconds after its sweep. */
const LEAST_TAIL = 0.02;
/** The uncertainty of an estimated lag, as a fraction of the sweep's length. */
const LAG_MARGIN = 0.02;
const MAX_TAKES = 256;

/**
 * Returns a list with one channel's arrival, or an empty list if it has no sweep. `values` is the channel's
 * correlation with the sweep.
 */
function findArrival({ channels, sweep, period }: Recording, channel: number, values: Float32Array): Arrival[] {
  const [zero, length] = [sweep.samples.length - 1, sweep.end - sweep.start];
  const peak = peakFrame(values);
  const height = Math.abs(values[peak]);
  const clarity = height / Math.sqrt(meanPower(values));
  const other = [peakFrame(values, 0, peak - length), peakFrame(values, peak + length)].find(
    (index) => Math.abs(index - peak) >= length && Math.abs(values[index]) > REPEAT_HEIGHT * height,
  );
  const distance = other === undefined ? undefined : Math.abs(other - peak);
  const isOnPeriod =
    distance !== undefined &&
    Math.abs(distance - period * Math.round(distance / period)) < REPEAT_REACH * sweep.sampleRate;
  const isClear = clarity >= fromDecibels(KNOCK_CLARITY_DB);
  // Correlation makes a sweep peakier than it is in the recording, whereas it spreads a knock out.
  const isKnock = !isClear && !isOnPeriod && clarity < crestFactor(channels[channel]);
  if (isKnock || !(clarity >= fromDecibels(NOISE_CLARITY_DB))) return [];
  return [
    {
      channel,
      lag: peak - zero,
      clarity,
      strayDistance: isClear && !isOnPeriod ? distance : undefined,
      clearestIn: (from, to) =>
        peakFrame(values, Math.max(0, Math.round(from) + zero), Math.min(values.length, to + zero)) - zero,
    },
  ];
}

/** Returns an arrival for each channel in which the sweep can be heard, with the clearest first. */
export function findArrivals(recording: Recording): Arrival[] {
  // Whitening the recording keeps a hum or a knock from outweighing a sweep that is clear at other frequencies.
  const job = {
    precision: 'single',
    signalWeighting: { exponent: 0.5, meanFraction: 1e-4 },
    referenceWeighting: { exponent: 0 },
  } as const;
  return crossCorrelate(recording.channels, recording.sweep.samples, job, joinLags)
    .flatMap((values, channel) => findArrival(recording, channel, values))
    .sort((one, other) => other.clarity - one.clarity);
}

/**
 * Returns the runs of exact zeros that start or end abruptly. A quiet signal that integer samples round to zero does
 * not count.
 */
function findDropouts(samples: Float32Array): [start: number, end: number][] {
  const runs: [number, number][] = [];
  for (let frame = 0; frame < samples.length; frame += DROPOUT_FRAMES) {
    if (samples[frame] !== 0) continue;
    let start = frame;
    while (start > 0 && samples[start - 1] === 0) start--;
    while (frame < samples.length && samples[frame] === 0) frame++;
    if (frame - start >= DROPOUT_FRAMES) runs.push([start, frame]);
  }
  if (runs.length === 0) return runs;
  let step = Infinity;
  for (let frame = 0; frame < samples.length; frame++) step = Math.min(step, Math.abs(samples[frame]) || step);
  return runs.filter(([start, end]) =>
    reaches(samples.subarray(Math.max(0, start - DROPOUT_FRAMES), end + DROPOUT_FRAMES), 8 * step),
  );
}

/**
 * Throws for a recording in which no sweep can be heard. If the recording ends in a dropout, the error says that the
 * microphone was lost.
 */
export function refuseUnheard({ name, channels }: Recording): never {
  const hasEnded = (samples: Float32Array): boolean => {
    const dropouts = findDropouts(samples);
    return dropouts.length === 1 && dropouts[0][1] === samples.length;
  };
  return channels.some(hasEnded) ? refuseEnded(name) : refuseNoSweep(name);
}

/** Returns the complete takes, in order. Throws if there is none. `arrivals` must not be empty. */
export function findTakes(recording: Recording, arrivals: readonly Arrival[]): Take[] {
  const { name, channels, sweep, period, isMicrophone, skippedPeriods = [] } = recording;
  const frames = channels[0].length;
  const margin = Math.round(LAG_MARGIN * (sweep.end - sweep.start));
  const [earliest, latest] = [-sweep.start - margin, frames - sweep.end - LEAST_TAIL * sweep.sampleRate];
  const isRepeated = period < Infinity;
  const { lag: clearest } = arrivals[0];
  const first = isRepeated ? clearest - period * Math.floor((clearest - earliest) / period) : clearest;
  const count = Math.floor((latest - first) / period) + 1;
  if (first < earliest) refuseLateStart(name);
  const isSecondCut = count === 1 && first + period + sweep.start < frames;
  if (first > latest || isSecondCut) refuseLateSweep(name, first / sweep.sampleRate);
  checkLimit(count, MAX_TAKES, `${name} holds ${count} periods`, 'Cut out the part that matters', { option: name });
  const heard = arrivals.map(({ channel }) => channels[channel]);

  const isClipped = (samples: Float32Array): boolean =>
    hasFlatTop(samples) || Boolean(isMicrophone && reaches(samples, FULL_SCALE));
  const lags = times(count, (index) => (index === 0 ? first : first + index * period));
  // Silence that lasts from the start of the recording until a sweep arrives is a delay, not a dropout.
  const isDelay = ([from, to]: readonly number[]): boolean =>
    from === 0 && lags.some((lag) => Math.abs(lag + sweep.start - to) < margin);
  const dropouts = heard.flatMap(findDropouts).filter((run) => !isDelay(run));
  const clipped = lags.filter((lag) =>
    heard.some((samples) => isClipped(samples.subarray(Math.max(0, lag + sweep.start), lag + sweep.end))),
  );
  if (clipped.length === count) refuseClipping(name);
  // Later, all lags are recomputed from the lag of one take. The search is limited so that the last take still fits.
  const reach = Math.min(period / 2, latest - lags[count - 1] + 1);
  return lags.map((due, index) => {
    if (skippedPeriods.includes(index)) return { lag: due, isSkipped: true };
    const lag = isRepeated ? arrivals[0].clearestIn(due - period / 2, due + reach) : due;
    // The sweep is as loud in every take, so only another sound can have clipped some of them.
    if (clipped.includes(due)) return { lag, refuse: () => refuseDisagreement(name) };
    const dropout = dropouts.find(([from, to]) => from < due + sweep.end - margin && to > due + sweep.start + margin);
    if (!dropout) return { lag };
    const [from, to] = dropout;
    return { lag, refuse: () => (to === frames ? refuseEnded(name) : refuseGap(name, (to - from) / sweep.sampleRate)) };
  });
}
