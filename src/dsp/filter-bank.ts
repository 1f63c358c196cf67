import type { Plan } from '../model/plan.js';
import { type Constraints, PLAN_OPTIONS, resolveConstraints, withFallback } from '../planner/options.js';
import { PreparedBank } from '../prepare/bank.js';
import { BankLayout } from '../prepare/bank-layout.js';
import { checkBankOptions, type FilterBankOptions } from '../prepare/bank-options.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { BankStream, type FilterBankStream, loadBank } from './bank-stream.js';

function bankConstraints(options: FilterBankOptions): Constraints {
  warnOfUnknown('a filter bank', options, [...PLAN_OPTIONS, 'quantum', 'sampleRate', 'bands', 'input', 'quality']);
  return resolveConstraints({ ...options, partitions: undefined });
}

/** The plan that {@link createFilterBank} would run. It has a stage for each band. */
export function planFilterBank(options: FilterBankOptions): Plan {
  return new PreparedBank(checkBankOptions(options), bankConstraints(options)).plan;
}

/**
 * Mixes, filters and decimates many bands from one forward FFT.
 * @example createFilterBank({ sampleRate: 48000, bands: [{ frequency: 1000, bandwidth: 200, decimation: 64 }] })
 */
export function createFilterBank(options: FilterBankOptions): FilterBankStream {
  const settings = checkBankOptions(options);
  return withFallback(bankConstraints(options), (constraints) => {
    const prepared = new PreparedBank(settings, constraints);
    return new BankStream(new BankLayout(prepared, settings, constraints), loadBank(prepared), settings);
  });
}
