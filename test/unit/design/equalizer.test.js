import { designEqualizer } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, peakIndex } from '../../support/signals.js';
import { someRuns } from '../support/model.js';

function wanted(points, frequency) {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const [below, above] = [sorted.findLast(([at]) => at <= frequency), sorted.find(([at]) => at > frequency)];
  if (!below || !above) return (below ?? above)[1];
  return below[1] + ((above[1] - below[1]) * Math.log2(frequency / below[0])) / Math.log2(above[0] / below[0]);
}

function expectToFollow(taps, curve, sampleRate) {
  const errorAt = (frequency) => Math.abs(decibels(gainAt(taps, frequency, sampleRate)) - wanted(curve, frequency));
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
    /must be \d+ to follow/,
  );
  const enough = Number(/be (\d+)/.exec(message)[1]);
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
