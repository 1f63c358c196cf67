import { createResampler, resample } from 'binfold/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BACKENDS, expectRefusal, METHODS } from '../../support/expectations.js';
import { measureLatency, measurePassband, measureSpur } from '../../support/measure.js';
import {
  decibels,
  errorDb,
  fitTone,
  impulse,
  largestDifference,
  noise,
  peak,
  peakIndex,
  through,
  tone,
} from '../../support/signals.js';

const PRESETS = { speech: [100, 0.86], high: [120, 0.93], best: [140, 0.95] };
const RATES = [8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000];

function expectFigures(options, [attenuation, passband] = PRESETS[options.quality ?? 'high']) {
  const { inputRate, outputRate } = options;
  const stream = createResampler(options);
  const create = () => {
    stream.reset();
    return stream;
  };
  expect(measureSpur(create, inputRate, outputRate)).toBeLessThan(-attenuation);
  expect(measurePassband(create, inputRate, outputRate)).toBeGreaterThanOrEqual(passband);
  expect(Math.abs(measureLatency(create, inputRate, outputRate) - stream.plan.latency)).toBeLessThan(0.0002);
}

describe.each([
  [48000, 16000],
  [44100, 16000],
  [44100, 48000],
  [24000, 48000],
  [48000, 47999],
  [44100, 16000.5],
])('from %f to %f Hz', (inputRate, outputRate) => {
  test.each(Object.keys(PRESETS))('%s meets its figures in either phase', (quality) => {
    for (const phase of ['linear', 'minimum']) expectFigures({ inputRate, outputRate, quality, phase });
  });

  test('fft.js meets them too', () => expectFigures({ inputRate, outputRate, backend: 'fft.js' }));
});

test.each([48000, 44100])('minimum phase takes %i Hz to 16 kHz within half a millisecond', (inputRate) => {
  const options = { inputRate, outputRate: 16000, phase: 'minimum', latencyBudget: 0.0005 };
  expectFigures(options);
  expect(measureLatency(() => createResampler(options), inputRate, 16000)).toBeLessThan(0.0005);
});

test('a quality of its own is met', () => {
  expectFigures({ inputRate: 48000, outputRate: 32000, quality: { attenuation: 60, passband: 0.7 } }, [60, 0.7]);
});

test('between all common rates, a tone keeps its level and its time', () => {
  for (const inputRate of RATES) {
    for (const outputRate of RATES) {
      const frequency = 0.31 * Math.min(inputRate, outputRate);
      const output = through(
        createResampler({ inputRate, outputRate }),
        tone(Math.round(inputRate * 0.08), frequency, inputRate),
      );
      const [start, end] = [0.02, 0.06].map((time) => Math.round(time * outputRate));
      expect(
        errorDb(output.subarray(start, end), tone(end, frequency, outputRate).subarray(start)),
        `${inputRate} to ${outputRate}`,
      ).toBeLessThan(-112);
    }
  }
});

test.each([
  [1024, 1],
  [1, 1024],
  [1000.5, 1],
  [3, 3001],
  [99e6, 100e6],
])('the extreme ratio of %f to %f Hz works', (inputRate, outputRate) => {
  const lower = Math.min(inputRate, outputRate);
  const output = resample(tone(Math.ceil((600 * inputRate) / lower), lower / 5, inputRate), inputRate, outputRate);
  const { level, rest } = fitTone(output.subarray(output.length / 3, (2 * output.length) / 3), lower / 5, outputRate);
  expect(level).toBeCloseTo(1, 4);
  expect(decibels(rest)).toBeLessThan(-120);
});

test.each(BACKENDS)('on %s, every plan and every cut of the input give the audio of one call', (backend) => {
  const rates = fc.constantFrom(...RATES.slice(0, 8), 12345.678);
  const options = fc.record({
    latencyBudget: fc.constantFrom(undefined, 0.02, 1),
    phase: fc.constantFrom('linear', 'minimum'),
    method: fc.constantFrom('auto', ...METHODS),
  });
  const holds = (inputRate, outputRate, { phase, ...rest }, frames, lengths) => {
    const signal = noise(frames, frames);
    const streamed = through(createResampler({ inputRate, outputRate, phase, backend, ...rest }), signal, lengths);
    expect(streamed.length).toBe(Math.ceil((frames * outputRate) / inputRate));
    expect(
      decibels(largestDifference(streamed, resample(signal, inputRate, outputRate, { phase, backend }))),
    ).toBeLessThan(-112);
  };
  fc.assert(
    fc.property(rates, rates, options, fc.nat(5000), fc.array(fc.nat(900), { minLength: 1, maxLength: 4 }), holds),
    { numRuns: 60 },
  );
});

test('equal rates pass samples unchanged', () => {
  expect(resample(noise(1000), 44100, 44100)).toEqual(noise(1000));
});

test.each([8100, 10000, 23000])('%i Hz does not fold into 16 kHz speech', (frequency) => {
  expect(decibels(peak(resample(tone(9600, frequency, 48000), 48000, 16000).subarray(400, -400)))).toBeLessThan(-120);
});

test('a minute in calls of 128 frames is a minute long', () => {
  expect(through(createResampler({ inputRate: 44100, outputRate: 16000 }), new Float32Array(60 * 44100)).length).toBe(
    960_000,
  );
});

test('output neither starts late nor loses its end', () => {
  expect([0, 1, 3, 4].map((frames) => resample(noise(frames), 48000, 16000).length)).toEqual([0, 1, 1, 2]);
  expect(peakIndex(resample(impulse(3001, 3000), 48000, 16000))).toBe(1000);
});

test('channels are resampled each on its own', () => {
  const inputs = [noise(3000, 1), noise(3000, 2), noise(3000, 3)];
  for (const [channel, output] of resample(inputs, 44100, 16000).entries())
    expect(errorDb(output, resample(inputs[channel], 44100, 16000))).toBeLessThan(-115);
});

test.each([44100, 47999])('twenty minutes from 48,000 to %i Hz end on the exact frame, in phase', (outputRate) => {
  const stream = createResampler({ inputRate: 48000, outputRate });
  const [second, output] = [tone(48000, 1000, 48000), new Float32Array(stream.maxOutputFrames(48000))];
  let frames = 0;
  for (let seconds = 1; seconds < 1200; seconds++) frames += stream.processInto(second, output);
  const last = stream.process(second);
  expect(frames + last.length + stream.flush().length).toBe(1200 * outputRate);
  expect(
    errorDb(last, tone(last.length, 1000, outputRate, (2 * Math.PI * ((1000 * frames) % outputRate)) / outputRate)),
  ).toBeLessThan(-112);
});

test.each([
  [{ inputRate: 0 }, 'invalid-option', /inputRate is 0, but it must be a number from 1/],
  [{ outputRate: Number.NaN }, 'invalid-option', /outputRate is NaN/],
  [{ outputRate: '16000' }, 'invalid-option', /outputRate is '16000'/],
  [{ quality: 'ultra' }, 'invalid-option', /'speech', 'high', 'best'/],
  [{ quality: { attenuation: 100, passband: 1 } }, 'invalid-option', /passband/],
  [{ phase: 'zero' }, 'invalid-option', /'minimum'/],
  [{ outputRate: 10 }, 'limit-exceeded', /two steps/],
  [{ latencyBudget: 0.002 }, 'latency-budget', /at least 0\.00\d+ s.*phase: 'minimum' \(0\.000\d+ s\)/],
])('%j is refused', (options, code, message) => {
  expectRefusal(() => createResampler({ inputRate: 48000, outputRate: 16000, ...options }), code, message);
});
