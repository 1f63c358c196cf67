/** What the model-based tests share. `RUNS=5000 npx vitest run --project unit model` searches further. */
import fc from 'fast-check';
import { expect } from 'vitest';

/** Sequences of `[name, ...arguments]`. Each entry of `calls` is a weight and its arguments' arbitraries. */
export function sequences(calls, maxLength = 14) {
  const each = Object.entries(calls).map(([name, [weight, ...inputs]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), ...inputs),
  }));
  return fc.array(fc.oneof(...each), { maxLength, size: 'max' });
}

export const someRuns = (share) => ({ numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns) });

export const lengths = fc.oneof(fc.constantFrom(0, 1, 128), fc.nat(300), fc.integer({ min: 2000, max: 5000 }));
export const seeds = fc.integer({ min: 1, max: 1000 });

/** Returns what checks that the heap of `engine`, which stays alive, is as it is now. */
export function watchHeap(engine) {
  const { heap } = engine.kernels;
  const size = (extents) => extents.reduce((sum, { start, end }) => sum + end - start, 0);
  const inUse = () => {
    // Shared allocations that have no user are only kept in case.
    const idle = [...heap.allocations.allocations.values()]
      .filter(({ users }) => users === 0)
      .flatMap(({ extents }) => extents);
    return [heap.engines, heap.vacant.at(-1).start - size(heap.vacant.slice(0, -1)) - size(idle)];
  };
  const before = inUse();
  return () => expect(inUse()).toEqual(before);
}

/** Each sample must lie among the `candidates` for it, from `start` on. */
export function expectAmong(samples, candidates, start, tolerance = 2e-5) {
  const stray = samples.findIndex((sample, index) => {
    const values = candidates.map((candidate) => candidate[start + index] ?? 0);
    return !(sample >= Math.min(...values) - tolerance && sample <= Math.max(...values) + tolerance);
  });
  expect(stray).toBe(-1);
}
