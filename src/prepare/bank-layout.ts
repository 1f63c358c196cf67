import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { SLACK, showSeconds } from '../planner/choose.js';
import type { Constraints } from '../planner/options.js';
import { times } from '../shared/arithmetic.js';
import { checkLimit, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { PreparedBank } from './bank.js';
import { type Band, BandChecker, type BandSettings, type BankSettings } from './bank-options.js';

/**
 * One band of a running bank. `prepared` holds the bands that were planned together, and `band` is an index into it.
 */
interface BandEntry {
  readonly prepared: PreparedBank;
  readonly band: number;
  frequency: number;
  isRemoved: boolean;
}

/**
 * Tracks the bands of a running bank, and keeps its public plan up to date as bands are added, changed and removed.
 * Both the stream and the node use this class.
 */
export class BankLayout {
  plan: Plan;
  /** The largest latency that a band may have, in seconds. */
  readonly budget: number;
  private readonly entries: BandEntry[];

  constructor(
    private readonly first: PreparedBank,
    private readonly settings: BankSettings,
    readonly constraints: Constraints,
  ) {
    this.plan = first.plan;
    this.budget = constraints.latencyBudget ?? first.plan.latency;
    this.entries = times(first.bandCount, (band) => ({
      prepared: first,
      band,
      frequency: first.outputs[band].frequency,
      isRemoved: false,
    }));
  }

  /** The number of band indices in use, including those of removed bands. */
  get bandCount(): number {
    return this.entries.length;
  }

  /** Returns the lowest index that a new band can take. Throws if the bank is full. */
  freeIndex(): number {
    const free = this.entries.findIndex(({ isRemoved }) => isRemoved);
    const index = free < 0 ? this.entries.length : free;
    checkLimit(index + 1, LIMITS.bands, `The bank would have ${index + 1} bands`, 'Remove one first');
    return index;
  }

  /** Validates and copies a new band. Throws if its filter's delay exceeds the budget. */
  checkBand(given: Band): BandSettings {
    const { sampleRate, attenuation, audible } = this.settings;
    const band = new BandChecker(sampleRate, attenuation, audible).check(given, 'band');
    const filterDelay = band.filter.addedDelay / sampleRate;
    if (filterDelay <= this.budget + SLACK) return band;
    throw new BinfoldError(
      'latency-budget',
      `The delay of this band's filter exceeds the bank's latency of ${showSeconds(this.budget)}. Create the bank with a latencyBudget of at least ${showSeconds(filterDelay)}, or widen the band.`,
    );
  }

  /** Returns the settings that band `index` would have with another bandwidth. The band itself is not changed. */
  withBandwidth(index: number, bandwidth: number): BandSettings {
    const { prepared, band, frequency } = this.find(index);
    const { decimation } = prepared.outputs[band];
    const { outputFrequency, invert } = prepared.outputs.findLast((output) => output.band === band) as BandSettings;
    if (typeof bandwidth !== 'number') refuse('bandwidth', bandwidth, 'a number (Hz)');
    return { ...this.checkBand({ frequency, decimation, bandwidth }), outputFrequency, invert };
  }

  /** Plans a new band. The layout does not change until `add` is called. */
  prepare(band: BandSettings, constraints: Constraints): PreparedBank {
    const { settings, first } = this;
    const latencyBudget = Math.min(this.budget, band.filter.addedDelay / settings.sampleRate + first.plan.blockDelay);
    const backend = first.plan.backend === 'simd' ? constraints.backend : 'fft.js';
    return new PreparedBank({ ...settings, bands: [band] }, { ...constraints, backend, latencyBudget });
  }

  add(index: number, prepared: PreparedBank): void {
    this.entries[index] = { prepared, band: 0, frequency: prepared.outputs[0].frequency, isRemoved: false };
    this.update();
  }

  remove(index: number): void {
    this.find(index).isRemoved = true;
    this.update();
  }

  /** Records a band's new centre, and returns the coefficients to load into the engine that runs the band. */
  retune(index: number, frequency: number): BandCoefficients[] {
    const entry = this.find(index);
    const coefficients = entry.prepared.retune(entry.band, frequency);
    entry.frequency = frequency;
    return coefficients;
  }

  private find(index: number): BandEntry {
    const entry = Number.isInteger(index) ? this.entries[index] : undefined;
    if (!entry) refuse('band', index, `the index of a band, from 0 to ${this.entries.length - 1}`);
    return entry.isRemoved ? refuse('band', index, 'the index of a band that has not been removed') : entry;
  }

  /** Rebuilds `plan`. A removed band's stage stays in the list, so that stage `k` is always band `k`. */
  private update(): void {
    const { entries, first } = this;
    const live = entries.filter(({ isRemoved }) => !isRemoved);
    const plans = [...new Set(live.map(({ prepared }) => prepared.plan))];
    const total = (field: 'cost' | 'multipliesPerFrame'): number => plans.reduce((sum, plan) => sum + plan[field], 0);
    const most = (field: 'latency' | 'blockDelay' | 'errorDb'): number =>
      Math.max(first.plan[field], ...plans.map((plan) => plan[field]));
    const audio = live.flatMap(({ prepared, band }) =>
      prepared.plan.stages.filter((_, stage) => stage >= prepared.bandCount && prepared.outputs[stage].band === band),
    );
    this.plan = {
      ...first.plan,
      latency: most('latency'),
      filterDelay: most('latency') - most('blockDelay'),
      blockDelay: most('blockDelay'),
      multipliesPerFrame: total('multipliesPerFrame'),
      cost: total('cost'),
      errorDb: most('errorDb'),
      stages: [...entries.map(({ prepared, band }) => prepared.plan.stages[band]), ...audio],
    };
  }
}
