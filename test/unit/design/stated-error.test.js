import { createFilter, createFilterBank, createResampler, describePlan, designLowpass } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { antiAliasTaps } from '../../../src/coefficients/chunks.js';
import { decodeStages } from '../../../src/model/stage.js';
import { interpolatorOf, sampleAntiAlias } from '../../../src/planner/resampler-routes.js';
import { checkResamplerOptions } from '../../../src/prepare/resampler.js';
import { runSteps } from '../../../src/shared/steps.js';
import { METHODS } from '../../support/expectations.js';
import {
  decibels,
  exactBand,
  exactUpfirdn,
  largestDifference,
  peak,
  random,
  reverb,
  through,
  throughBank,
  tone,
} from '../../support/signals.js';

const next = random(Number(process.env.SEED ?? 7));
const pick = (choices) => choices[Math.floor(next() * choices.length)];
const RUNS = Number(process.env.RUNS ?? 60);

/** Returns 1 if the plan leaves bins out. */
function expectBound(plan, errors) {
  const worst = decibels(Math.max(...errors));
  expect(worst, describePlan(plan)).toBeLessThan(plan.errorDb);
  if (plan.stages[0].keptBins) expect(worst, describePlan(plan)).toBeGreaterThan(plan.errorDb - 25);
  return Number(plan.stages[0].keptBins > 0);
}

test('errorDb bounds the error of any filter plan', () => {
  for (let run = 0; run < RUNS; run++) {
    const length = pick([3, 40, 300, 2500]);
    const taps = pick([
      reverb(length, run),
      new Float32Array(length).fill(1 / length),
      designLowpass({ sampleRate: length + 20, passband: 4, stopband: 10 }),
    ]);
    const [up, down] = [pick([1, 1, 2, 3]), pick([1, 1, 2, 5])];
    const stream = createFilter({
      taps,
      up,
      down,
      method: pick(METHODS),
      backend: pick(['simd', 'simd', 'fft.js']),
      latencyBudget: pick([0.003, 1]),
    });
    const signals = [0, 0.001, next() / 2].map((cycles) => tone(4000, cycles, 1));
    expectBound(
      stream.plan,
      signals.map((signal) => largestDifference(through(stream, signal), exactUpfirdn(taps, signal, up, down))),
    );
  }
});

test('errorDb bounds that of a resampler, closely where bins are left out', () => {
  let pruned = 0;
  for (let run = 0; run < RUNS / 2; run++) {
    const [inputRate, outputRate] = pick([
      [44100, 48000],
      [44100, 16000],
      [48000, 44100],
      [96000, 8000],
      [22050, 24000],
    ]);
    const options = {
      inputRate,
      outputRate,
      quality: pick(['speech', 'high', 'best', { attenuation: 40 + 70 * next(), passband: 0.7 + 0.2 * next() }]),
    };
    const stream = createResampler({ ...options, latencyBudget: Infinity });
    if (stream.plan.stages.length > 1) continue;
    const [{ up, down, tapCount, advance }] = stream.plan.stages;
    const { tap } = sampleAntiAlias(checkResamplerOptions(options), up, down);
    const taps = Float64Array.from({ length: tapCount }, (_, index) => tap(index));
    const errorOf = (signal) =>
      peak(
        Float64Array.from(through(stream, signal), (actual, frame) => {
          const time = frame * down + advance;
          let sum = 0;
          for (let index = time % up; index < tapCount; index += up)
            sum += taps[index] * (signal[(time - index) / up] ?? 0);
          return actual - sum;
        }),
      );
    // The error is largest for tones whose images fall just past the last bin kept.
    const { keptBins, fftSize } = stream.plan.stages[0];
    const pastCut = [0, 0.002, 0.005, 0.01].map((offset) => keptBins / (fftSize || 1) + offset);
    const signals = [0.01, 0.5 * next(), ...pastCut].map((cycles) => tone(fftSize + 3000, cycles, 1, 1));
    pruned += expectBound(stream.plan, signals.map(errorOf));
  }
  expect(pruned).toBeGreaterThan(5);
});

test('errorDb bounds that of a resampler in two stages, with stored or interpolated phases', () => {
  const kinds = new Set();
  for (let run = 0; run < RUNS / 3; run++) {
    const [inputRate, outputRate] = pick([
      [44100, 16000],
      [44100, 48000],
      [48000, 47999],
      [44100, 16000.5],
    ]);
    const quality = pick(['speech', 'high', 'best']);
    const options = { inputRate, outputRate, quality, phase: pick(['linear', 'minimum']) };
    const [stream, specification] = [createResampler(options), checkResamplerOptions(options)];
    const [first, second] = stream.plan.stages;
    const interpolator = interpolatorOf(specification, decodeStages(stream.plan));
    const { at, length } = interpolator;
    const taps = runSteps(antiAliasTaps(specification, first, interpolator));
    const errorOf = (signal) => {
      const between = exactUpfirdn(taps, signal, first.up, first.down);
      return peak(
        Float64Array.from(through(stream, signal), (actual, frame) => {
          const time = (frame * second.down + second.advance) / second.up;
          let sum = 0;
          for (let index = Math.floor(time); time - index < length; index--)
            sum += at(time - index) * (between[index] ?? 0);
          return actual - sum;
        }),
      );
    };
    const edge = (0.45 * Math.min(inputRate, outputRate)) / inputRate;
    expectBound(
      stream.plan,
      [0, edge * next(), edge].map((cycles) => errorOf(tone(3000, cycles, 1))),
    );
    kinds.add(second.phases > 0);
  }
  expect(kinds.size).toBe(2);
});

test('errorDb bounds that of a bank, closely where bins are left out', () => {
  let pruned = 0;
  for (let run = 0; run < RUNS / 3; run++) {
    const [decimation, attenuation, frequency] = [pick([8, 16, 24, 32]), 50 + 70 * next(), 24000 * next()];
    const taps = designLowpass({
      sampleRate: 48000,
      passband: 10000 / decimation,
      stopband: 24000 / decimation,
      attenuation: attenuation + 25,
    });
    const input = pick(['real', 'complex']);
    const bands = Array(8).fill({ frequency, decimation, taps });
    const bank = createFilterBank({
      sampleRate: 48000,
      bands,
      input,
      quality: { attenuation, passband: 0.9 },
      latencyBudget: Infinity,
    });
    const { keptBins, fftSize } = bank.plan.stages[0];
    const offsets = [
      0,
      ...[-6, 0, 4, 8, 12].flatMap((bins) => [1, -1].map((side) => (side * (keptBins / 2 + bins) * 48000) / fftSize)),
    ];
    const errors = offsets.flatMap((offset) => {
      const parts = [0, -Math.PI / 2]
        .slice(0, input === 'real' ? 1 : 2)
        .map((phase) => tone(5000, frequency + offset, 48000, phase));
      const [actual] = throughBank(bank, parts, [5000]);
      return exactBand(taps, parts, frequency / 48000, decimation).map((part, index) =>
        largestDifference(actual[index], part),
      );
    });
    pruned += expectBound(bank.plan, errors);
  }
  expect(pruned).toBeGreaterThan(5);
});
