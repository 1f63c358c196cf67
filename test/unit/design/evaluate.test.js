import { designBandstop, evaluateFilter } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, impulse, reverb } from '../../support/signals.js';

const OPTIONS = { sampleRate: 48000 };

/** The phase by the defining sum. */
function phaseAt(taps, frequency) {
  const sumOf = (wave) =>
    taps.reduce((sum, tap, time) => sum + tap * wave((-2 * Math.PI * frequency * time) / 48000), 0);
  return Math.atan2(sumOf(Math.sin), sumOf(Math.cos));
}

test.each([1, 2, 17, 1000, 20011])('%i taps have the gain and phase of the defining sum, and its slope', (length) => {
  const taps = reverb(length);
  const frequencies = [10030.25, 0.5, 23999, -440, 440, 1000 / 3];
  const { gainDb, phase, groupDelay } = evaluateFilter(taps, frequencies, OPTIONS);
  for (const [index, frequency] of frequencies.entries()) {
    expect(gainDb[index]).toBeCloseTo(decibels(gainAt(taps, frequency, 48000)), 7);
    expect(Math.abs(Math.sin((phase[index] - phaseAt(taps, frequency)) / 2))).toBeLessThan(1e-9);
    const turn = Math.sin(phaseAt(taps, frequency - 1e-4) - phaseAt(taps, frequency + 1e-4));
    expect(groupDelay[index]).toBeCloseTo(turn / (2 * Math.PI * 2e-4), 5);
  }
});

test('a delay has a negative phase, and its length as the group delay', () => {
  const { gainDb, phase, groupDelay } = evaluateFilter(impulse(20, 12), Float32Array.of(0, 1000, 24000), OPTIONS);
  expect([...gainDb]).toEqual(Array(3).fill(expect.closeTo(0, 12)));
  expect(phase[1]).toBeCloseTo(-Math.PI / 2, 12);
  expect([...groupDelay]).toEqual(Array(3).fill(expect.closeTo(12 / 48000, 15)));
});

test('a narrow notch shows its full depth', () => {
  const taps = designBandstop({ ...OPTIONS, stopband: [10029, 10031], passband: [10010, 10050], attenuation: 80 });
  const [beside, inside] = evaluateFilter(taps, [10000, 10030], OPTIONS).gainDb;
  expect(beside).toBeCloseTo(0, 1);
  expect(inside).toBeLessThan(-80);
});

test('a zero of the gain has no group delay, and no frequencies give empty results', () => {
  const { gainDb, groupDelay } = evaluateFilter([1, -1], [0], OPTIONS);
  expect([gainDb[0], groupDelay[0]]).toEqual([-400, Number.NaN]);
  expect(evaluateFilter([1], [], OPTIONS).phase).toEqual(new Float64Array(0));
});

test.each([
  [[1], 1000, OPTIONS, 'invalid-option', /an array of frequencies/],
  [[1], [24001], OPTIONS, 'invalid-option', /frequencies\[0\]/],
  [[1], [Number.NaN], OPTIONS, 'invalid-option', /frequencies\[0\]/],
  [[1], [1000], {}, 'invalid-option', /sampleRate/],
  [[], [1000], OPTIONS, 'invalid-taps', /taps/],
  [{ channels: [[1]] }, [1000], OPTIONS, 'invalid-taps', /one row/],
  [new Float32Array(2 ** 20), new Float32Array(4097), OPTIONS, 'limit-exceeded', /fewer frequencies/],
])('wrong arguments, case %#, are refused', (taps, frequencies, options, code, message) => {
  expectRefusal(() => evaluateFilter(taps, frequencies, options), code, message);
});
