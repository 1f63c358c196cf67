import { correlate, deconvolve, designSweep, findDelay, frequencyResponse } from 'binfold/measure';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import {
  decibels,
  errorDb,
  exactUpfirdn,
  gainAt,
  join,
  noise,
  peak,
  peakIndex,
  reverb,
  tone,
} from '../../support/signals.js';
import { seeds, someRuns } from '../support/model.js';

const sampleRate = 16000;
const sweep = designSweep({ sampleRate, duration: 1 });
const heard = (taps, signal, delay = 0) =>
  join([new Float32Array(delay), Float32Array.from(exactUpfirdn(taps, signal)), new Float32Array(500)]);
const mixed = (signal, level, seed) => {
  const hiss = noise(signal.length, seed);
  return signal.map((sample, frame) => sample + level * hiss[frame]);
};

describe('designSweep', () => {
  test('it takes the same time for each octave, and fades at both ends', () => {
    const samples = designSweep({ sampleRate: 48000, duration: 4, band: [100, 1600], amplitude: 0.25 });
    const cycles = [0, 1, 2, 3].map(
      (second) =>
        samples
          .subarray(48000 * second, 48000 * (second + 1))
          .filter((sample, at, all) => sample > 0 && all[at - 1] <= 0).length,
    );
    for (const [octave, count] of cycles.entries())
      expect(Math.abs(count - (100 * 2 ** octave) / Math.LN2)).toBeLessThan(1.5);
    expect([samples.length, peak(samples)]).toEqual([192000, expect.closeTo(0.25, 4)]);
    expect(Math.max(peak(samples.subarray(0, 48)), peak(samples.subarray(-48)))).toBeLessThan(0.005);
  });

  test.each([
    [{}, /sampleRate is undefined/],
    [{ sampleRate, band: [20, 20000] }, /band\[1\] is 20000.*8000/],
    [{ sampleRate, band: [0, 100] }, /band\[0\] is 0.*above 0 Hz/],
    [{ sampleRate, band: 100 }, /a pair/],
    [{ sampleRate, amplitude: -6 }, /not dB/],
  ])('%j is refused', (options, message) => void expectRefusal(() => designSweep(options), 'invalid-option', message));

  test('a duration in milliseconds is refused', () =>
    void expectRefusal(() => designSweep({ sampleRate, duration: 3000 }), 'limit-exceeded', /in seconds/));
});

describe.each(BACKENDS)('on %s', (backend) => {
  test('correlate equals the defining sum, whatever the lengths and the calls before', () => {
    const length = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 400, max: 2500 }));
    const holds = (one, other, seed) => {
      const [signal, reference] = [noise(one, seed), noise(other, seed + 1)];
      expect(
        errorDb(correlate(signal, reference, { backend }), exactUpfirdn(reference.toReversed(), signal)),
      ).toBeLessThan(-140);
    };
    fc.assert(fc.property(length, length, seeds, holds), someRuns(0.4));
  });

  test('deconvolve gives a response at its delay, within 0.05 dB', () => {
    const taps = reverb(300);
    const recording = heard(taps, sweep, 777);
    const response = deconvolve(recording, sweep, { backend });
    expect([response.length, peakIndex(response)]).toEqual([recording.length, 777 + peakIndex(taps)]);
    for (const frequency of [40, 100, 1000, 5000, 7000])
      expect(
        Math.abs(decibels(gainAt(response, frequency, sampleRate) / gainAt(taps, frequency, sampleRate))),
      ).toBeLessThan(0.05);
  });

  test('with noise as the stimulus, each channel gives its very taps', () => {
    const [stimulus, rows] = [noise(9000), [reverb(200, 3), reverb(200, 4)]];
    const responses = deconvolve(
      rows.map((row) => heard(row, stimulus)),
      stimulus,
      { backend, regularization: 0 },
    );
    for (const [channel, row] of rows.entries())
      expect(errorDb(responses[channel].subarray(0, 200), row)).toBeLessThan(-90);
  });
});

