import { convolve, designLowpass, upfirdn } from 'binfold/dsp';
import { describe, expect, test, vi } from 'vitest';
import { errorDb, noise, tone } from '../../support/signals.js';

/** Frame `frame` of the convolution, by its defining sum. */
function sumAt(signal, taps, edges, frame) {
  const { length } = signal;
  const sampleAt = {
    zero: (index) => signal[index] ?? 0,
    hold: (index) => signal[Math.max(0, Math.min(length - 1, index))],
    loop: (index) => signal.at(index % length),
  }[edges];
  return [...taps].reduce((sum, tap, age) => sum + tap * sampleAt(frame - age), 0);
}

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

describe.each(['simd', 'fft.js'])('on %s', (backend) => {
  test.each(['zero', 'hold', 'loop'])("with edges '%s', each mode is the middle of the defining sum", (edges) => {
    for (const frames of [1, 2, 7, 300, 2500]) {
      for (const tapCount of [1, 2, 7, 8, 301]) {
        const [signal, taps] = [noise(frames, 3).map((sample) => 2 + sample), noise(tapCount, 4).map(Math.abs)];
        const lengths = { full: frames + tapCount - 1, same: frames, valid: Math.abs(frames - tapCount) + 1 };
        for (const [mode, length] of Object.entries(lengths)) {
          const first = Math.floor((lengths.full - length) / 2);
          const expected = Array.from({ length }, (_, frame) => sumAt(signal, taps, edges, first + frame));
          const actual = convolve(signal, taps, { mode, edges, backend });
          expect([actual.length, actual.buffer.byteLength]).toEqual([length, 4 * length]);
          expect(errorDb(actual, expected), `${frames} frames, ${tapCount} taps, ${mode}`).toBeLessThan(-115);
        }
      }
    }
  });
});

test.each([
  ['same', [1, 2, 3], [0, 1, 0.5], [1, 2.5, 4]],
  ['same', [1, 2, 3, 4], [1, 10], [1, 12, 23, 34]],
  ['same', [1, 2], [1, 10, 100, 1000, 10000], [120, 1200]],
  ['valid', [1, 2, 3], [0, 1, 0.5], [2.5]],
  ['valid', [1, 2], [1, 10, 100], [12, 120]],
])("mode '%s' of %j and %j is %j, as in SciPy", (mode, signal, taps, expected) => {
  expect([...convolve(signal, taps, { mode })]).toEqual(expected);
});

test('a low-passed series keeps its level up to both ends', () => {
  const series = [...noise(500)].map((sample) => 100 + sample / 10);
  const taps = designLowpass({ sampleRate: 100, passband: 2, stopband: 6 });
  const smoothed = convolve(series, taps, { mode: 'same', edges: 'hold' });
  expect(smoothed).toHaveLength(500);
  expect(Math.max(...smoothed.map((sample) => Math.abs(sample - 100)))).toBeLessThan(0.1);
});

test.each([16000, 96000])("mode 'same' stays aligned with taps that are converted from %i Hz", (sampleRate) => {
  const taps = { channels: [designLowpass({ sampleRate, passband: 2000, stopband: 3000 })], sampleRate };
  const signal = tone(4800, 100, 48000);
  const result = convolve(signal, taps, { sampleRate: 48000, mode: 'same', edges: 'loop' });
  // An error of half a frame is -44 dB at this frequency, and a whole frame is -38 dB.
  expect(errorDb(result, signal)).toBeLessThan(-42);
});

test('each channel is extended by its own samples, also through a matrix', () => {
  const channels = [
    [1, 2],
    [10, 20],
  ];
  const options = { mode: 'same', edges: 'hold' };
  expect(convolve(channels, [1, 1, 1], options)).toEqual([Float32Array.of(4, 5), Float32Array.of(40, 50)]);
  expect(convolve(channels, [Array(3).fill(1), [0, 1, 0]], { ...options, matrix: { inputs: 2, outputs: 1 } })).toEqual([
    Float32Array.of(14, 25),
  ]);
});

test('an empty signal gives an empty result in every mode', () => {
  for (const mode of ['full', 'same', 'valid'])
    for (const edges of ['zero', 'hold', 'loop'])
      expect(convolve([], [1, 2, 3], { mode, edges })).toEqual(new Float32Array(0));
});

test('a wrong mode or edges is refused with the choices', () => {
  expect(errorOf(() => convolve([1], [1], { mode: 'reflect' }))).toMatchObject({
    option: 'mode',
    choices: ['full', 'same', 'valid'],
  });
  expect(errorOf(() => convolve([1], [1], { edges: 'wrap' }))).toMatchObject({
    option: 'edges',
    choices: ['zero', 'hold', 'loop'],
  });
  expect(errorOf(() => convolve([1], [1], 'same')).message).toContain("{ mode: 'same' }");
});

test('upfirdn warns that it has no mode', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  expect(upfirdn([1, 1], [1, 2], 1, 1, { mode: 'same' })).toEqual(Float32Array.of(1, 3, 2));
  expect(warn.mock.calls).toEqual([[expect.stringContaining('Only convolve has it')]]);
  warn.mockRestore();
});

test.each([8000, 16000, 44100, 96000])("mode 'same' centres symmetric taps at %i Hz, even with abrupt ends", (rate) => {
  const impulse = new Float32Array(4001).with(2000, 1);
  const taps = Float64Array.from({ length: 101 }, (_, index) => 1.2 - Math.abs(index - 50) / 50);
  const output = convolve(impulse, { channels: [taps], sampleRate: rate }, { sampleRate: 48000, mode: 'same' });
  const sumOf = (weight) => output.reduce((sum, sample, frame) => sum + weight(frame) * sample, 0);
  expect(Math.abs(sumOf((frame) => frame) / sumOf(() => 1) - 2000)).toBeLessThan(0.51);
});
