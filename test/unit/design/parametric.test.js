/** The options of a parametric equalizer. `test/browser/parametric.test.js` compares its gain with `BiquadFilterNode`. */
import { designEqualizer } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, peakIndex } from '../../support/signals.js';

const PEAK = { type: 'peaking', frequency: 1000, gain: 6, Q: 2 };
const design = (filters, options) => designEqualizer({ sampleRate: 48000, filters, ...options });

test('filters with a constant gain give one tap', () => {
  expect([...design([])]).toEqual([expect.closeTo(1, 9)]);
  expect([...design([{ type: 'allpass', frequency: 1000 }])]).toEqual([expect.closeTo(1, 9)]);
  expect([...design([{ type: 'highshelf', frequency: 0, gain: -20 }])]).toEqual([expect.closeTo(0.1, 9)]);
});

test('tapCount fixes the delay while a gain moves, and maxTapCount allows a looser fit', () => {
  for (const gain of [-12, 0, 12]) {
    const taps = design([{ ...PEAK, gain }], { tapCount: 2047 });
    expect([taps.length, peakIndex(taps)]).toEqual([2047, 1023]);
    expect(decibels(gainAt(taps, 1000, 48000))).toBeCloseTo(gain, 1);
  }
  expect(design([{ ...PEAK, Q: 50 }], { maxTapCount: 255 })).toHaveLength(255);
});

test.each([
  [PEAK, {}, 'invalid-option', /an array of/],
  [[[1000, 6]], {}, 'invalid-option', /filters\[0\].*an object/],
  [[{ ...PEAK, type: 'PK' }], {}, 'invalid-option', /filters\[0\]\.type.*'peaking'/],
  [[PEAK, { type: 'notch' }], {}, 'invalid-option', /filters\[1\]\.frequency/],
  [[{ ...PEAK, Q: 0 }], {}, 'invalid-option', /filters\[0\]\.Q/],
  [[{ ...PEAK, gain: 61 }], {}, 'invalid-option', /filters\[0\]\.gain/],
  [Array(21).fill(PEAK), {}, 'invalid-option', /above 120 dB/],
  [[PEAK], { curve: [[100, 0]] }, 'invalid-option', /left out when filters/],
  [[PEAK], { tapCount: 11 }, 'invalid-option', /tapCount is 11/],
  [Array(129).fill(PEAK), {}, 'limit-exceeded', /filters\.length/],
])('wrong filters, case %#, are refused', (filters, options, code, message) => {
  expectRefusal(() => design(filters, options), code, message);
});
