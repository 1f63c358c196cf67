import { designBandpass, designBandstop, designHighpass, designLowpass, minimumPhase } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, peakIndex } from '../../support/signals.js';

/** Gains in dB across the bands that lie between each pair of edges. */
function gains(taps, ...edges) {
  return Array.from({ length: 30 * edges.length }, (_, index) => {
    const [from, to] = edges.slice(2 * Math.floor(index / 60));
    return decibels(gainAt(taps, from + (to - from) * ((index % 60) / 59), 48000));
  });
}

test.each(['linear', 'minimum'])(
  'with %s phase, each design passes within 0.1 dB, and stops by its attenuation',
  (phase) => {
    const widths = fc.array(fc.integer({ min: 300, max: 5000 }), { minLength: 4, maxLength: 4 });
    const holds = (steps, attenuation) => {
      const [a, b, c, d] = steps.map((_, index) => steps.slice(0, index + 1).reduce((sum, step) => sum + step));
      for (const [design, passband, stopband, passes, stops] of [
        [designLowpass, a, b, [0, a], [b, 24000]],
        [designHighpass, b, a, [b, 24000], [0, a]],
        [designBandpass, [b, c], [a, d], [b, c], [0, a, d, 24000]],
        [designBandstop, [a, d], [b, c], [0, a, d, 24000], [b, c]],
      ]) {
        const taps = design({ sampleRate: 48000, passband, stopband, attenuation, phase });
        // Of all filters with one gain, the minimum-phase one has its energy earliest.
        if (phase === 'linear') expect(taps).toEqual(taps.toReversed());
        else expect(Math.hypot(...taps.subarray(0, taps.length >> 1)) / Math.hypot(...taps)).toBeGreaterThan(0.9);
        expect(Math.max(...gains(taps, ...passes).map(Math.abs))).toBeLessThanOrEqual(0.1);
        expect(Math.max(...gains(taps, ...stops))).toBeLessThan(-attenuation);
      }
    };
    fc.assert(fc.property(widths, fc.integer({ min: 20, max: 160 }), holds), { numRuns: phase === 'linear' ? 25 : 12 });
  },
);

test('minimum phase keeps the magnitude, and moves the peak to the start', () => {
  const linear = designLowpass({ sampleRate: 48000, passband: 7440, stopband: 8000, attenuation: 120 });
  const minimum = minimumPhase(linear);
  expect(minimum.length).toBe(linear.length);
  expect(peakIndex(minimum)).toBeLessThan(15);
  expect(gains(minimum, 0, 7700)).toEqual(gains(linear, 0, 7700).map((gain) => expect.closeTo(gain, 2)));
  expect(Math.max(...gains(minimum, 8000, 24000))).toBeLessThan(-120);
});

test('minimum phase reflects a zero into the unit circle', () => {
  expect([...minimumPhase([0.5, 1])]).toEqual([expect.closeTo(1, 6), expect.closeTo(0.5, 6)]);
});

test.each([
  [designLowpass, { passband: 5000, stopband: 4000 }, 'invalid-option', /above passband \(5000 Hz\)/],
  [designHighpass, { passband: 30000, stopband: 4000 }, 'invalid-option', /to 24000/],
  [designBandpass, { passband: 1000, stopband: [1, 2] }, 'invalid-option', /a pair/],
  [designLowpass, { passband: 1000, stopband: 1000.001 }, 'limit-exceeded', /further apart/],
])('wrong edges, case %#, are refused', (design, edges, code, message) => {
  expectRefusal(() => design({ sampleRate: 48000, ...edges }), code, message);
});
