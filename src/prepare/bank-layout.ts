import type { BandCoefficients } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { SLACK, showSeconds } from '../planner/choose.js';
import type { Constraints } from '../planner/options.js';
import { times } from '../shared/arithmetic.js';
import { checkLimit, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { PreparedBank } from './bank.js';
import { type Band, BandReader, type BankSettings } from './bank-options.js';

/** A band, as one of those that were planned together. */
interface Place {
  readonly prepared: PreparedBank;
  readonly band: number;
  isRemoved: boolean;
}

/** Which bands a running bank has, and its plan as they come and go. Streams and nodes both keep one. */
export class BankLayout {
  plan: Plan;
  /** The most latency that a band may have, in seconds. */
  readonly budget: number;
  private readonly places: Place[];

  constructor(
    private readonly first: PreparedBank,
    private readonly settings: BankSettings,
    private readonly constraints: Constraints,
  ) {
    this.plan = first.plan;
    this.budget = constraints.latencyBudget ?? first.plan.latency;
    this.places = times(first.bandCount, (band) => ({ prepared: first, band, isRemoved: false }));
  }

  /** Removed bands included. */
  get bandCount(): number {
    return this.places.length;
  }

  /** Plans a band, and says which index it would get: the lowest that is free. Nothing changes until `add`. */
  prepare(band: Band, constraints = this.constraints): { index: number; prepared: PreparedBank } {
    const { settings, places, budget, first } = this;
    const free = places.findIndex(({ isRemoved }) => isRemoved);
    const index = free < 0 ? places.length : free;
    checkLimit(index + 1, LIMITS.bands, `The bank would have ${index + 1} bands`, 'Remove one first');
    const read = new BandReader(settings.sampleRate, settings.attenuation, settings.audible).read(band, 'band');
    const filterDelay = read.filter.addedDelay / settings.sampleRate;
    if (filterDelay > budget + SLACK) {
      throw new BinfoldError(
        'latency-budget',
        `This band's filter delays it by more than the bank's latency of ${showSeconds(budget)}. Create the bank with a latencyBudget of at least ${showSeconds(filterDelay)}, or widen the band.`,
      );
    }
    const latencyBudget = Math.min(budget, filterDelay + first.plan.blockDelay);
    const backend = first.plan.backend === 'simd' ? constraints.backend : 'fft.js';
    return {
      index,
      prepared: new PreparedBank({ ...settings, bands: [read] }, { ...constraints, backend, latencyBudget }),
    };
  }

  add(index: number, prepared: PreparedBank): void {
    this.places[index] = { prepared, band: 0, isRemoved: false };
    this.update();
  }

  remove(index: number): void {
    this.find(index).isRemoved = true;
    this.update();
  }

  /** The coefficients are for the engine that has the band. */
  retune(index: number, frequency: number): BandCoefficients[] {
    const { prepared, band } = this.find(index);
    return prepared.retune(band, frequency);
  }

  private find(index: number): Place {
    const place = Number.isInteger(index) ? this.places[index] : undefined;
    if (!place) refuse('band', index, `the index of a band, from 0 to ${this.places.length - 1}`);
    return place.isRemoved ? refuse('band', index, 'the index of a band that has not been removed') : place;
  }

  /** A removed band keeps its stage, so that the others keep their places. */
  private update(): void {
    const { places, first } = this;
    const live = places.filter(({ isRemoved }) => !isRemoved);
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
      stages: [...places.map(({ prepared, band }) => prepared.plan.stages[band]), ...audio],
    };
  }
}
