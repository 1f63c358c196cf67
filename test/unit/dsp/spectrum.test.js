import { createSpectrumAnalyzer } from 'binfold/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { noise } from '../../support/signals.js';
import { garbageOf } from '../support/garbage.js';

const WINDOWS = {
  hann: (angle) => Math.sin(angle / 2) ** 2,
  'blackman-harris': (angle) =>
    0.35875 - 0.48829 * Math.cos(angle) + 0.14128 * Math.cos(2 * angle) - 0.01168 * Math.cos(3 * angle),
};
const wave = (length, at) => Float32Array.from({ length }, (_, frame) => at(frame));

/** The amplitude in each bin of each spectrum, by the defining sum. */
function definedSpectra([real, imaginary], { fftSize, hop = fftSize / 2, window = 'hann', average = 1 }) {
  const weights = Array.from(
    { length: fftSize },
    (_, frame) => WINDOWS[window]?.((2 * Math.PI * frame) / fftSize) ?? window[frame],
  );
  const gain = weights.reduce((sum, weight) => sum + weight);
  const powerAt = (start, bin) => {
    let [x, y] = [0, 0];
    for (let frame = 0; frame < fftSize; frame++) {
      const angle = (2 * Math.PI * bin * frame) / fftSize;
      const [i, q] = [real[start + frame], imaginary?.[start + frame] ?? 0];
      x += weights[frame] * (i * Math.cos(angle) + q * Math.sin(angle));
      y += weights[frame] * (q * Math.cos(angle) - i * Math.sin(angle));
    }
    return ((imaginary || bin === 0 || bin === fftSize / 2 ? 1 : 4) * (x * x + y * y)) / gain ** 2;
  };
  const spectra = [];
  for (let start = 0; start + (average - 1) * hop + fftSize <= real.length; start += average * hop) {
    spectra.push(
      Array.from({ length: imaginary ? fftSize : fftSize / 2 + 1 }, (_, index) => {
        let power = 0;
        for (let turn = 0; turn < average; turn++)
          power += powerAt(start + turn * hop, imaginary ? index - fftSize / 2 : index);
        return Math.sqrt(power / average);
      }),
    );
  }
  return spectra;
}

const SIGNALS = {
  noise: (length, seed) => noise(length, seed),
  quiet: (length, seed) => noise(length, seed).map((sample) => Math.round(sample) / 32768),
  periodic: (length, seed) => wave(length, (frame) => ((frame + seed) % 8 < 4 ? 1 : -1)),
  offset: (length, seed) => noise(length, seed).map((sample) => 100 + sample),
};

describe.each([
  [{ backend: 'simd' }, 1e-6],
  [{ backend: 'simd', precision: 'double' }, 1e-10],
  [{ backend: 'fft.js' }, 1e-10],
])('%o', (platform, rounding) => {
  test('the spectra equal the defining sum, however the input is cut', () => {
    const settings = fc.record({
      fftSize: fc.constantFrom(2, 6, 16, 32, 50, 64, 112, 128),
      hop: fc.option(fc.integer({ min: 20, max: 300 }), { nil: undefined }),
      window: fc.constantFrom('hann', 'blackman-harris', 'own'),
      input: fc.constantFrom('real', 'complex'),
      average: fc.integer({ min: 1, max: 4 }),
    });
    const cuts = fc.array(fc.integer({ min: 0, max: 300 }), { minLength: 1, maxLength: 6 });
    const property = fc.property(settings, cuts, fc.constantFrom(...Object.keys(SIGNALS)), (given, lengths, kind) => {
      const own = Array.from({ length: given.fftSize }, (_, frame) => 3 + frame);
      const options = { ...given, window: given.window === 'own' ? own : given.window };
      const total = lengths.reduce((sum, length) => sum + length);
      const channels = [1, 2].slice(0, options.input === 'real' ? 1 : 2).map((seed) => SIGNALS[kind](total, seed));
      const analyzer = createSpectrumAnalyzer({ ...options, ...platform });
      analyzer.process(channels.map(() => noise(77)));
      analyzer.reset();
      let start = 0;
      const spectra = lengths.flatMap((length, call) => {
        const piece = channels.map((samples) => samples.subarray(start, start + length));
        start += length;
        if (call % 3 === 0) return analyzer.process(piece);
        const { binCount } = analyzer;
        const packed = new Float32Array(analyzer.maxOutputFrames(length) * binCount);
        const rows = Array.from({ length: packed.length / binCount }, (_, row) =>
          packed.subarray(row * binCount, (row + 1) * binCount),
        );
        return rows.slice(0, analyzer.processInto(piece, call % 3 === 1 ? packed : rows));
      });
      const expected = definedSpectra(channels, options);
      expect(spectra.map(({ length }) => length)).toEqual(expected.map(({ length }) => length));
      const peak = Math.max(0, ...channels.flatMap((samples) => Array.from(samples, Math.abs)));
      const excess = expected.flatMap((amplitudes, row) =>
        amplitudes.map(
          (amplitude, bin) => Math.abs(10 ** (spectra[row][bin] / 20) - amplitude) - 5e-6 * amplitude - rounding * peak,
        ),
      );
      expect(Math.max(0, ...excess)).toBeLessThan(2e-15);
      analyzer.dispose();
    });
    fc.assert(property);
  });

  test.each([1024, 16384])('a full-scale tone reads 0 dB in its bin of %i, and silence reads −300 dB', (fftSize) => {
    const phasor = (bin) =>
      [Math.cos, Math.sin].map((part) => wave(fftSize, (frame) => part((2 * Math.PI * bin * frame) / fftSize)));
    for (const [input, signal, index] of [
      ['real', phasor(100)[1], 100],
      ['real', phasor(0)[0], 0],
      ['real', phasor(fftSize / 2)[0], fftSize / 2],
      ['complex', phasor(-100), fftSize / 2 - 100],
      ['complex', phasor(-fftSize / 2), 0],
    ]) {
      const [levels] = createSpectrumAnalyzer({ fftSize, input, ...platform }).process(signal);
      expect(levels[index]).toBeCloseTo(0, 4);
      const others = levels.filter((_, bin) => Math.abs(bin - index) > 1 && Math.abs(bin - index) < fftSize - 1);
      expect(Math.max(...others)).toBeLessThan(-120);
    }
    const silence = new Float32Array(fftSize).fill(NaN, 5, 9).fill(Infinity, 20, 22);
    const [levels] = createSpectrumAnalyzer({ fftSize, ...platform }).process(silence);
    for (const level of new Set(levels)) expect(level).toBeCloseTo(-300, 3);
  });
});