test('correlate has the order of SciPy, and keeps the shape of its input', () => {
  const [signal, reference] = [Float32Array.of(1, 2, 3), Float64Array.of(0, 1, 0.5)];
  expect([...correlate([signal], reference)[0]]).toEqual([0.5, 2, 3.5, 3, 0].map((value) => expect.closeTo(value, 9)));
  expect(correlate(new Float32Array(0), reference)).toHaveLength(0);
});

test("harmonic distortion stays out of the response, and leaves the fundamental's gain", () => {
  const full = designSweep({ sampleRate: 48000, duration: 2, band: [20, 7000] });
  const recording = heard(
    [1],
    full.map((sample) => sample + 0.2 * sample ** 2 - 0.025 + 0.2 * sample ** 3),
    1000,
  );
  const options = { regularization: 1e-5 };
  const [response, clean] = [recording, heard([1 + 0.15 * 0.25], full, 1000)].map((each) =>
    deconvolve(each, full, options),
  );
  // The harmonics are at -26 and -38 dB.
  expect(errorDb(response.subarray(500, 24000), clean.subarray(500, 24000))).toBeLessThan(-50);
});

describe('bad measurements', () => {
  const good = heard([0.5, 0.2], sweep, 100);
  test.each([
    ['silence', new Float32Array(20000), sweep, /recording is silent/],
    ['a silent stimulus', good, new Float32Array(100), /stimulus is silent/],
    ['clipping', good.map((sample) => Math.max(-1, Math.min(1, 3.2 * sample))), sweep, /clipped.*Turn down/],
    ['swapped arguments', sweep, good, /shorter than the stimulus.*recording first/],
    ['noise alone', noise(30000).map((sample) => sample / 10), sweep, /too much noise/],
    ['a stereo stimulus', good, [sweep, sweep], /stimulus has 2 channels/],
  ])(
    '%s is refused',
    (_, recording, stimulus, message) =>
      void expectRefusal(() => deconvolve(recording, stimulus), 'invalid-audio', message),
  );

  test.each([
    ['a sweep at full scale', heard([2], sweep), sweep],
    ['a sweep at full scale in 16 bits', heard([2], sweep).map((sample) => Math.round(32767 * sample) / 32768), sweep],
    ['floats above full scale', heard([9], sweep), sweep],
    ['a very quiet recording', heard([1e-5], sweep), sweep],
    ['noise as loud as the sweep', mixed(heard([0.1], sweep), 0.06), sweep],
    ['a sample that is not finite', heard([1], sweep).fill(Number.NaN, 5000, 5001), sweep],
    ['a stimulus of two levels', heard([1], noise(5000).map(Math.sign)), noise(5000).map(Math.sign)],
  ])('%s passes', (_, recording, stimulus) => expect(peakIndex(deconvolve(recording, stimulus))).toBe(0));

  test('buffers at two rates, and signals beyond the limit', () => {
    const at = (rate) => ({ numberOfChannels: 1, sampleRate: rate, getChannelData: () => sweep });
    for (const measure of [deconvolve, correlate, findDelay]) {
      expectRefusal(() => measure(at(48000), at(44100)), 'invalid-audio', /48000 Hz.*44100 Hz/);
      expectRefusal(() => measure(new Float32Array(2 ** 25), sweep), 'limit-exceeded', /Cut out/);
    }
  });
});

