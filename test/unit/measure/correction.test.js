import { designCorrection, frequencyResponse } from 'binfold/measure';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, peakIndex, reverb } from '../../support/signals.js';

const sampleRate = 16000;
/** It falls from 3.5 dB to -6 dB. */
const response = [1, 0.5];
const PROBES = [50, 200, 1000, 3000, 6000];
const gains = (taps, probes = PROBES, rate = sampleRate) => probes.map((at) => decibels(gainAt(taps, at, rate)));
const closeTo = (values) => values.map((value) => expect.closeTo(value, 0.6));
const median = decibels(gainAt(response, Math.sqrt(20 * 7600), sampleRate));

test('it levels a response at its median, with minimum phase', () => {
  const taps = designCorrection({ response, sampleRate, maxBoost: 12 });
  expect(gains(taps)).toEqual(closeTo(gains(response).map((gain) => median - gain)));
  expect(peakIndex(taps)).toBe(0);
});

test('no frequency is raised by more than maxBoost, and none outside the band changes', () => {
  const options = { response: [1, ...Array(39).fill(0), 0.9], sampleRate, band: [100, 2000] };
  const dense = Array.from({ length: 800 }, (_, step) => 20 * 400 ** (step / 800));
  for (const maxBoost of [0, 3]) {
    const taps = designCorrection({ ...options, maxBoost });
    expect(Math.abs(Math.max(...gains(taps, dense)) - maxBoost)).toBeLessThan(0.15);
    expect(gains(taps, [30, 70, 2800, 7000])).toEqual(closeTo([0, 0, 0, 0]));
  }
});

test('a target is reached at any level, and a calibration is taken out', () => {
  const slope = (level) => [
    [20, level + 2],
    [7600, level - 2],
  ];
  const wanted = PROBES.map((at) => 2 - (4 * Math.log(at / 20)) / Math.log(380));
  expect(gains(designCorrection({ response: [0.01], sampleRate, target: slope(75) }))).toEqual(closeTo(wanted));
  expect(gains(designCorrection({ response: slope(90), sampleRate, calibration: slope(0) }))).toEqual(
    closeTo([0, 0, 0, 0, 0]),
  );
  expect(gains(designCorrection({ response: slope(90), sampleRate }))).toEqual(closeTo(wanted.map((gain) => -gain)));
});

test('a response keeps its own rate, and the length its limit', () => {
  const measured = { channels: [response, response], sampleRate };
  const taps = designCorrection({ response: measured, sampleRate: 48000, maxTapCount: 1000 });
  expect(gains(taps, PROBES, 48000)).toEqual(closeTo(gains(designCorrection({ response: measured }))));
  expect(taps.length).toBeLessThanOrEqual(1000);
});

test.each([
  [{ response: [0, 0, 0], sampleRate }, 'invalid-taps', /response is silent/],
  [{ sampleRate }, 'invalid-taps', /response is undefined/],
  [{ response }, 'invalid-option', /sampleRate is undefined/],
  [{ response, sampleRate, target: '20 0' }, 'invalid-option', /target is '20 0'.*readCurve/],
  [{ response, sampleRate, maxBoost: -1 }, 'invalid-option', /maxBoost is -1/],
  [{ response: [{ channels: [response], sampleRate }] }, 'invalid-option', /use the option responses/],
  [{ response, sampleRate, maxCut: -6 }, 'invalid-option', /maxCut is -6.*positive/],
  [{ response, responses: [response], sampleRate }, 'invalid-option', /left out when responses/],
  [{ responses: response, sampleRate }, 'invalid-option', /a response for each loudspeaker/],
  [
    {
      responses: [
        [1, 0, 0],
        [0, 0, 0],
      ],
      sampleRate,
    },
    'invalid-taps',
    /responses\[1\] is silent/,
  ],
])('%j is refused', (options, code, message) => void expectRefusal(() => designCorrection(options), code, message));

