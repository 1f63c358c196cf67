import { designEqualizer } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, noise, peak, peakIndex } from '../../support/signals.js';
import { gainOfCurve } from '../support/curves.js';
import { someRuns } from '../support/model.js';

function expectToFollow(taps, curve, sampleRate) {
  const errorAt = (frequency) =>
    Math.abs(decibels(gainAt(taps, frequency, sampleRate)) - gainOfCurve(curve, frequency));
  const corners = curve
    .map(([frequency]) => frequency)
    .filter((frequency) => frequency >= 20 && frequency < sampleRate / 2);
  const grid = [
    ...Array.from({ length: 60 }, (_, step) => 20 * (sampleRate / 40) ** (step / 59)),
    ...corners.flatMap((corner) => [0.97 * corner, 1.03 * corner]),
  ];
  const away = grid.filter(
    (frequency) => frequency >= 20 && corners.every((corner) => Math.abs(frequency / corner - 1) > 0.025),
  );
  expect(Math.max(...away.map(errorAt))).toBeLessThan(0.1);
  expect(Math.max(...corners.map(errorAt))).toBeLessThan(0.25);
}

test.each(['linear', 'minimum'])('with %s phase, it follows any curve, whose points come in any order', (phase) => {
  const point = fc.tuple(fc.constantFrom(60, 150, 400, 1000, 2500, 6000, 15000), fc.integer({ min: -12, max: 12 }));
  const curves = fc.uniqueArray(point, { minLength: 1, selector: ([frequency]) => frequency });
  const holds = (curve, sampleRate) => {
    const taps = designEqualizer({ sampleRate, curve, phase });
    expectToFollow(taps, curve, sampleRate);
    if (phase === 'linear') expect(taps).toEqual(taps.toReversed());
    else expect(peakIndex(taps)).toBeLessThan(3);
  };
  fc.assert(fc.property(curves, fc.constantFrom(16000, 44100, 48000), holds), someRuns(0.08));
});

test('deep cuts and points below 20 Hz are followed too, and a level curve is one tap', () => {
  const curve = [
    [10, 6],
    [200, 0],
    [2000, 0],
    [8000, -70],
  ];
  for (const phase of ['linear', 'minimum'])
    expectToFollow(designEqualizer({ sampleRate: 48000, curve, phase }), curve, 48000);
  expect([...designEqualizer({ sampleRate: 48000, curve: [[1000, -20]] })]).toEqual([expect.closeTo(0.1, 9)]);
});

test.each([1, 250, 4000, 48000])('at %i Hz, a curve that lies below 20 Hz is followed in full', (sampleRate) => {
  const unit = Math.min(1.5, sampleRate / 250);
  const curve = [
    [1, -40],
    [4, 0],
    [8, 0],
    [12, -40],
  ].map(([step, gain]) => [step * unit, gain]);
  for (const phase of ['linear', 'minimum']) {
    const options = sampleRate > 4000 ? { curve: curve.map(([frequency, gain]) => [frequency, gain / 20]) } : { curve };
    const taps = designEqualizer({ sampleRate, phase, ...options });
    for (const frequency of [0.5, 2, 3, 5, 6, 10, 20, 100].map((step) => step * unit))
      expect(
        Math.abs(decibels(gainAt(taps, frequency, sampleRate)) - gainOfCurve(options.curve, frequency)),
      ).toBeLessThan(0.1);
  }
});

test('a tapCount that is too short is refused, naming one that will do', () => {
  const options = {
    sampleRate: 48000,
    curve: [
      [200, 6],
      [800, 0],
    ],
  };
  const { message } = expectRefusal(
    () => designEqualizer({ ...options, tapCount: 64 }),
    'invalid-option',
    /larger to follow this curve, such as \d+/,
  );
  const enough = Number(/such as (\d+)/.exec(message)[1]);
  for (const tapCount of [enough, 2 * enough]) {
    const taps = designEqualizer({ ...options, tapCount });
    expect(taps).toHaveLength(tapCount);
    expectToFollow(taps, options.curve, 48000);
  }
});

test.each([
  [[], /at least one/],
  [[100, 6], /curve\[0\] is 100.*a pair/],
  [[{ frequency: 100, gain: 6 }], /a pair/],
  [[[0, 6]], /above 0 Hz/],
  [
    [
      [100, 6],
      [100, 0],
    ],
    /two gains at 100 Hz/,
  ],
])(
  'the curve %j is refused',
  (curve, message) =>
    void expectRefusal(() => designEqualizer({ sampleRate: 48000, curve }), 'invalid-option', message),
);

