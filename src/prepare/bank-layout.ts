import { realFftFor } from '../kernels/simd/real-fft.js';
import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { SLACK, showSeconds } from '../planner/choose.js';
import type { Constraints } from '../planner/options.js';
import { checkLimit, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { PreparedBank } from './bank.js';
import { FilterChecker, widestStopband } from './bank-filters.js';
import {
  type Band,
  type BandSettings,
  type BankSettings,
  checkBand,
  checkFrequency,
  checkOutputFrequency,
  type HeardBand,
} from './bank-options.js';

/**
 * One band of a running bank. `prepared` holds the bands that were planned together, and `band` is an index into it.
 */
interface BandEntry {
  readonly prepared: PreparedBank;
  readonly band: number;
  settings: BandSettings;
  isRemoved: boolean;
}

/**
 * Tracks the bands of a running bank, and keeps its public plan up to date as bands are added, changed and removed.
 * Both the stream and the node use this class.
 */
export class BankLayout {
  /** The largest latency that a band may have, in seconds. */
  readonly budget: number;
  private readonly entries: BandEntry[];
  /** Undefined after a change. The plan is rebuilt only when it is read, because that visits every band. */
  private currentPlan: Plan | undefined;

  constructor(
    private readonly first: PreparedBank,
    readonly settings: BankSettings,
    readonly constraints: Constraints,
  ) {
    this.currentPlan = first.plan;
    this.budget = constraints.latencyBudget ?? first.plan.latency;
    this.entries = settings.bands.map((each, band) => ({ prepared: first, band, settings: each, isRemoved: false }));
  }

  get plan(): Plan {
    this.currentPlan ??= this.combinePlans();
    return this.currentPlan;
  }

  /** Returns the present settings of band `index`. */
  bandAt(index: number): BandSettings {
    return this.find(index).settings;
  }

  /** Returns the lowest index that a new band can take. Throws if the bank is full. */
  freeIndex(): number {
    const free = this.entries.findIndex(({ isRemoved }) => isRemoved);
    const index = free < 0 ? this.entries.length : free;
    checkLimit(index + 1, LIMITS.bands, `The bank would have ${index + 1} bands`, 'Remove one first');
    return index;
  }

  /** Validates and copies a new band. */
  checkBand(given: Band | HeardBand): BandSettings {
    return checkBand('band', given, this.settings, this.createChecker());
  }

  /**
   * Returns the settings that band `index` would have with a new bandwidth, without changing the band. If
   * `stopbandWidth` is omitted but the caller set one earlier, it moves by as much as the bandwidth does. The
   * transition bands then keep their width, so the band's delay stays about the same.
   */
  withBandwidth(index: number, bandwidth: number, stopbandWidth: number | undefined): BandSettings {
    const band = this.bandAt(index);
    const { decimation, filter } = band;
    let stopband = stopbandWidth;
    if (stopband === undefined && filter.widths?.isStopbandGiven && typeof bandwidth === 'number') {
      const transitions = filter.widths.stopbandWidth - filter.widths.bandwidth;
      stopband = Math.min(bandwidth + transitions, widestStopband(this.settings.sampleRate, bandwidth, decimation));
    }
    return { ...band, filter: this.createChecker().checkWidths('', bandwidth, stopband, decimation) };
  }

  /**
   * Plans a new band. The layout does not change until `add` is called. Throws if the delay of the band's filter exceeds
   * the budget.
   */
  prepare(band: BandSettings, constraints: Constraints): PreparedBank {
    const { settings, first, budget } = this;
    const filterDelay = band.filter.design().addedDelay / settings.sampleRate;
    if (filterDelay > budget + SLACK) {
      const wider = band.filter.widths?.isStopbandGiven ? 'raise its stopbandWidth' : 'widen the band';
      throw new BinfoldError(
        'latency-budget',
        `The delay of this band's filter exceeds the bank's latency of ${showSeconds(budget)}. Create the bank with a latencyBudget of at least ${showSeconds(filterDelay)}, or ${wider}.`,
        { option: 'latencyBudget' },
      );
    }
    const latencyBudget = Math.min(budget, filterDelay + first.plan.blockDelay);
    const backend = first.plan.backend === 'simd' ? constraints.backend : 'fft.js';
    return new PreparedBank({ ...settings, bands: [band] }, { ...constraints, backend, latencyBudget });
  }

  add(index: number, settings: BandSettings, prepared: PreparedBank): void {
    this.entries[index] = { prepared, band: 0, settings, isRemoved: false };
    this.currentPlan = undefined;
  }

  remove(index: number): void {
    this.find(index).isRemoved = true;
    this.currentPlan = undefined;
  }

  /** Records a band's new centre, and returns the coefficients to load into the engine that runs the band. */
  retune(index: number, frequency: number): BandCoefficients[] {
    return this.tune(this.find(index), { frequency: checkFrequency('frequency', frequency) });
  }

  /** Records the new centre of a band's audio, and returns the coefficients to load, as `retune` does. */
  setOutputFrequency(index: number, frequency: number): BandCoefficients[] {
    const entry = this.find(index);
    if (entry.settings.outputFrequency === undefined)
      refuse('index', index, 'the index of a band that is played. Give the band an outputFrequency when you create it');
    const outputFrequency = checkOutputFrequency('frequency', frequency, this.settings.sampleRate);
    return this.tune(entry, { outputFrequency });
  }

  private tune(entry: BandEntry, change: Partial<BandSettings>): BandCoefficients[] {
    entry.settings = { ...entry.settings, ...change };
    return entry.prepared.tune(entry.band, entry.settings);
  }

  private createChecker(): FilterChecker {
    return new FilterChecker(this.settings.sampleRate, this.settings.attenuation, realFftFor(this.constraints.backend));
  }

  private find(index: number): BandEntry {
    const { entries } = this;
    const entry = Number.isInteger(index) ? entries[index] : undefined;
    if (entry && !entry.isRemoved) return entry;
    const wanted = entry ? ' that has not been removed' : `, from 0 to ${entries.length - 1}`;
    const choices = [...entries.keys()].filter((each) => !entries[each].isRemoved);
    return refuse('index', index, `the index of a band${wanted}`, choices);
  }

  /**
   * Merges the plans of all bands into one. A removed band keeps its item in `stages`, so that `stages[k]` always
   * belongs to band `k`.
   */
  private combinePlans(): Plan {
    const { entries, first } = this;
    const live = entries.filter(({ isRemoved }) => !isRemoved);
    const plans = [...new Set(live.map(({ prepared }) => prepared.plan))];
    const total = (field: 'cost' | 'multipliesPerFrame'): number => plans.reduce((sum, plan) => sum + plan[field], 0);
    const most = (field: 'latency' | 'blockDelay' | 'errorDb'): number =>
      Math.max(first.plan[field], ...plans.map((plan) => plan[field]));
    const secondStages = live.flatMap(({ prepared, band }) =>
      prepared.bandStages[band].slice(1).map((stage) => prepared.plan.stages[stage]),
    );
    return {
      ...first.plan,
      latency: most('latency'),
      filterDelay: most('latency') - most('blockDelay'),
      blockDelay: most('blockDelay'),
      multipliesPerFrame: total('multipliesPerFrame'),
      cost: total('cost'),
      errorDb: most('errorDb'),
      stages: [...entries.map(({ prepared, band }) => prepared.plan.stages[band]), ...secondStages],
    };
  }
}
