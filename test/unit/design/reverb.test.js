import { convolve, designBandpass, designReverb } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, noise, peak } from '../../support/signals.js';

const dot = (one, other) => one.reduce((sum, value, index) => sum + value * other[index], 0);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Fits a line to Schroeder's backward integral from −5 dB down to `end` dB, and extends the line to 60 dB. */
function decayTime(response, sampleRate, end = -35) {
  const total = dot(response, response);
  const [frames, levels] = [[], []];
  for (let frame = response.length - 1, energy = 0; frame >= 0; frame--) {
    energy += response[frame] ** 2;
    const level = 10 * Math.log10(energy / total);
    if (level > -5 || level < end) continue;
    frames.push(frame);
    levels.push(level);
  }
  const centre = mean(frames);
  const offsets = frames.map((frame) => frame - centre);
  return (-60 * dot(offsets, offsets)) / dot(offsets, levels) / sampleRate;
}

const inBand = (response, low, high) =>
  convolve(response, designBandpass({ sampleRate: 48000, passband: [low, high], stopband: [low - 200, high + 200] }));

test.each([8000, 44100, 96000])('at %i Hz, a Schroeder integral finds decay within 5 percent', (sampleRate) => {
  for (const decay of [0.5, 3])
    for (const damping of [0, 0.25, 0.5, 1])
      for (const row of designReverb({ sampleRate, decay, damping, preDelay: 0.03 }).channels)
        expect(Math.abs(decayTime(row, sampleRate) / decay - 1)).toBeLessThan(0.05);
});

test.each([
  [0, 1],
  [0.5, 0.6],
  [1, 0.2],
])('damping %f leaves the midrange alone, and the treble takes %f of the time', (damping, share) => {
  const [row] = designReverb({ sampleRate: 48000, decay: 2, damping }).channels;
  expect(decayTime(inBand(row, 400, 1400), 48000) / 2).toBeCloseTo(1, 1);
  expect(decayTime(inBand(row, 12000, 18000), 48000, -25) / 2).toBeCloseTo(share, 1);
});

test('channels and seeds are uncorrelated at every lag, and a seed always gives the same response', () => {
  const design = (seed) => designReverb({ sampleRate: 48000, decay: 1, channels: 3, seed }).channels;
  const rows = [...design(0), ...design(1)];
  for (const [index, row] of rows.entries())
    for (const other of rows.slice(0, index))
      expect(peak(convolve(row, other.toReversed())) / dot(row, row)).toBeLessThan(0.15);
  expect(design(undefined)).toEqual(design(0));
});

test.each([
  [16000, 0.3, 0],
  [48000, 1, 0.5],
  [96000, 4, 1],
])(
  'at %i Hz with a decay of %f s, the midrange is at −6 dB, and loud noise does not clip',
  (sampleRate, decay, damping) => {
    const [row] = designReverb({ sampleRate, decay, damping }).channels;
    const powers = Array.from({ length: 60 }, (_, step) => gainAt(row, 100 + 17 * step, sampleRate) ** 2);
    expect(Math.abs(decibels(Math.sqrt(mean(powers))) + 6)).toBeLessThan(1.5);
    const input = noise(sampleRate);
    expect(peak(convolve(input, row))).toBeLessThan(peak(input));
  },
);

test('preDelay puts silence before the same response', () => {
  const options = { sampleRate: 44100, decay: 0.1, channels: 1 };
  const { channels, sampleRate } = designReverb({ ...options, preDelay: 0.02 });
  expect([channels.length, channels[0].length, sampleRate]).toEqual([1, 882 + 4410, 44100]);
  expect(channels[0].findIndex((tap) => tap !== 0)).toBe(882);
  expect(channels[0].slice(882)).toEqual(designReverb(options).channels[0]);
});

test.each([
  [{ decay: undefined }, 'invalid-option', 'decay'],
  [{ decay: 2000 }, 'invalid-option', 'decay'],
  [{ decay: '2' }, 'invalid-option', 'decay'],
  [{ preDelay: 20 }, 'invalid-option', 'preDelay'],
  [{ damping: 50 }, 'invalid-option', 'damping'],
  [{ seed: 0.5 }, 'invalid-option', 'seed'],
  [{ channels: 33 }, 'limit-exceeded', 'channels'],
  [{ decay: 60, sampleRate: 192000 }, 'limit-exceeded', 'decay'],
  [{ decay: 60, channels: 32 }, 'limit-exceeded', 'channels'],
])('%j is refused', (options, code, option) => {
  expect(expectRefusal(() => designReverb({ sampleRate: 48000, decay: 1, ...options }), code).option).toBe(option);
});
