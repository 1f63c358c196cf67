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

/**
 * Returns the plan that {@link createFilterBank} would run, without creating the bank.
 *
 * @param options - The same options as for `createFilterBank`.
 * @returns The plan, with one stage for each band.
 * @throws A `BinfoldError` if an option is invalid, or no plan fits `latencyBudget`.
 * @example
 * ```ts
 * const bands = [{ frequency: 1000, bandwidth: 200, decimation: 64 }];
 * console.log(planFilterBank({ sampleRate: 48000, bands }).latency);
 * ```
 */
export function planFilterBank(options: FilterBankOptions): Plan {
  return new PreparedBank(checkBankOptions(options), bankConstraints(options)).plan;
}

/**
 * Creates a stream that splits a signal into frequency bands. Each band is shifted to 0 Hz, low-pass filtered and
 * decimated. All bands share one forward FFT.
 *
 * @param options - The sample rate, the bands, and constraints on the plan.
 * @returns The stream. Call `dispose()` on it to free its memory.
 * @throws A `BinfoldError` if an option is invalid, or no plan fits `latencyBudget`.
 * @example
 * ```ts
 * const bands = [{ frequency: 1000, bandwidth: 200, decimation: 64 }];
 * const bank = createFilterBank({ sampleRate: 48000, bands });
 * const [[inPhase, quadrature]] = bank.process(new Float32Array(4800));
 * bank.dispose();
 * ```
 */
export function createFilterBank(options: FilterBankOptions): FilterBankStream {
  const settings = checkBankOptions(options);
  return withFallback(bankConstraints(options), (constraints) => {
    const prepared = new PreparedBank(settings, constraints);
    return new BankStream(new BankLayout(prepared, settings, constraints), loadBank(prepared), settings);
  });
}
