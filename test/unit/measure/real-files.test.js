/** A real room and real AutoEq files. The expected figures are SciPy's. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { convolve, designEqualizer } from 'binfold/dsp';
import { decodeWav, readCurve } from 'binfold/io';
import { analyzeSweep, correlate, deconvolve, designCorrection, findDelay, frequencyResponse } from 'binfold/measure';
import { describe, expect, test } from 'vitest';
import { DATA, HAS_REAL_FILES } from '../../support/expectations.js';
import { decibels, gainAt, peak, peakIndex } from '../../support/signals.js';
import { gainOfCurve } from '../support/curves.js';

const read = (name) => readFileSync(join(DATA, name));
const sampleRate = 48000;

function octaveErrors(taps) {
  const curve = frequencyResponse(taps, { sampleRate, smoothing: 1 });
  return [-41.3, -39.6, -37.8, -41.1, -39.8, -40.1, -39.0, -40.9].map(
    (level, octave) => gainOfCurve(curve, [63, 125, 250, 500, 1000, 2000, 4000, 8000][octave]) - level,
  );
}

function spanOf(taps) {
  const curve = frequencyResponse(taps, { sampleRate, smoothing: 1 / 3 });
  const thirds = curve.filter(([at]) => at >= 50 && at <= 10000).map(([, gain]) => gain);
  return Math.max(...thirds) - Math.min(...thirds);
}

describe.runIf(HAS_REAL_FILES)('real files: a room', () => {
  const signals = () => ['room-recording', 'sweep'].map((name) => decodeWav(read(`measure/${name}.wav`)).channels[0]);
  const room = () => deconvolve(...signals()).slice(120495 - 480, 120495 + 24000);

  test('its response peaks at the frame, and has the octaves', () => {
    const response = deconvolve(...signals());
    expect([peakIndex(response), peak(response)]).toEqual([120495, expect.closeTo(0.00332, 4)]);
    expect(peak(octaveErrors(room()))).toBeLessThan(0.2);
  });

  test('analyzeSweep gives that peak and those octaves, and a correction of its result leaves at most 3 dB', () => {
    const measurement = analyzeSweep(
      ...['room-recording', 'sweep'].map((name) => decodeWav(read(`measure/${name}.wav`))),
    );
    const { channels, latency, band } = measurement;
    expect([Math.round(latency * sampleRate), peak(channels[0])]).toEqual([120495, expect.closeTo(0.00332, 4)]);
    expect([band[0] < 45, band[1] > 16000]).toEqual([true, true]);
    expect(peak(octaveErrors(channels[0]))).toBeLessThan(0.2);
    expect(spanOf(convolve(channels[0], designCorrection({ response: measurement })))).toBeLessThan(3);
  });

  test('the delay is found with and without the phase transform', () => {
    const [recording, sweep] = signals();
    const delays = ['phat', 'none'].map((weighting) => findDelay(recording, sweep, { weighting }));
    expect(delays.map(({ frames, confidence }) => [Math.round(frames), confidence > 0.5])).toEqual([
      [120495, true],
      [120501, true],
    ]);
    expect(peakIndex(correlate(recording, sweep)) - (sweep.length - 1)).toBe(120501);
  });

  test('a correction leaves at most 3 dB of its 11', () => {
    const response = room();
    expect(spanOf(response)).toBeCloseTo(11.1, 0);
    expect(spanOf(convolve(response, designCorrection({ response, sampleRate })))).toBeLessThan(3);
  });
});

describe.runIf(HAS_REAL_FILES)('real files: AutoEq', () => {
  test.each([
    ['parametric', 'parametric_eq', -6.2],
    ['fixed-band', 'fixed_band_eq', -7],
  ])('%s.txt, and taps made of it, are within 0.3 dB of the column %s', (name, column, preamp) => {
    const curve = readCurve(read(`eq/${name}.txt`), { sampleRate: 44100, shelfFrequency: 'center' });
    const taps = designEqualizer({ sampleRate: 44100, curve, phase: 'minimum' });
    const wanted = readCurve(read('eq/results.csv'), { column });
    expect(wanted).toHaveLength(695);
    expect(peak(wanted.map(([at, gain]) => gainOfCurve(curve, at) - preamp - gain))).toBeLessThan(0.2);
    expect(peak(wanted.map(([at, gain]) => decibels(gainAt(taps, at, 44100)) - preamp - gain))).toBeLessThan(0.3);
  });

  test("a headphone's curve is corrected to its target down to 20 Hz", () => {
    const [response, target] = ['raw', 'target'].map((column) => readCurve(read('eq/results.csv'), { column }));
    const taps = designCorrection({ response, target, sampleRate, maxBoost: 15, smoothing: 1 / 24 });
    const left = [21, 30, 60, 200, 1000, 3000, 6000, 12000, 16000, 19000].map(
      (at) => gainOfCurve(response, at) + decibels(gainAt(taps, at, sampleRate)) - gainOfCurve(target, at),
    );
    expect(Math.max(...left) - Math.min(...left)).toBeLessThan(2);
  });

  test('graphic.txt is within 0.3 dB of its impulse response', () => {
    const [taps] = decodeWav(read('ir/autoeq-jbl-tune720bt-48000.wav')).channels;
    const points = readCurve(read('eq/graphic.txt')).filter(([at]) => at > 40);
    expect(peak(points.map(([at, gain]) => decibels(gainAt(taps, at, sampleRate)) - gain))).toBeLessThan(0.3);
  });
});