const logSteps = (count, low, high) =>
  Array.from({ length: count }, (_, step) => low * (high / low) ** (step / (count - 1)));
const worstError = (taps, gainOf, frequencies) =>
  peak(frequencies.map((at) => decibels(gainAt(taps, at, 48000)) - gainOf(at)));

test('a million ragged points are smoothed to their mean', () => {
  const ripple = noise(2 ** 20);
  const curve = Array.from(ripple, (value, index) => {
    const frequency = 10 * 2400 ** (index / ripple.length);
    return [frequency, Math.log2(frequency / 1000) + 3 * value];
  });
  // A symmetric window leaves a straight slope as it is, wherever the window lies within the curve.
  const taps = designEqualizer({ sampleRate: 48000, curve, smoothing: 2 });
  for (const frequency of [40, 125, 1000, 6000])
    expect(Math.abs(decibels(gainAt(taps, frequency, 48000)) - Math.log2(frequency / 1000))).toBeLessThan(0.1);
});

test('the points of a dense and smooth curve are no corners', () => {
  const gainOf = (frequency) => 4 / (1 + (frequency / 15) ** 2);
  const curve = logSteps(615, 10, 20000).map((at) => [at, gainOf(at)]);
  const taps = designEqualizer({ sampleRate: 48000, curve, phase: 'minimum' });
  expect(worstError(taps, gainOf, [20.1, ...logSteps(100, 20, 20000)])).toBeLessThan(0.1);
});

test.each(['linear', 'minimum'])('with %s phase, curves give rows of one length and one delay', (phase) => {
  const curves = [1, 3, 12].map((gain) => [
    [200, 0],
    [400, gain],
    [800, 0],
  ]);
  const rows = designEqualizer({ sampleRate: 48000, curves, phase });
  expect(new Set(rows.map((row) => `${row.length} ${peakIndex(row)}`)).size).toBe(1);
  for (const [index, row] of rows.entries()) expectToFollow(row, curves[index], 48000);
});

test.each(['linear', 'minimum'])('with %s phase, a ragged curve takes smoothing or maxTapCount', (phase) => {
  const [trend, hiss] = [(frequency) => 4 * Math.sin(Math.log2(frequency)), noise(800)];
  const curve = logSteps(800, 20, 20000).map((at, index) => [at, trend(at) + 3 * hiss[index]]);
  const options = { sampleRate: 48000, curve, phase };
  const smooth = designEqualizer({ ...options, smoothing: 1 / 3 });
  expect(smooth.length).toBeLessThan(2 ** 16);
  expect(worstError(smooth, trend, logSteps(60, 30, 16000))).toBeLessThan(1);
  const errors = [256, 1024, 8192].map((maxTapCount) => {
    const taps = designEqualizer({ ...options, maxTapCount });
    expect(taps).toHaveLength(phase === 'linear' ? maxTapCount - 1 : maxTapCount);
    return Math.hypot(...curve.map(([at, gain]) => decibels(gainAt(taps, at, 48000)) - gain)) / Math.sqrt(800);
  });
  expect(errors).toEqual(errors.toSorted((a, b) => b - a));
  expect(errors[2]).toBeLessThan(1.5);
});

test('maxTapCount leaves a curve that fits as it is, and with tapCount gives every curve one length', () => {
  const design = (gain, options) =>
    designEqualizer({
      sampleRate: 48000,
      curve: [
        [31, 0],
        [62, gain],
        [125, 0],
      ],
      ...options,
    });
  expect(design(1, { maxTapCount: 16384 })).toEqual(design(1));
  const rows = [0, 1, 12].map((gain) => design(gain, { tapCount: 4095, maxTapCount: 4095 }));
  expect(rows.map((row) => [row.length, peakIndex(row)])).toEqual(Array(3).fill([4095, 2047]));
});

test.each([
  [{ curves: [[100, 6]] }, /a single one is the option curve/],
  [{ curve: [[100, 6]], curves: [[[100, 6]]] }, /left out when curves/],
  [{ curves: [[[100, 6]], [[100, 90]]] }, /curves\[1\]\[0\]\[1\] is 90/],
  [{ curve: [[100, 6]], smoothing: 3 }, /1 \/ 3/],
  [{ curve: [[100, 6]], tapCount: 99, maxTapCount: 9 }, /maxTapCount is 9.*from 99/],
])(
  '%j is refused',
  (options, message) =>
    void expectRefusal(() => designEqualizer({ sampleRate: 48000, ...options }), 'invalid-option', message),
);
