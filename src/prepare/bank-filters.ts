/**
 * Validates the options that describe a band's low-pass filter. Designing a filter can take seconds, so that is put off
 * until all other options and limits have been checked.
 */

import { kaiserShape } from '../design/kaiser.js';
import { checkRow, copyRow } from '../design/taps.js';
import { designTransitions } from '../design/transitions.js';
import type { RealFft } from '../kernels/portable/real-fft.js';
import { type BandFilter, bandFilter } from '../planner/bank-plan.js';
import { gainBound } from '../planner/rounding.js';
import { checkLimit, LIMITS, refuse } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';

/**
 * The widths of a designed filter, in Hz. `bandwidth` spans the passband, and `stopbandWidth` spans the passband plus
 * both transition bands.
 */
export interface BandWidths {
  readonly bandwidth: number;
  readonly stopbandWidth: number;
  /** Whether the caller chose `stopbandWidth`. */
  readonly isStopbandGiven: boolean;
}

/** A validated filter that may not have been designed yet. */
export interface FilterSource {
  /** Undefined if the caller supplied the taps. */
  readonly widths?: BandWidths;
  /** Returns the filter. Every call returns the same object. */
  design(): BandFilter;
}

/** The largest `bandwidth`, as a fraction of the band's output rate. The remainder is left for the transition bands. */
const WIDEST_BAND = 0.99;
/** The default `stopbandWidth`, as a multiple of `bandwidth`. */
const DEFAULT_STOPBAND = 1.5;

/** Formats an upper limit. It is rounded down, so that the printed value is itself accepted. */
export function showLimit(hertz: number): string {
  return `${Math.floor(100 * hertz) / 100} Hz`;
}

/** The largest `stopbandWidth` that keeps the aliases of the decimation out of the passband. */
export function widestStopband(sampleRate: number, bandwidth: number, decimation = 1): number {
  return Math.min((2 * sampleRate) / decimation - bandwidth, sampleRate);
}

export function checkBankTaps(total: number, option: string): void {
  const finding = `The bands' filters need at least ${total} taps in all`;
  checkLimit(total, LIMITS.tapsInAll, finding, 'Use fewer bands, wider bands or shorter taps', { option });
}

/**
 * Validates the filters of a list of bands. Bands that need the same filter share one copy of it. In each method,
 * `prefix` goes before an option's name in an error, as in `bands[2].bandwidth`.
 */
export class FilterChecker {
  private readonly filters = new Map<unknown, BandFilter>();
  /** A lower bound on the number of taps in the filters so far. */
  private tapTotal = 0;

  constructor(
    private readonly sampleRate: number,
    private readonly attenuation: number,
    private readonly fft: RealFft,
  ) {}

  checkTaps(prefix: string, taps: unknown): FilterSource {
    const name = `${prefix}taps`;
    this.countTaps(checkRow(name, taps).length, name);
    const filter = this.share(taps, () => {
      const row = copyRow(name, taps);
      return bandFilter(row, runSteps(gainBound(row, this.fft)), 0, this.fft);
    });
    return { design: () => filter };
  }

  /** `decimation` is undefined for a band that has no I and Q output. */
  checkWidths(prefix: string, bandwidth: unknown, stopbandWidth: unknown, decimation?: number): FilterSource {
    const { sampleRate, attenuation } = this;
    const down = decimation ?? 1;
    const decimationAdvice = down > 1 ? ` at decimation ${down}. For a larger width, lower the decimation` : '';
    const widest = (WIDEST_BAND * sampleRate) / down;
    if (typeof bandwidth !== 'number' || !(bandwidth > 0 && bandwidth <= widest))
      refuse(`${prefix}bandwidth`, bandwidth, `above 0, and at most ${showLimit(widest)}${decimationAdvice}`);
    const pass = bandwidth / sampleRate / 2;
    let stop = Math.min(DEFAULT_STOPBAND * pass, 1 / down - pass, 0.5);
    const isStopbandGiven = stopbandWidth !== undefined;
    if (isStopbandGiven) {
      const most = widestStopband(sampleRate, bandwidth, down);
      if (typeof stopbandWidth !== 'number' || !(stopbandWidth > bandwidth && stopbandWidth <= most))
        refuse(
          `${prefix}stopbandWidth`,
          stopbandWidth,
          `a full width above the bandwidth of ${bandwidth} Hz, and at most ${showLimit(most)}${decimationAdvice}`,
        );
      stop = stopbandWidth / sampleRate / 2;
    }
    const option = prefix + (isStopbandGiven ? 'stopbandWidth' : 'bandwidth');
    // Estimate the least number of taps without designing the filter. The real filter is a little longer, because its
    // design adds a margin to the attenuation.
    const { stopWidth, passWidth } = kaiserShape(Math.max(attenuation, 44));
    const fewest = Math.floor((stopWidth + passWidth) / (Math.PI * (stop - pass)));
    const finding = `With this ${option}, the band's filter needs at least ${fewest} taps`;
    checkLimit(fewest, LIMITS.tapsPerRow, finding, 'Use a larger width', { option });
    this.countTaps(fewest, option);
    return {
      widths: { bandwidth, stopbandWidth: stopbandWidth ?? 2 * stop * sampleRate, isStopbandGiven },
      design: () =>
        this.share(`${pass} ${stop}`, () => {
          const taps = designTransitions([{ pass, stop }], attenuation, this.fft);
          return bandFilter(taps, 1.02, (taps.length - 1) / 2, this.fft);
        }),
    };
  }

  private countTaps(count: number, option: string): void {
    this.tapTotal += count;
    checkBankTaps(this.tapTotal, option);
  }

  private share(key: unknown, create: () => BandFilter): BandFilter {
    const filter = this.filters.get(key) ?? create();
    this.filters.set(key, filter);
    return filter;
  }
}