test('one long call gives the spectra of many short ones, also when it writes over its input', () => {
  const signal = noise(30000);
  const analyzer = createSpectrumAnalyzer({ fftSize: 256, hop: 100 });
  const expected = Array.from({ length: 300 }, (_, call) =>
    analyzer.process(signal.subarray(100 * call, 100 * call + 100)),
  ).flat();
  analyzer.reset();
  const memory = new Float32Array(40000);
  memory.set(signal);
  expect(analyzer.processInto(memory.subarray(0, 30000), memory)).toBe(298);
  expect(Array.from(memory.subarray(0, 298 * 129))).toEqual(expected.flatMap((levels) => Array.from(levels)));
});

test('processInto allocates nothing', () => {
  const analyzer = createSpectrumAnalyzer({ fftSize: 256 });
  const [input, output] = [noise(128), new Float32Array(129)];
  const run = () => {
    for (let call = 0; call < 20000; call++) analyzer.processInto(input, output);
  };
  expect(Math.min(...[1, 2, 3, 4].map(() => garbageOf(run)))).toBeLessThan(20000);
});

test.each([
  [{}, 'fftSize'],
  [{ fftSize: 1023 }, 'fftSize'],
  [{ fftSize: 2 ** 21 }, 'fftSize'],
  [{ fftSize: 4, hop: 0 }, 'hop'],
  [{ fftSize: 4, average: 0.8 }, 'average'],
  [{ fftSize: 4, input: 'iq' }, 'input'],
  [{ fftSize: 4, window: 'hanning' }, 'window'],
  [{ fftSize: 4, window: [1, 1, 1] }, 'window'],
  [{ fftSize: 4, window: [0, 0, 0, 0] }, 'window'],
  [{ fftSize: 4, window: [1, NaN, 1, 1] }, 'window[1]'],
])('%o is refused, and the error names %s', (options, option) => {
  expect(() => createSpectrumAnalyzer(options)).toThrow(expect.objectContaining({ name: 'BinfoldError', option }));
});

test('a refused call loses no input', () => {
  const signal = noise(64);
  const analyzer = createSpectrumAnalyzer({ fftSize: 32 });
  expect(() => analyzer.processInto(signal, new Float32Array(50))).toThrow(/room for 2 .* finishes 3/);
  expect(() => analyzer.processInto(signal, [])).toThrow(/room for 0/);
  expect(() => analyzer.processInto(signal)).toThrow(/output is undefined/);
  expect(() => analyzer.process([signal, signal])).toThrow(/for each channel/);
  expect(() => createSpectrumAnalyzer({ fftSize: 32, input: 'complex' }).process(signal)).toThrow(/\[I, Q\]/);
  expect(analyzer.process(signal)).toEqual(createSpectrumAnalyzer({ fftSize: 32 }).process(signal));
  analyzer.dispose();
  expect(() => analyzer.process(signal)).toThrow(expect.objectContaining({ code: 'disposed' }));
});
