import { designLowpass, resample } from 'binfold/dsp';
import { analyzeSweep, deconvolve, designSweep } from 'binfold/measure';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, errorDb, gainAt, impulse, join, noise, peakIndex, reverb } from '../../support/signals.js';
import { levelError } from './judge.js';
import { createScene, fftConvolve, simulate } from './scenes.js';

const sampleRate = 16000;
const QUIET = { noise: -85, hum: -200, distortion: 0, driftPpm: 0, level: -12, accident: undefined, delay: 0.03 };

/** Simulates a quiet room, with `changes`. `analyze(takes)` analyzes that many takes. */
function room(changes = {}, seed = 1) {
  const defaults = { ...QUIET, sampleRate, loudspeaker: 'full range', corners: [35, 6500], reverberationTime: 0.4 };
  const scene = createScene(seed, { ...defaults, ...changes });
  const simulation = simulate(scene);
  const analyze = (takes = 2, recording = simulation.record(takes)) =>
    analyzeSweep(recording, simulation.sweep, {
      sampleRate: scene.sampleRate,
      period: takes > 1 ? simulation.period : undefined,
    });
  return { ...simulation, analyze };
}

function expectRight(measurement, { response, latency }, band = [30, 7000]) {
  expect(levelError(measurement, response)).toBeLessThan(0.2);
  expect(Math.abs(measurement.latency - latency)).toBeLessThan(1e-4);
  expect([measurement.band[0] <= band[0], measurement.band[1] >= band[1]]).toEqual([true, true]);
}

function expectCause(action, option, message) {
  expect(expectRefusal(action, 'invalid-audio', message).option).toBe(option);
}

/** Returns the error of the first 100 ms after the peak, in dB. */
function waveformError({ channels: [samples], sampleRate: rate }, response) {
  const [measured, expected] = [samples, response].map((taps) => taps.subarray(peakIndex(taps)).subarray(0, rate / 10));
  return errorDb(measured, expected);
}

afterEach(() => vi.restoreAllMocks());