describe.each(['phat', 'none'])('findDelay with the weighting %s', (weighting) => {
  const fractional = (share, sign) =>
    Array.from({ length: 257 }, (_, tap) => {
      const time = tap - 128 - share;
      return (
        sign * (time === 0 ? 1 : Math.sin(Math.PI * time) / (Math.PI * time)) * Math.cos((Math.PI * time) / 260) ** 2
      );
    });
  const rms = (signal) => Math.sqrt(signal.reduce((sum, sample) => sum + sample ** 2, 0) / signal.length);

  test('it is within 0.05 frame under noise 8 dB louder, at either polarity', () => {
    const references = [noise(24000, 5000), designSweep({ sampleRate: 48000 })];
    const holds = (kind, whole, share, sign, seed) => {
      const reference = references[kind];
      const level = Math.sqrt(3) * rms(reference) * 10 ** (8 / 20);
      const recording = mixed(heard(fractional(share / 20, sign), reference, whole), level, seed);
      const { frames, confidence } = findDelay(recording, reference, { weighting });
      expect(Math.abs(frames - (whole + 128 + share / 20))).toBeLessThan(0.05);
      expect(confidence).toBeGreaterThan(0.7);
    };
    fc.assert(fc.property(fc.nat(1), fc.nat(9000), fc.nat(19), fc.constantFrom(1, -1), seeds, holds), someRuns(0.12));
  });

  test('it finds nothing in unrelated noise', () => {
    const length = fc.integer({ min: 100, max: 30000 });
    const faded = (signal) => signal.map((sample, at) => sample * Math.sin((Math.PI * at) / signal.length) ** 2);
    const dull = (signal) => Float32Array.from(exactUpfirdn(Array(16).fill(1), signal));
    const holds = (one, other, seed, kind) => {
      const reference = [
        noise(other, seed + 1000),
        sweep,
        dull(noise(other, seed + 1000)),
        faded(tone(other, 440, 48000)),
      ][kind];
      const recording = seed % 2 ? noise(one, seed) : dull(noise(one, seed));
      expect(findDelay(recording, reference, { weighting }).confidence).toBeLessThan(0.5);
    };
    fc.assert(fc.property(length, length, seeds, fc.nat(3), holds));
  });

  test('a recording that leads has a negative delay, and maxFrames bounds the search', () => {
    const reference = noise(8000);
    const echoed = heard([0.5, ...Array(899).fill(0), 1], reference, 100);
    const find = (recording, maxFrames) => findDelay(recording, reference, { weighting, maxFrames });
    expect([find(reference.subarray(300)), find(echoed), find(echoed, 500)].map(({ frames }) => frames)).toEqual(
      [-300, 1000, 100].map((frames) => expect.closeTo(frames, 1)),
    );
    expect([find(echoed, 50), find(echoed, 98)].map(({ confidence }) => confidence < 0.5)).toEqual([true, true]);
    expectRefusal(() => find(new Float32Array(9000)), 'invalid-audio', /recording is silent/);
  });
});

describe('frequencyResponse', () => {
  test('it is the gain at each point of a log grid', () => {
    const taps = reverb(3000);
    const curve = frequencyResponse(taps, { sampleRate: 44100 });
    expect([curve[0][0], curve.at(-1)[0], curve.filter(([at]) => at >= 1000 && at < 1999).length]).toEqual([
      10, 22050, 48,
    ]);
    for (const [frequency, gain] of curve) expect(gain).toBeCloseTo(decibels(gainAt(taps, frequency, 44100)), 6);
  });

  test('with smoothing, it is the mean power of that band and of all rows', () => {
    const channels = [reverb(500, 1), reverb(500, 2)];
    const curve = frequencyResponse({ channels, sampleRate }, { smoothing: 1 / 3 });
    for (const [frequency, gain] of curve.filter(([at], index) => index % 40 === 0 && at < 7000)) {
      const [low, high] = [frequency / 2 ** (1 / 6), frequency * 2 ** (1 / 6)];
      const powers = channels.flatMap((row) =>
        Array.from(
          { length: 400 },
          (_, step) => gainAt(row, low + ((step + 0.5) / 400) * (high - low), sampleRate) ** 2,
        ),
      );
      expect(gain).toBeCloseTo(decibels(Math.sqrt(powers.reduce((sum, power) => sum + power) / 800)), 1);
    }
  });

  test('taps that state no rate need one, and smoothing is in octaves', () => {
    expectRefusal(() => frequencyResponse([1]), 'invalid-option', /sampleRate is undefined/);
    expectRefusal(() => frequencyResponse([1], { sampleRate, smoothing: 6 }), 'invalid-option', /octaves/);
  });
});
