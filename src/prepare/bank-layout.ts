import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { SLACK, showSeconds } from '../planner/choose.js';
import type { Constraints } from '../planner/options.js';
import { times } from '../shared/arithmetic.js';
import { checkLimit, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { PreparedBank } from './bank.js';
import { type Band, BandReader, type BandSettings, type BankSettings } from './bank-options.js';

/** A band, as one of those that were planned together. */
interface BandEntry {
  readonly prepared: PreparedBank;
  readonly band: number;
  frequency: number;
  isRemoved: boolean;
}

/** Which bands a running bank has, and its plan as they come and go. Streams and nodes both keep one. */
export class BankLayout {
  plan: Plan;
  /** The most latency that a band may have, in seconds. */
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

  /** Removed bands included. */
  get bandCount(): number {
    return this.entries.length;
  }

  /** The lowest, which a new band would get. */
  freeIndex(): number {
    const free = this.entries.findIndex(({ isRemoved }) => isRemoved);
    const index = free < 0 ? this.entries.length : free;
    checkLimit(index + 1, LIMITS.bands, `The bank would have ${index + 1} bands`, 'Remove one first');
    return index;
  }

  /** Checks and copies a new band. */
  read(given: Band): BandSettings {
    const { sampleRate, attenuation, audible } = this.settings;
    const band = new BandReader(sampleRate, attenuation, audible).read(given, 'band');
    const filterDelay = band.filter.addedDelay / sampleRate;
    if (filterDelay <= this.budget + SLACK) return band;
    throw new BinfoldError(
      'latency-budget',
      `This band's filter delays it by more than the bank's latency of ${showSeconds(this.budget)}. Create the bank with a latencyBudget of at least ${showSeconds(filterDelay)}, or widen the band.`,
    );
  }

  /** A running band, as it would be at another width. */
  withBandwidth(index: number, bandwidth: number): BandSettings {
    const { prepared, band, frequency } = this.find(index);
    const { decimation } = prepared.outputs[band];
    const { outputFrequency, invert } = prepared.outputs.findLast((output) => output.band === band) as BandSettings;
    if (typeof bandwidth !== 'number') refuse('bandwidth', bandwidth, 'a number (Hz)');
    return { ...this.read({ frequency, decimation, bandwidth }), outputFrequency, invert };
  }

  /** Plans a new band. Nothing changes until `add`. */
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

  /** The coefficients are for the engine that has the band. */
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

  /** A removed band keeps its stage, so that the others keep their indices. */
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
