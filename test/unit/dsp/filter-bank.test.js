import { createFilterBank, designLowpass } from 'binfold/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import { cut, decibels, exactBand, largestDifference, noise, peak, throughBank, tone } from '../../support/signals.js';

function bandError(actual, expected) {
  return decibels(
    Math.max(...actual.map((part, index) => largestDifference(part, expected[index]))) /
      Math.max(...expected.map(peak)),
  );
}

const wrap = (angle) => Math.abs(angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI)));

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(['direct', 'overlap-save'])('%s matches the defining sum for any bands', (method) => {
    const band = fc.record({
      frequency: fc.oneof(
        fc.double({ min: -30000, max: 30000, noNaN: true }),
        fc.integer({ min: -40, max: 40 }).map((bin) => (bin * 48000) / 256),
      ),
      decimation: fc.constantFrom(1, 2, 3, 4, 7, 8, 13, 32, 45),
      taps: fc.integer({ min: 1, max: 600 }).map((length) => noise(length, length)),
    });
    const options = fc.record({
      bands: fc.array(band, { minLength: 1, maxLength: 4 }),
      input: fc.constantFrom('real', 'complex'),
      latencyBudget: fc.constantFrom(undefined, 0, 1),
    });
    const holds = (each, frames, lengths) => {
      const parts = [noise(frames, 1), noise(frames, 2)].slice(0, each.input === 'real' ? 1 : 2);
      const outputs = throughBank(createFilterBank({ sampleRate: 48000, method, backend, ...each }), parts, lengths);
      for (const [index, { taps, frequency, decimation }] of each.bands.entries()) {
        expect(bandError(outputs[index], exactBand(taps, parts, frequency / 48000, decimation))).toBeLessThan(-120);
      }
    };
    fc.assert(
      fc.property(
        options,
        fc.integer({ min: 1, max: 3000 }),
        fc.array(fc.nat(1500), { minLength: 1, maxLength: 3 }),
        holds,
      ),
      { numRuns: 60 },
    );
  });

  test('with bins left out, centres on odd, even and fractional bins match the sum', () => {
    const taps = designLowpass({ sampleRate: 48000, passband: 300, stopband: 700, attenuation: 145 });
    const bands = [400, 401, 407.5, 4095.3, -9].map((bin) => ({
      frequency: (bin * 48000) / 8192,
      decimation: 32,
      taps,
    }));
    const [bank, signal] = [createFilterBank({ sampleRate: 48000, blockSize: 7040, backend, bands }), noise(20000)];
    expect(bank.plan.stages[0].keptBins).toBeGreaterThan(0);
    for (const [index, output] of throughBank(bank, [signal]).entries()) {
      expect(bandError(output, exactBand(taps, [signal], bands[index].frequency / 48000, 32))).toBeLessThan(-110);
    }
  });
});

test.each([{ method: 'direct' }, { method: 'overlap-save' }, { latencyBudget: 1 }])(
  'retuning keeps the phase continuous with %j',
  (options) => {
    const bank = createFilterBank({
      sampleRate: 48000,
      bands: [{ frequency: 5000, bandwidth: 600, decimation: 16 }],
      ...options,
    });
    const [angles, centres] = [[], []];
    for (const [step, piece] of cut(tone(96000, 5050, 48000), [4800]).entries()) {
      bank.retune(0, 5000 + 10 * step);
      const [[inPhase, quadrature]] = bank.process(piece);
      for (const [frame, value] of inPhase.entries()) {
        angles.push(Math.atan2(quadrature[frame], value));
        centres.push(5000 + 10 * step);
      }
    }
    const slips = angles
      .slice(301)
      .map((angle, index) => wrap(angle - angles[300 + index] - (2 * Math.PI * (5050 - centres[300 + index])) / 3000));
    expect(slips.length).toBeGreaterThan(3000);
    expect(peak(slips)).toBeLessThan(0.01);
  },
);

test('the phase has not crept after 10^8 frames', () => {
  const [frequency, taps] = [1234.5678, designLowpass({ sampleRate: 48000, passband: 300, stopband: 700 })];
  const bank = createFilterBank({ sampleRate: 48000, bands: [{ frequency, decimation: 32, taps }] });
  const [input, output] = [tone(48000, 1200, 48000), [[0, 1].map(() => new Float32Array(bank.maxOutputFrames(48000)))]];
  let [frames, written] = [0, 0];
  for (let second = 0; second < 2084; second++) {
    [written] = bank.processInto(input, output);
    frames += written;
  }
  const time = (32 * (frames - 1) - (taps.length - 1) / 2) / 48000;
  expect(
    wrap(Math.atan2(output[0][1][written - 1], output[0][0][written - 1]) - 2 * Math.PI * (1200 - frequency) * time),
  ).toBeLessThan(0.001);
});

test('a tone shows in its own band alone', () => {
  const bands = [-12500, 0, 12500].map((frequency) => ({ frequency, bandwidth: 10000, decimation: 4 }));
  const outputs = throughBank(
    createFilterBank({ sampleRate: 50000, input: 'complex', bands }),
    [0, -Math.PI / 2].map((phase) => tone(8000, 12500, 50000, phase)),
  );
  const levels = outputs.map(([inPhase, quadrature]) =>
    decibels(peak(inPhase.map((value, frame) => Math.hypot(value, quadrature[frame])).subarray(500, 1500))),
  );
  expect(Math.max(levels[0], levels[1])).toBeLessThan(-90);
  expect(levels[2]).toBeCloseTo(0, 2);
});

test.each([
  [[], 'invalid-option', /at least one/],
  [[{ frequency: 1, decimation: 4 }], 'invalid-option', /neither bandwidth nor taps/],
  [[{ frequency: 1, decimation: 4, bandwidth: 10, taps: [1] }], 'invalid-option', /both/],
  [[{ frequency: Number.NaN, decimation: 4, bandwidth: 100 }], 'invalid-option', /bands\[0\].frequency is NaN/],
  [[{ frequency: 1, decimation: 2.5, bandwidth: 100 }], 'invalid-option', /whole number/],
  [[{ frequency: 1, decimation: 48, bandwidth: 2000 }], 'invalid-option', /at most 990 Hz/],
  [Array(1025).fill({ frequency: 1, decimation: 4, taps: [1] }), 'limit-exceeded', /1024/],
])('wrong bands, case %#, are refused', (bands, code, message) => {
  expectRefusal(() => createFilterBank({ sampleRate: 48000, bands }), code, message);
});

test('a refused retune leaves the band where it was', () => {
  const bank = createFilterBank({ sampleRate: 4, bands: [{ frequency: 1, decimation: 1, taps: [1] }] });
  expectRefusal(() => bank.retune(1, 0), 'invalid-option', /from 0 to 0/);
  expectRefusal(() => bank.retune(0, Infinity), 'invalid-option', /finite/);
  expect(throughBank(bank, [Float32Array.of(0, 1)])[0][1][1]).toBeCloseTo(-1);
});
