import { convolve, designHilbert } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, largestDifference } from '../../support/signals.js';

test('the gain is within 0.1 dB over the band, and the analytic signal has no negative frequencies there', () => {
  const edge = fc.integer({ min: 100, max: 11000 });
  const holds = (low, gap, attenuation) => {
    const high = 24000 - gap;
    const taps = designHilbert({ sampleRate: 48000, band: [low, high], attenuation });
    const middle = (taps.length - 1) / 2;
    expect(taps.every((tap, index) => tap === -taps[2 * middle - index])).toBe(true);
    // The points are densest near the edges, where the ripple is largest.
    for (let step = 0; step <= 100; step++) {
      const angle = (2 * Math.PI * (low + (high - low) * Math.sin((Math.PI * step) / 200) ** 2)) / 48000;
      // Antisymmetric taps have the response −j · gain, apart from their delay.
      const gain = taps.reduce((sum, tap, index) => sum + tap * Math.sin(angle * (index - middle)), 0);
      expect(Math.abs(decibels(gain))).toBeLessThan(0.1);
      expect(decibels(Math.abs(1 - gain) / (1 + gain))).toBeLessThan(-attenuation);
    }
  };
  fc.assert(fc.property(edge, edge, fc.integer({ min: 10, max: 180 }), holds), { numRuns: 200 });
});

test('a cosine becomes a sine', () => {
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) =>
    Array.from({ length: 4000 }, (_, frame) => wave(frame / 7)),
  );
  const shifted = convolve(cosine, designHilbert({ sampleRate: 48000, band: [300, 20000] }), { mode: 'same' });
  expect(decibels(largestDifference(shifted.slice(1000, 3000), sine.slice(1000, 3000)))).toBeLessThan(-90);
});

test.each([
  [{ band: 100 }, 'invalid-option', 'band'],
  [{ band: [0, 20000] }, 'invalid-option', 'band'],
  [{ band: [100, 24000] }, 'invalid-option', 'band'],
  [{ band: [2000, 100] }, 'invalid-option', 'band'],
  [{ band: [100, 2000], attenuation: 200 }, 'invalid-option', 'attenuation'],
  [{ band: [0.001, 2000] }, 'limit-exceeded', 'band'],
])('%j is refused', (options, code, option) => {
  expect(expectRefusal(() => designHilbert({ sampleRate: 48000, ...options }), code).option).toContain(option);
});
