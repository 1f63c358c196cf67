import { designCorrection } from 'binfold/measure';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, peakIndex } from '../../support/signals.js';

const sampleRate = 16000;
/** It falls from 3.5 dB to -6 dB. */
const response = [1, 0.5];
const PROBES = [50, 200, 1000, 3000, 6000];
const gains = (taps, probes = PROBES, rate = sampleRate) => probes.map((at) => decibels(gainAt(taps, at, rate)));
const closeTo = (values) => values.map((value) => expect.closeTo(value, 0.6));
const median = decibels(gainAt(response, Math.sqrt(20 * 7600), sampleRate));

test('it levels a response at its median, with minimum phase', () => {
  const taps = designCorrection({ response, sampleRate, maxBoost: 12 });
  expect(gains(taps)).toEqual(closeTo(gains(response).map((gain) => median - gain)));
  expect(peakIndex(taps)).toBe(0);
});

test('no frequency is raised by more than maxBoost, and none outside the band changes', () => {
  const options = { response: [1, ...Array(39).fill(0), 0.9], sampleRate, band: [100, 2000] };
  const dense = Array.from({ length: 800 }, (_, step) => 20 * 400 ** (step / 800));
  for (const maxBoost of [0, 3]) {
    const taps = designCorrection({ ...options, maxBoost });
    expect(Math.abs(Math.max(...gains(taps, dense)) - maxBoost)).toBeLessThan(0.15);
    expect(gains(taps, [30, 70, 2800, 7000])).toEqual(closeTo([0, 0, 0, 0]));
  }
});

test('a target is reached at any level, and a calibration is taken out', () => {
  const slope = (level) => [
    [20, level + 2],
    [7600, level - 2],
  ];
  const wanted = PROBES.map((at) => 2 - (4 * Math.log(at / 20)) / Math.log(380));
  expect(gains(designCorrection({ response: [0.01], sampleRate, target: slope(75) }))).toEqual(closeTo(wanted));
  expect(gains(designCorrection({ response: slope(90), sampleRate, calibration: slope(0) }))).toEqual(
    closeTo([0, 0, 0, 0, 0]),
  );
  expect(gains(designCorrection({ response: slope(90), sampleRate }))).toEqual(closeTo(wanted.map((gain) => -gain)));
});

test('a response keeps its own rate, and the length its limit', () => {
  const measured = { channels: [response, response], sampleRate };
  const taps = designCorrection({ response: measured, sampleRate: 48000, maxTapCount: 1000 });
  expect(gains(taps, PROBES, 48000)).toEqual(closeTo(gains(designCorrection({ response: measured }))));
  expect(taps.length).toBeLessThanOrEqual(1000);
});

test.each([
  [{ response: [0, 0, 0], sampleRate }, 'invalid-taps', /response is silent/],
  [{ sampleRate }, 'invalid-taps', /response is undefined/],
  [{ response }, 'invalid-option', /sampleRate is undefined/],
  [{ response, sampleRate, target: '20 0' }, 'invalid-option', /target is '20 0'.*readCurve/],
  [{ response, sampleRate, maxBoost: -1 }, 'invalid-option', /maxBoost is -1/],
])('%j is refused', (options, code, message) => void expectRefusal(() => designCorrection(options), code, message));