describe('a clean recording', () => {
  test.each([1, 2, 4])('of %i sweeps gives the response, with no warning', (takes) => {
    const [scene, warn] = [room(), vi.spyOn(console, 'warn')];
    const measurement = scene.analyze(takes);
    expectRight(measurement, scene);
    expect(waveformError(measurement, scene.response)).toBeLessThan(-40);
    expect(Math.abs(measurement.driftPpm)).toBeLessThan(0.1);
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([
    ['floats', (sample) => sample],
    ['16 bits', (sample) => Math.round(32768 * sample) / 32768],
    ['very quiet floats', (sample) => sample / 1e5],
    ['floats with a NaN', (sample, frame) => (frame === 20000 ? Number.NaN : sample)],
  ])('with no noise and no delay, in %s, is flat', (_, convert) => {
    const sweep = designSweep({ sampleRate, duration: 1 });
    const take = join([sweep, new Float32Array(sampleRate / 2)]).map(convert);
    const { channels, latency, band, driftPpm } = analyzeSweep(join([take, take]), sweep, { sampleRate, period: 1.5 });
    const gains = [25, 100, 1000, 7000].map((at) => decibels(gainAt(channels[0], at, sampleRate)));
    expect(Math.max(...gains) - Math.min(...gains)).toBeLessThan(0.1);
    expect([latency, driftPpm, band[0] < 25, band[1] > 7100]).toEqual([0, 0, true, true]);
  });

  test.each([1, 2])('of %i sweeps keeps a distinct echo', (takes) => {
    const response = impulse(0.7 * sampleRate).fill(0.4, 0.6 * sampleRate, 0.6 * sampleRate + 1);
    const [samples] = room({ response }).analyze(takes).channels;
    const peak = peakIndex(samples);
    expect(samples[peak + 0.6 * sampleRate] / samples[peak]).toBeCloseTo(0.4, 2);
  });

  test('of a steep linear-phase filter is trusted only where trimming has not changed it', () => {
    const scene = room({
      response: designLowpass({ sampleRate, cutoff: 300, tapCount: 1301 }),
      noise: -160,
      duration: 1,
    });
    const measurement = scene.analyze();
    expect(levelError(measurement, scene.response)).toBeLessThan(1);
    expect(measurement.band[1]).toBeGreaterThan(250);
  });

  test('may have a sweep as short as 50 ms', () => {
    const scene = room({ response: [1], duration: 0.05, tail: 0.1 });
    expectRight(scene.analyze(), scene, [200, 6000]);
  });

  test('may start long before the sweeps, and go on long after them', () => {
    const scene = room();
    const pause = noise(7 * sampleRate).map((sample) => 1e-4 * sample);
    const measurement = scene.analyze(2, join([pause, scene.record(2), pause]));
    expectRight(measurement, { ...scene, latency: scene.latency + 7 });
  });

  test('may start with more than a period of digital silence', () => {
    const sweep = designSweep({ sampleRate, duration: 1 });
    const take = join([sweep, new Float32Array(sampleRate / 2)]);
    expect(
      analyzeSweep(join([new Float32Array(2 * sampleRate), take, take]), sweep, { sampleRate, period: 1.5 }).latency,
    ).toBe(2);
  });

  test('may have a sweep with silence around it, and at another rate', () => {
    const scene = room();
    const file = {
      channels: [join([new Float32Array(441), resample(scene.sweep, sampleRate, 44100), new Float32Array(44100)])],
      sampleRate: 44100,
    };
    const measurement = analyzeSweep({ channels: [scene.record(2)], sampleRate }, file, { period: scene.period });
    expectRight(measurement, { ...scene, latency: scene.latency - 0.01 });
    expect(measurement.sampleRate).toBe(sampleRate);
  });

  test('keeps its channels in order and in step, including one without the sweep', () => {
    const [near, far] = [room(), room({ delay: 0.23, level: -20 }, 2)];
    const measurement = near.analyze(2, [far.record(2), new Float32Array(10 * sampleRate), near.record(2)]);
    const peaks = measurement.channels.map(peakIndex);
    expect((peaks[0] - peaks[2]) / sampleRate).toBeCloseTo(far.latency - near.latency, 6);
    expect(Math.max(levelError(measurement, far.response), levelError(measurement, near.response, 2))).toBeLessThan(
      0.2,
    );
  });
});

describe('noise', () => {
  test('lowers snr by as much as it rises, and four takes gain 3 dB on two', () => {
    const meanSnr = (level, takes) => {
      const points = room({ noise: level, reverberationTime: 0.05, response: [1] })
        .analyze(takes)
        .snr.filter(([at]) => at > 500);
      return points.reduce((sum, [, snr]) => sum + snr, 0) / points.length;
    };
    const [quiet, loud, averaged] = [meanSnr(-70, 2), meanSnr(-50, 2), meanSnr(-50, 4)];
    expect(Math.abs(quiet - loud - 20)).toBeLessThan(1);
    expect(Math.abs(averaged - loud - 3)).toBeLessThan(1);
  });

  test('keeps the band to what a subwoofer plays', () => {
    const scene = room({ corners: [25, 100], noise: -60 });
    const measurement = scene.analyze();
    expect([measurement.band[0] < 30, measurement.band[1] > 110, measurement.band[1] < 400]).toEqual([
      true,
      true,
      true,
    ]);
    expect(levelError(measurement, scene.response)).toBeLessThan(1);
  });

  test('is not taken for the response if it is a hum that repeats in every take', () => {
    const scene = room({ hum: -30, mains: 50, corners: [100, 6500] });
    const measurement = scene.analyze();
    expect(measurement.band[0]).toBeGreaterThan(55);
    expect(levelError(measurement, scene.response)).toBeLessThan(1);
  });
});

describe('clock drift', () => {
  test.each([-200, 20, 200])('of %i ppm is found and removed', (driftPpm) => {
    const scene = room({ driftPpm, sampleRate: 48000, corners: [35, 18000] });
    const measurement = scene.analyze();
    expect(Math.abs(measurement.driftPpm - driftPpm)).toBeLessThan(0.1);
    expect(waveformError(measurement, scene.response)).toBeLessThan(-35);
  });

  test('of 800 ppm needs a third take, since two cannot tell it from lost frames', () => {
    const scene = room({ driftPpm: 800 });
    expectCause(() => scene.analyze(2), 'context', /4\.0 ms too late/);
    expect(scene.analyze(3).driftPpm).toBeCloseTo(800, 0);
  });
});

describe('an accident', () => {
  const cough = { accident: 'cough', accidentLevel: -6 };
  const lost = { accident: 'lost frames', lostFrames: 128, driftPpm: 50 };
  test.each([
    ['a cough during the first sweep', { ...cough, spoiledTake: 0, accidentTime: 2.3 }, 'sweeps', /cough/, 3],
    ['a cough during the second sweep', { ...cough, spoiledTake: 1, accidentTime: 2.3 }, 'sweeps', /cough/, 3],
    ['a loss of frames in the first sweep', { ...lost, spoiledTake: 0, accidentTime: 1.5 }, 'sweeps', /lost/, 3],
    ['a loss of frames between the sweeps', { ...lost, spoiledTake: 0, accidentTime: 4.5 }, 'context', /lost/, 3],
    ['a loss of frames in the second sweep', { ...lost, spoiledTake: 1, accidentTime: 1.5 }, 'sweeps', /lost/, 4],
    ['a muted first second', { accident: 'late start', accidentTime: 1.4 }, 'input.muted', /1\.0 s.*muted/, 3],
    ['a muted first take', { accident: 'late start', accidentTime: 8 }, 'input.muted', /muted/, 3],
  ])('such as %s is refused, until two other takes agree', (_, changes, option, message, takes) => {
    const scene = room(changes);
    expectCause(() => scene.analyze(2), option, message);
    expectRight(scene.analyze(takes), scene);
  });

  test.each([1500, 2200])('that loses %i frames of the second sweep keeps the latency of the first', (lostFrames) => {
    const scene = room({ ...lost, lostFrames, spoiledTake: 1, accidentTime: 1.5 });
    expectRight(scene.analyze(4), scene);
  });

  test('after the response has died away does no harm, even if it is louder than the peak', () => {
    const scene = room({
      accident: 'knock',
      accidentLevel: -1,
      level: -40,
      noise: -105,
      spoiledTake: 0,
      accidentTime: 4.2,
    });
    const measurement = scene.analyze();
    expectRight(measurement, scene);
    expect(waveformError(measurement, scene.response)).toBeLessThan(-30);
  });

  test.each([1, 2])('that leaves no sweep is named in a recording of %i', (takes) => {
    const scene = room({ accident: 'no sweep', spoiledTake: 0, accidentTime: 3.5 });
    const click = noise(5 * takes * sampleRate).map((sample, frame) =>
      frame === 3.5 * sampleRate ? 0.9 : sample / 1e4,
    );
    for (const recording of [scene.record(takes), click])
      expectCause(() => scene.analyze(takes, recording), 'output', /no sweep was heard/);
    expectCause(() => deconvolve(click, scene.sweep), 'output', /not the stimulus/);
  });

  test.each([1, 2])('that ends the microphone is named in a recording of %i', (takes) => {
    const scene = room({ accident: 'lost microphone', spoiledTake: takes - 1, accidentTime: 2 });
    expectCause(() => scene.analyze(takes), 'input.active', /unplugged/);
  });

  test.each([2, 2.5, 2.9, 3.3])('such as a cough at %d s is noticed in a single sweep', (accidentTime) => {
    expectCause(() => room({ ...cough, level: -24, spoiledTake: 0, accidentTime }).analyze(1), 'sweeps', /cough/);
  });
});

describe('harmonics', () => {
  test.each([
    { duration: 1 },
    { duration: 0.3 },
    { band: [20, 200] },
    { band: [20, 200], duration: 1 },
    { band: [300, 3000], duration: 0.5 },
  ])('stay out of the response and the noise with %j', (sweep) => {
    const [clean, distorted] = [0, 0.01].map((distortion) => room({ ...sweep, distortion, reverberationTime: 0.2 }));
    const [expected, measurement] = [clean.analyze(), distorted.analyze()];
    expect(levelError(measurement, distorted.response)).toBeLessThan(0.5);
    expect([measurement.latency, measurement.band]).toEqual([expected.latency, expected.band]);
    expect(measurement.snrDb).toBeGreaterThan(expected.snrDb - 3);
    expect(peakIndex(measurement.channels[0])).toBeLessThan(peakIndex(expected.channels[0]) + 0.01 * sampleRate);
  });

  test('do not start the response early', () => {
    const measurement = room({ duration: 1, distortion: 0.01, sampleRate: 48000, corners: [35, 18000] }).analyze();
    expect(peakIndex(measurement.channels[0]) / 48000).toBeLessThan(0.007);
  });

  test.each([[[1]], [reverb(2000)]])('of a narrow sweep do not hide its response in a silent room', (response) => {
    const scene = room({ band: [20, 200], distortion: 0.01, noise: -130, response });
    expect(levelError(scene.analyze(), scene.response)).toBeLessThan(0.5);
    const deconvolved = deconvolve(scene.record(1), scene.sweep);
    expect(levelError({ channels: [deconvolved], sampleRate, band: [50, 180] }, scene.response)).toBeLessThan(0.5);
  });
});

describe('a long reverberation', () => {
  const hall = (seconds, tail) => room({ response: reverb(seconds * sampleRate), tail });

  test('is refused if much of it is cut off, and measured with a longer tail', () => {
    expectCause(() => hall(3.3, 2).analyze(), 'tail', /still rings 2\.0 s.*Raise tail/);
    const scene = hall(3.3, 5);
    const measurement = scene.analyze();
    expect(measurement.channels[0].length / sampleRate).toBeGreaterThan(3.2);
    expect(levelError(measurement, scene.response)).toBeLessThan(0.2);
  });

  test('gets a warning if little of it is cut off', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    hall(2.2, 2).analyze();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/still rings.*Raise tail/)]]);
  });
});

