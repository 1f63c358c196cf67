import { readFileSync } from 'node:fs';
import { convolve, designLowpass } from 'binfold/dsp';
import { readImpulseResponse } from 'binfold/io';
import { expect, test } from 'vitest';
import { DATA, readManifest } from '../../support/expectations.js';
import { decibels, gainAt, impulse, peakIndex } from '../../support/signals.js';

const converted = (taps, sampleRate) =>
  convolve(
    taps.channels.map(() => impulse(1)),
    taps,
    { sampleRate },
  );

function worstGainChange(taps, rate) {
  const [row] = converted(taps, rate);
  const frequencies = Array.from(
    { length: 200 },
    (_, index) => (index / 199) * 0.93 * (Math.min(rate, taps.sampleRate) / 2),
  );
  return Math.max(
    ...frequencies.map((hertz) =>
      Math.abs(decibels(gainAt(row, hertz, rate) / gainAt(taps.channels[0], hertz, taps.sampleRate))),
    ),
  );
}

test.each([16000, 48000, 96000])('a 44.1 kHz low-pass keeps its gain at %i Hz', (rate) => {
  const taps = designLowpass({ sampleRate: 44100, passband: 4000, stopband: 6000 });
  expect(
    Math.abs(decibels(gainAt(converted({ channels: [taps], sampleRate: 44100 }, rate)[0], 1000, rate))),
  ).toBeLessThan(0.05);
});

test.each([
  [44100, 48000],
  [48000, 44100],
  [44100, 96000],
  [96000, 48000],
  [48000, 16000],
  [16000, 48000],
])('from %i to %i Hz, a response that peaks at once keeps its gain, and channels stay aligned', (sampleRate, rate) => {
  const [early, late] = converted(
    { sampleRate, channels: [[1], impulse(sampleRate / 100 + 1, sampleRate / 100)] },
    rate,
  ).map(peakIndex);
  expect(worstGainChange({ channels: [[1, 0.4, -0.2]], sampleRate }, rate)).toBeLessThan(0.1);
  expect(late - early).toBe(rate / 100);
  expect(early / rate).toBeLessThan(0.0002);
});

test('a response that starts quietly is not shifted at all', () => {
  expect(peakIndex(converted({ channels: [impulse(900, 441)], sampleRate: 44100 }, 48000)[0])).toBe(480);
});

test.each(readManifest().filter(({ file }) => file.includes('autoeq')))(
  'real files: $file keeps its gain at other rates',
  ({ file }) => {
    const taps = readImpulseResponse(readFileSync(`${DATA}/${file}`));
    for (const rate of [16000, 44100, 48000, 96000]) expect(worstGainChange(taps, rate)).toBeLessThan(0.1);
  },
);
