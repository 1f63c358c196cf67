import { describePlan, planFilter, planFilterBank, planResampler } from 'binfold/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import { noise, reverb } from '../../support/signals.js';

const rate = fc.constantFrom(8000, 16000, 24000, 44100, 48000, 96000, 47999);
const common = { backend: fc.constantFrom(...BACKENDS), quantum: fc.constantFrom(64, 128, 441, 2048) };
const factor = fc.constantFrom(1, 1, 1, 2, 3, 7);
const band = fc.record({
  frequency: fc.nat(20000),
  bandwidth: fc.constantFrom(400, 1000),
  decimation: fc.constantFrom(8, 15, 32),
});
const JOBS = [
  [
    'filter',
    planFilter,
    fc.record({ ...common, taps: fc.integer({ min: 1, max: 30000 }).map(noise), up: factor, down: factor }),
  ],
  [
    'resampler',
    planResampler,
    fc.record({ ...common, inputRate: rate, outputRate: rate, phase: fc.constantFrom('linear', 'minimum') }),
  ],
  [
    'bank',
    planFilterBank,
    fc.record({ ...common, sampleRate: fc.constant(48000), bands: fc.array(band, { minLength: 1, maxLength: 3 }) }),
  ],
];

describe.each(JOBS)('for a %s', (_, plan, job) => {
  test('no plan exceeds its budget, and a larger budget never gives a dearer one', () => {
    const holds = (options) => {
      let previous = { cost: Infinity };
      for (const latencyBudget of [0, 0.0005, 0.003, 0.007, 0.012, 0.03, 0.1, Infinity]) {
        let chosen;
        try {
          chosen = plan({ ...options, latencyBudget });
        } catch (error) {
          expect([error.code, previous.cost]).toEqual(['latency-budget', Infinity]);
          continue;
        }
        expect(chosen.latency).toBeLessThanOrEqual(latencyBudget + 1e-12);
        expect(chosen.latency).toBe(chosen.blockDelay + chosen.filterDelay);
        expect(chosen.cost).toBeLessThanOrEqual(previous.cost);
        expect(chosen.multipliesPerFrame).toBeLessThanOrEqual(previous.multipliesPerFrame ?? Infinity);
        previous = chosen;
      }
    };
    fc.assert(fc.property(job, holds), { numRuns: 25 });
  });

  test('a plan is plain JSON, and the same each time', () => {
    const holds = (options) => void expect(JSON.parse(JSON.stringify(plan(options)))).toEqual(plan(options));
    fc.assert(fc.property(job, holds), { numRuns: 15 });
  });
});

test.each([
  [48000, 16000],
  [44100, 16000],
  [8000, 44100],
])('from %i to %i Hz, a refusal names the least budget that works', (inputRate, outputRate) => {
  const plan = (latencyBudget) => planResampler({ inputRate, outputRate, latencyBudget });
  const least = Number(/at least ([\d.]+) s/.exec(expectRefusal(() => plan(0.001), 'latency-budget').message)[1]);
  expect(plan(least).latency).toBeLessThanOrEqual(least);
  expectRefusal(() => plan(0.99 * least), 'latency-budget');
});

test('by default a filter adds no delay, and a resampler waits at most 3 ms for a block', () => {
  expect(planFilter({ taps: reverb(48000) }).latency).toBe(0);
  expect(planResampler({ inputRate: 44100, outputRate: 16000 }).blockDelay).toBeLessThanOrEqual(0.003);
  expect(planFilter({ taps: reverb(48000), latencyBudget: 0.05 }).cost).toBeLessThan(
    planFilter({ taps: reverb(48000) }).cost,
  );
});

test('describePlan shows the latency, the back end and each stage', () => {
  expect(
    describePlan(planFilter({ taps: noise(1000), blockSize: 256, method: 'overlap-save', partitions: 4 })),
  ).toMatch(/Latency {2}2\.67 ms.*on simd.*overlap-save, 1000 taps, block 256, FFT 512, 4 partitions/s);
  expectRefusal(() => describePlan({}), 'invalid-option');
});