describe('the usable range', () => {
  const rate = 48000;
  const correct = (options, probes) => gains(designCorrection({ sampleRate: rate, ...options }), probes, rate);
  const within = (tolerance, values) => values.map((value) => expect.closeTo(value, -Math.log10(2 * tolerance)));
  /** Makes a curve of `frequency, gain, frequency, gain, …`. */
  const curve = (...values) => values.flatMap((value, index) => (index % 2 ? [[values[index - 1], value]] : []));
  const DENSE = Array.from({ length: 240 }, (_, step) => 10 * 2 ** (step / 21.5));

  test.each([
    ['a laptop', { response: curve(31, -72, 250, 0, 20000, 0), band: [40, 500] }],
    ['a laptop, over the whole band', { response: curve(31, -72, 250, 0, 20000, 0) }],
    ['a laptop, below its range', { response: curve(31, -72, 250, 0, 20000, 0), band: [40, 150] }],
    ['a subwoofer', { response: curve(10, -30, 25, 0, 100, 0, 400, -48, 20000, -70) }],
    ['a microphone at 16 kHz', { response: curve(20, 0, 7500, 0, 8500, -70, 20000, -70) }],
  ])('of %s that is flat within it needs no correction', (_, options) => {
    expect(correct(options, DENSE)).toEqual(
      within(
        0.5,
        DENSE.map(() => 0),
      ),
    );
  });

  test("is corrected between a subwoofer's roll-offs", () => {
    const response = curve(10, -30, 25, 0, 45, 0, 55, 6, 65, 0, 120, 0, 480, -48, 20000, -70);
    expect(correct({ response, smoothing: 0 }, [15, 35, 55, 85, 200, 5000])).toEqual(within(1, [0, 0, -6, 0, 0, 0]));
  });

  test('has a peak cut in full, even next to a roll-off', () => {
    const response = curve(10, -50, 36, -3, 42, 6, 50, 0, 20000, 0);
    expect(correct({ response, smoothing: 0 }, [20, 42, 100])).toEqual(within(1, [0, -6, 0]));
  });

  test('does not limit the balance, which warns if it is large, as a band outside the range does', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const responses = [12, 0].map((level) => curve(31, level - 72, 250, level, 20000, level));
    const [louder] = designCorrection({ responses, sampleRate: rate, band: [40, 150] });
    expect(gains(louder, [30, 200, 1000], rate)).toEqual(within(0.1, [-12, -12, -12]));
    expect(warn.mock.calls.flat()).toEqual(
      [/nothing is corrected/, /by 12 dB/].map((text) => expect.stringMatching(text)),
    );
  });

  test('sets the level from its part outside the band', () => {
    const boom = { response: curve(20, 8, 200, 8, 400, 0, 20000, 0), band: [40, 500] };
    expect(correct(boom, [50, 100, 170, 450, 500, 1000])).toEqual(within(0.25, [-8, -8, -8, 0, 0, 0]));
    expect(Math.min(...correct({ ...boom, maxCut: 5 }, DENSE))).toBeCloseTo(-5, 0.5);
  });

  test('lies within the band of a measurement', () => {
    const comb = { channels: [[1, ...Array(239).fill(0), 0.3]], sampleRate: rate };
    const [free, limited] = [comb, { ...comb, band: [150, 2000] }].map((response) =>
      correct({ response }, [100, 400, 2100]),
    );
    expect(free[0]).toBeGreaterThan(2);
    expect(limited).toEqual(within(0.5, [0, free[1], 0]));
  });

  test("covers a headphone's whole range, where its target falls with it", () => {
    const response = curve(20, -7, 100, 0, 1000, 0, 3000, 12, 8000, 3, 20000, -18);
    const target = curve(20, -2, 100, 0, 1000, 0, 3000, 9, 8000, 3, 20000, -15);
    expect(correct({ response, target, smoothing: 0 }, [21, 300, 3000, 19000])).toEqual(within(0.5, [5, 0, -3, 3]));
  });

  test.each([undefined, [40, 500]])('brings left and right to one level, with the band %j', (band) => {
    const responses = [curve(20, 0, 60, 0, 100, 5, 160, 0, 20000, 0), curve(20, 3.5, 20000, 3.5)];
    const rows = designCorrection({ responses, sampleRate: rate, band, smoothing: 0 });
    expect(rows.map((row) => gains(row, [100, 300, 5000], rate))).toEqual([
      within(0.3, [-5, 0, 0]),
      within(0.1, [-3.5, -3.5, -3.5]),
    ]);
    expect(rows[0].length).toBe(rows[1].length);
  });

  test.each([{ maxTapCount: 4096 }, { maxTapCount: 300 }, { smoothing: 0 }, { maxBoost: 0, maxTapCount: 1024 }])(
    'is never boosted by more than maxBoost, with %j',
    (options) => {
      const taps = designCorrection({ response: reverb(12000), sampleRate: rate, maxBoost: 3, ...options });
      const levels = frequencyResponse(taps, { sampleRate: rate }).map(([, gain]) => gain);
      expect(Math.abs(Math.max(...levels) - (options.maxBoost ?? 3))).toBeLessThan(0.15);
    },
  );
});
