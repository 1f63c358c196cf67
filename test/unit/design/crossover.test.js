import { designCrossover } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, impulse, largestDifference } from '../../support/signals.js';
import { someRuns } from '../support/model.js';

const sampleRate = 48000;

test('the bands sum to a delay, meet at -6 dB, and stop beyond the width', () => {
  const edges = fc.uniqueArray(fc.constantFrom(300, 1000, 1100, 2000, 8000, 22000), { minLength: 1, maxLength: 4 });
  const holds = (chosen, width, attenuation) => {
    const frequencies = chosen.toSorted((a, b) => a - b);
    const rows = designCrossover({ sampleRate, frequencies, width, attenuation });
    const sum = rows.reduce((total, row) => total.map((tap, index) => tap + row[index]));
    expect(largestDifference(sum, impulse(sum.length, (sum.length - 1) / 2))).toBeLessThan(1e-14);
    for (const [band, row] of rows.entries()) {
      const [low, high] = [frequencies[band - 1], frequencies[band]];
      for (const edge of [low, high].filter(Boolean))
        expect(decibels(gainAt(row, edge, sampleRate))).toBeCloseTo(-6.02, 1);
      const beyond = Array.from({ length: 40 }, (_, step) => 2 ** (width / 2 + step ** 2 / 800));
      const stopped = beyond.flatMap((ratio) => [low / ratio, high * ratio]).filter((at) => at <= sampleRate / 2);
      for (const at of stopped) expect(decibels(gainAt(row, at, sampleRate))).toBeLessThan(-attenuation);
    }
  };
  fc.assert(fc.property(edges, fc.constantFrom(0.25, 0.5, 3), fc.constantFrom(30, 100, 140), holds), someRuns(0.3));
});

test.each([
  [2000, /such as \[2000\]/],
  [[2000, 200], /frequencies\[1\] is 200.*above 2000 Hz/],
  [[24000], /below 24000 Hz/],
])(
  'the frequencies %j are refused',
  (frequencies, message) =>
    void expectRefusal(() => designCrossover({ sampleRate, frequencies }), 'invalid-option', message),
);
