import { createResampler, planResampler } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { droopingInterpolator } from '../../../src/design/droop.js';
import { decibels, errorDb, gainAt, noise, through } from '../../support/signals.js';

const PHASES = 16;

test.each([112, 120, 131, 140, 160])(
  'at %i dB, the compensated filter is flat and has no larger images',
  (attenuation) => {
    for (const oversampling of [1.3, 1.378, 1.5, 1.7, 2, 2.03, 2.756, 6, 100]) {
      const { at, length, compensator } = droopingInterpolator(attenuation, oversampling);
      const taps = Float64Array.from({ length: length * PHASES }, (_, index) => at((index + 0.5) / PHASES) / PHASES);
      const boosts = compensator();
      for (let step = 0; step <= 20; step++) {
        const frequency = step / 40 / oversampling;
        const gainOf = (image) => gainAt(boosts, frequency, 1) * gainAt(taps, image, PHASES);
        const images = [1, 2, 3, 4].flatMap((multiple) => [multiple - frequency, multiple + frequency]);
        expect(decibels(Math.abs(gainOf(frequency) - 1))).toBeLessThan(-attenuation);
        expect(decibels(Math.hypot(...images.map(gainOf)))).toBeLessThan(-attenuation - 3);
      }
    }
  },
);

test('a budget too small for the drooping filter gets the flat one, and the same audio', () => {
  const rates = { inputRate: 44100, outputRate: 16000 };
  const tight = createResampler({ ...rates, latencyBudget: 0.006 });
  const usual = createResampler(rates);
  const widthOf = ({ stages }) => stages[1].tapCount / stages[1].up;
  const options = { ...rates, blockSize: 256, method: 'overlap-save' };
  const drooping = planResampler(options);
  const flat = planResampler({ ...options, latencyBudget: drooping.latency - 1e-4 });
  expect(widthOf(flat)).toBeGreaterThan(widthOf(drooping));
  expect(errorDb(through(usual, noise(9000)), through(tight, noise(9000)))).toBeLessThan(-115);
});

// The last column is the latency in milliseconds of the default plan with a flat second stage.
test.each([
  [22050, 8000, 'high', 11.84],
  [44100, 8000, 'high', 14.74],
  [44100, 16000, 'best', 12.29],
  [88200, 32000, 'high', 4.69],
  [96000, 88200, 'high', 2.41],
  [16000, 12000, 'best', 12.33],
])(
  'from %i to %i Hz at %s quality, a drooping filter adds at most 1 ms by default',
  (inputRate, outputRate, quality, flat) => {
    expect(1000 * planResampler({ inputRate, outputRate, quality }).latency).toBeLessThan(flat + 1.01);
  },
);
