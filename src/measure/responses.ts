/**
 * Gives access to the impulse responses in a recording of repeated sweeps. A take is the recording of one sweep.
 * Each channel is deconvolved once, and the result has one impulse response for each take.
 * The lag of a take is the frame of the recording at which its sweep arrives.
 */

import type { Channels } from '../model/channels.js';
import { times } from '../shared/arithmetic.js';
import { bandPowers, type Edges, segment, taper } from './bands.js';
import { crossCorrelate, joinLags } from './cross-spectrum.js';
import type { PlayedSweep } from './played-sweep.js';

/** A span of a response is faded in over this many seconds, and faded out over this fraction of its length. */
const [FADE_IN, FADE_OUT] = [0.0025, 0.1];
/** The seconds before and after a peak that are used to locate it and to align it with another. */
const [BEFORE_PEAK, AFTER_PEAK] = [0.3, 0.38];
/** The longest response, in seconds. */
const LONGEST = 20;

/** The impulse responses of selected takes of one channel. In each method, frame 0 is at the lag of each take. */
export class Responses {
  private constructor(
    private readonly values: Float32Array,
    readonly sweep: PlayedSweep,
    private readonly period: number,
    readonly lags: readonly number[],
  ) {}

  /** Deconvolves each channel. The results have no takes until `at` selects some. */
  static deconvolve(channels: Channels, sweep: PlayedSweep, period: number): Responses[] {
    const referenceWeighting = { exponent: 1, peakFraction: sweep.regularization } as const;
    return crossCorrelate(channels, sweep.samples, { precision: 'single', referenceWeighting }, joinLags).map(
      (values) => new Responses(values, sweep, period, []),
    );
  }

  at(lags: readonly number[]): Responses {
    return new Responses(this.values, this.sweep, this.period, lags);
  }

  /** The number of valid frames in each response. After them, the recording ends or the next take may interfere. */
  get length(): number {
    const { values, sweep, period, lags } = this;
    const recorded = values.length - sweep.samples.length + 1 - sweep.end - Math.max(...lags);
    // The next take's harmonics start up to a sweep's length before its peak, but the earliest ones are very weak.
    const clear = Math.max(period - (sweep.end - sweep.start), period / 3);
    return Math.floor(Math.min(recorded, clear, LONGEST * sweep.sampleRate));
  }

  /** The range of frames that holds the peak and the early part of the response. */
  get early(): [start: number, end: number] {
    const frames = (seconds: number): number => Math.round(Math.min(seconds * this.sweep.sampleRate, this.period / 2));
    return [-frames(BEFORE_PEAK), frames(AFTER_PEAK)];
  }

  /** Returns a span of each take. */
  each(start: number, end: number): Float32Array<ArrayBuffer>[] {
    const zero = this.sweep.samples.length - 1;
    return this.lags.map((lag) => segment(this.values, zero + lag + start, zero + lag + end));
  }

  /** Returns a span of the mean of the takes. */
  mean(start: number, end: number): Float32Array<ArrayBuffer> {
    const [mean, ...others] = this.each(start, end);
    for (const [index, other] of others.entries()) {
      const weight = 1 / (index + 2);
      for (let frame = 0; frame < mean.length; frame++) mean[frame] += weight * (other[frame] - mean[frame]);
    }
    return mean;
  }

  /**
   * Returns the differences between consecutive takes. They are scaled so that the sum of their powers estimates the
   * noise power in the mean of the takes.
   */
  differences(start: number, end: number): Float32Array<ArrayBuffer>[] {
    const takes = this.each(start, end);
    const scale = Math.sqrt(1 / (2 * takes.length * (takes.length - 1)));
    return times(takes.length - 1, (index) => {
      const [take, next] = [takes[index], takes[index + 1]];
      for (let frame = 0; frame < take.length; frame++) take[frame] = scale * (take[frame] - next[frame]);
      return take;
    });
  }

  /** Fades the ends of a span, in place. */
  fade<Samples extends Float32Array>(span: Samples): Samples {
    return taper(span, Math.min(FADE_IN * this.sweep.sampleRate, FADE_OUT * span.length), FADE_OUT * span.length);
  }

  /** Fades the spans, and returns the sum of their powers in each band. */
  powers(spans: readonly Float32Array[], edges: Edges = this.sweep.edges): number[] {
    const each = spans.map((span) => bandPowers(this.fade(span), edges));
    return times(edges.length - 1, (band) => each.reduce((sum, powers) => sum + powers[band], 0));
  }

  /**
   * Returns the power per frame of the steady noise in each band, measured from frame `start` up to `end`. By default,
   * it is measured in the last fifth of the response. Each band gets the lowest value of any take or of their mean.
   * That excludes a short sound, which is in only one take.
   */
  noise(start = Infinity, end = Infinity): number[] {
    const to = Math.min(end, this.length);
    const from = to < this.length ? start : Math.min(start, Math.floor(0.8 * to));
    const spans = [...this.each(from, to), ...(this.lags.length > 1 ? [this.mean(from, to)] : [])];
    const readings = spans.map((span) => this.powers([span]));
    return readings[0].map((_, band) => Math.min(...readings.map((powers) => powers[band])) / (to - from));
  }
}
