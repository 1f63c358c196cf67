import { createRateBridge } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { cut, decibels, fitTone, largestDifference, noise, tone } from '../../support/signals.js';
import { garbageOf } from '../support/garbage.js';
import { someRuns } from '../support/model.js';

function inPlace(bridge, signal, lengths) {
  const output = signal.slice();
  for (const piece of cut(output, lengths)) expect(bridge.processInto(piece, piece)).toBe(piece.length);
  return output;
}

const rates = fc.constantFrom(8000, 16000, 22050, 44100, 48000, 96000, 47999.5);
const frameSizes = fc.constantFrom(undefined, 1, 80, 128, 160, 441, 480, 512, 1537);
const quanta = fc
  .array(fc.constantFrom(1, 64, 128, 192, 441, 2048), { minLength: 1, maxLength: 2 })
  .filter((sizes) => sizes.some((size) => size > 1));

test('around an identity, the output is the input, late by exactly the latency', () => {
  const holds = (sampleRate, innerRate, frameSize, lengths, [quality, limit]) => {
    const sizes = new Set();
    const bridge = createRateBridge({
      sampleRate,
      innerRate,
      frameSize,
      quality,
      process: ([{ length }]) => sizes.add(length),
    });
    const delay = Math.round(bridge.latency * sampleRate);
    const lower = Math.min(sampleRate, innerRate);
    const length = Math.round((6000 * sampleRate) / lower);
    // It begins and ends softly, so that all of it lies in the passband.
    const signal = tone(length, 0.21 * lower, sampleRate).map(
      (sample, frame) => sample * Math.sin((Math.PI * frame) / length) ** 4,
    );
    const padded = new Float32Array(length + delay);
    padded.set(signal);
    expect(bridge.latency * sampleRate).toBeCloseTo(delay, 6);
    expect(decibels(largestDifference(inPlace(bridge, padded, lengths).subarray(delay), signal))).toBeLessThan(limit);
    if (frameSize) expect([...sizes]).toEqual([frameSize]);
  };
  fc.assert(
    fc.property(rates, rates, frameSizes, quanta, fc.constantFrom(['speech', -95], ['high', -115]), holds),
    someRuns(0.4),
  );
});

test.each([
  [44100, 48000, 480],
  [48000, 16000, 512],
  [48000, 48000, 100],
  [48000, 192000, undefined],
])('from %i to %i Hz in frames of %s, no shorter delay would do', (sampleRate, innerRate, frameSize) => {
  const bridge = createRateBridge({ sampleRate, innerRate, frameSize, process() {} });
  const frame = new Float32Array(1);
  const reserves = Array.from({ length: 20000 }, () => bridge.processInto(frame, frame) && bridge.bridge.outer.length);
  expect(Math.min(...reserves)).toBe(0);
  expect(bridge.latency).toBeLessThanOrEqual(frameSize === 480 ? 0.0175 : 0.05);
});

test('with a higher inner rate, it keeps the aliases of a distortion out', () => {
  const cube = (samples) => samples.set(samples.map((sample) => sample ** 3));
  const bridge = createRateBridge({ sampleRate: 48000, innerRate: 192000, process: ([samples]) => cube(samples) });
  const output = inPlace(bridge, tone(9600, 15000, 48000), [128]).subarray(4800);
  expect(fitTone(output, 15000, 48000).level).toBeCloseTo(0.75, 3);
  expect(decibels(fitTone(output, 3000, 48000).level)).toBeLessThan(-120);
});

test.each([480, undefined])('with frames of %s it allocates nothing', (frameSize) => {
  const bridge = createRateBridge({ sampleRate: 44100, innerRate: 48000, frameSize, quality: 'speech', process() {} });
  const [input, output] = [[noise(128)], [new Float32Array(128)]];
  const run = (calls) => {
    for (let call = 0; call < calls; call++) bridge.processInto(input, output);
  };
  for (let round = 0; round < 40; round++) run(1000);
  expect(garbageOf(() => run(100_000)) / 100_000).toBeLessThan(4);
});

test('a callback that fails is heard of, and the delay holds; no input is silence', () => {
  let fault = () => {};
  const bridge = createRateBridge({
    sampleRate: 8000,
    innerRate: 8000,
    frameSize: 4,
    process: (channels) => fault(channels),
  });
  const output = new Float32Array(4);
  fault = async () => {};
  expectRefusal(() => bridge.processInto(Float32Array.of(1, 2, 3, 4), output), 'invalid-option', /not async/);
  fault = (channels) => channels.fill(new Float32Array(4));
  expectRefusal(() => bridge.processInto(Float32Array.of(5, 6, 7, 8), output), 'invalid-option', /in place/);
  fault = () => {};
  bridge.processInto([], [output]);
  expect([...output]).toEqual([6, 7, 8, 0]);
  fault = () => bridge.dispose();
  bridge.processInto(output, output);
  expectRefusal(() => bridge.processInto(output, output), 'disposed');
});

test.each([
  [48000, 192000, undefined, 'high'],
  [44100, 48000, 480, 'high'],
  [48000, 16000, undefined, 'speech'],
  [44100, 16000.5, 160, 'best'],
  [48000, 48000, 100, 'high'],
])(
  'with minimum phase from %d to %d Hz, a low tone is late by the latency',
  (sampleRate, innerRate, frameSize, quality) => {
    const bridge = createRateBridge({ sampleRate, innerRate, frameSize, quality, phase: 'minimum', process() {} });
    const output = inPlace(bridge, tone(9600, 100, sampleRate), [128]);
    const delayed = tone(9600, 100, sampleRate, -2 * Math.PI * 100 * bridge.latency);
    // An error of one frame in the latency would give a difference of -38 dB.
    expect(decibels(largestDifference(output.subarray(4800), delayed.subarray(4800)))).toBeLessThan(-75);
  },
);