describe('a mistake', () => {
  const sweep = designSweep({ sampleRate, duration: 1 });
  const take = join([new Float32Array(100), Float32Array.from(fftConvolve(sweep, [0.5, 0.2])), new Float32Array(7899)]);
  const two = join([take, take]);
  const options = { sampleRate, period: 1.5 };
  const hiss = noise(two.length);

  test.each([
    ['silence', new Float32Array(two.length), sweep, options, 'input', /recording is silent/],
    ['clipping', two.map((sample) => Math.max(-0.2, Math.min(0.2, sample))), sweep, options, 'amplitude', /clipped/],
    [
      'loud noise',
      two.map((sample, frame) => sample / 20 + hiss[frame] / 5),
      sweep,
      options,
      'duration',
      /too much noise/,
    ],
    ['a recording that ends early', take.subarray(0, 12000), sweep, { sampleRate }, 'tail', /record for longer/],
    ['a recording that starts late', take.subarray(4000), sweep, { sampleRate }, 'recording', /Start recording before/],
    [
      'one take passed as the sweep',
      join([sweep, new Float32Array(8000)]),
      join([new Float32Array(1600), take]),
      { sampleRate },
      'recording',
      /recording first/,
    ],
    [
      'a late last sweep',
      join([new Float32Array(8000), two]).subarray(0, 47000),
      sweep,
      options,
      'tail',
      /0\.51 s late/,
    ],
    ['noise as the sweep', two, noise(9000), options, 'sweep', /use deconvolve/],
    ['a falling sweep', two, sweep.toReversed(), options, 'sweep', /rises steadily/],
    ['swapped arguments', sweep, two, { sampleRate }, 'sweep', /recording first/],
  ])('such as %s is refused', (_, recording, played, given, option, message) =>
    expectCause(() => analyzeSweep(recording, played, given), option, message),
  );

  test.each([
    [{}, 'sampleRate', /sampleRate is undefined/],
    [{ sampleRate }, 'period', /sweeps 1\.50 s apart/],
    [{ sampleRate, period: 0.5 }, 'period', /at least the sweep's/],
    [{ sampleRate, period: 1500 }, 'period', /no second sweep/],
    [{ sampleRate, period: '1.5' }, 'period', /seconds/],
  ])('such as the options %j is refused', (given, option, message) => {
    expect(expectRefusal(() => analyzeSweep(two, sweep, given), 'invalid-option', message).option).toBe(option);
  });

  test.each([1.2, 1.49, 1.7])('such as a period of %d s for 1.5 s is refused', (period) => {
    expect(() => analyzeSweep(join([two, new Float32Array(8000)]), sweep, { sampleRate, period })).toThrow(/period/);
  });
});
