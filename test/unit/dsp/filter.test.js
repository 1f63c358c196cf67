import { convolve, createFilter, planFilter, upfirdn } from 'binfold/dsp';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BACKENDS, expectRefusal, METHODS } from '../../support/expectations.js';
import {
  decibels,
  errorDb,
  exactFrame,
  exactUpfirdn,
  impulse,
  join,
  largestDifference,
  noise,
  peak,
  reverb,
  through,
  tone,
} from '../../support/signals.js';

const callLengths = fc.array(fc.oneof(fc.nat(3), fc.nat(700), fc.constant(128)), { minLength: 1, maxLength: 5 });
const length = (most) => fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: most }));
const seed = fc.nat(1e6);

describe.each(BACKENDS)('on %s', (backend) => {
  test('a filter equals direct convolution, however the input is cut', () => {
    const options = fc.record({
      latencyBudget: fc.constantFrom(0, 0.001, 0.01, 1),
      quantum: fc.constantFrom(1, 64, 128, 192, 441, 2048),
    });
    const holds = (tapCount, frames, lengths, each, planning) => {
      const [taps, signal] = [noise(tapCount, each), noise(frames, each + 1)];
      const actual = through(createFilter({ taps, backend, ...planning }), signal, lengths);
      expect(errorDb(actual, exactUpfirdn(taps, signal))).toBeLessThan(-120);
    };
    fc.assert(fc.property(length(9000), length(4000), callLengths, seed, options, holds));
  });

  test.each(METHODS)('%s equals the definition of upfirdn at any ratio and block size', (method) => {
    const factor = fc.integer({ min: 1, max: 12 });
    const sizes = fc.record({
      blocks: fc.option(fc.integer({ min: 1, max: 70 }), { nil: undefined }),
      partitions: fc.constantFrom(undefined, undefined, 1, 2, 3, 5),
    });
    const holds = (tapCount, frames, up, down, { blocks, partitions }, lengths, each) => {
      const [taps, signal] = [noise(tapCount, each), noise(frames, each + 1)];
      const options = { method, backend, blockSize: blocks && blocks * down, partitions };
      try {
        planFilter({ taps, up, down, ...options });
      } catch (error) {
        options.partitions = Number(/^partitions is .* Use (\d+)/.exec(error.message)[1]);
      }
      const stream = createFilter({ taps, up, down, ...options });
      const expected = exactUpfirdn(taps, signal, up, down);
      expect(stream.plan.stages[0]).toMatchObject({
        method,
        ...(blocks && method !== 'direct' && { blockSize: blocks * down }),
      });
      expect(errorDb(through(stream, signal, lengths), expected)).toBeLessThan(-120);
      expect(errorDb(upfirdn(taps, signal, up, down, options), expected)).toBeLessThan(-120);
    };
    fc.assert(fc.property(length(700), length(900), factor, factor, sizes, callLengths, seed, holds));
  });

  test.each(METHODS)('%s sums a matrix of paths', (method) => {
    const rows = Array.from({ length: 6 }, (_, row) => reverb(method === 'overlap-save' ? 9000 : 200 + row, row));
    const inputs = [0, 1, 2].map((input) => noise(1500, 10 + input));
    const stream = createFilter({ taps: rows, matrix: { inputs: 3, outputs: 2 }, method, backend });
    const [first, rest] = [stream.process(inputs), stream.flush()];
    for (const output of [0, 1]) {
      const actual = join([first[output], rest[output]]);
      const paths = inputs.map((signal, input) => exactUpfirdn(rows[2 * input + output], signal));
      const expected = Float64Array.from(actual, (_, frame) =>
        paths.reduce((sum, path) => sum + (path[frame] ?? 0), 0),
      );
      expect(errorDb(actual, expected)).toBeLessThan(-120);
    }
  });

  test.each([1, 127, 129, 4097, 65537])('%i taps match direct convolution', (tapCount) => {
    const [taps, signal] = [reverb(tapCount), noise(1000)];
    const expected = exactUpfirdn(taps, signal);
    expect(errorDb(through(createFilter({ taps, backend }), signal), expected)).toBeLessThan(-120);
    expect(errorDb(convolve(signal, taps, { backend }), expected)).toBeLessThan(-120);
  });

  test('480,000 taps are exact, and every quantum is answered at once', () => {
    const [taps, signal] = [reverb(480_000), noise(128 * 4200)];
    const stream = createFilter({ taps, backend });
    const output = new Float32Array(signal.length);
    const counts = new Set();
    for (let at = 0; at < signal.length; at += 128)
      counts.add(stream.processInto(signal.subarray(at, at + 128), output.subarray(at)));
    const frames = Array.from({ length: 400 }, (_, index) => index * 1343);
    const difference = largestDifference(
      frames.map((frame) => output[frame]),
      frames.map((frame) => exactFrame(taps, signal, frame)),
    );
    expect([...counts]).toEqual([128]);
    expect(new Set(stream.plan.stages.map((stage) => stage.blockSize)).size).toBeGreaterThan(2);
    expect(decibels(difference / peak(output))).toBeLessThan(-120);
  });

  test('a long true-stereo matrix is exact in its larger blocks', () => {
    const taps = [0, 1, 2, 3].map((row) => reverb(480_000, row));
    const inputs = [10, 11].map((seed) => noise(540_000, seed));
    const stream = createFilter({ taps, matrix: { inputs: 2, outputs: 2 }, backend });
    const frames = Array.from({ length: 100 }, (_, index) => index * 5399);
    const largestBlock = ({ stages }) => stages.at(-1).blockSize;
    expect(largestBlock(stream.plan)).toBeGreaterThan(largestBlock(planFilter({ taps, backend })));
    for (const [output, samples] of stream.process(inputs).entries()) {
      const exact = (frame) =>
        exactFrame(taps[output], inputs[0], frame) + exactFrame(taps[2 + output], inputs[1], frame);
      expect(
        errorDb(
          frames.map((frame) => samples[frame]),
          frames.map(exact),
        ),
      ).toBeLessThan(-120);
    }
  });

  test('samples that are not finite count as zero', () => {
    const [taps, clean] = [reverb(3000), noise(2000)];
    const dirty = clean.slice();
    for (const [index, value] of [Number.NaN, Infinity, -Infinity].entries())
      [dirty[900 * index], clean[900 * index]] = [value, 0];
    expect(errorDb(through(createFilter({ taps, backend }), dirty), exactUpfirdn(taps, clean))).toBeLessThan(-120);
  });

  test('input too small to hear never reaches the arithmetic as denormals', () => {
    expect(peak(through(createFilter({ taps: reverb(3000), backend }), tone(2000, 1000, 48000, 0, 1e-39)))).toBe(0);
  });
});

test('a transform length with a large prime factor takes the general route', () => {
  const [taps, signal] = [noise(900), noise(5000, 3)];
  const stream = createFilter({ taps, down: 13, method: 'overlap-save' });
  expect(stream.plan.stages[0].fftSize % 13).toBe(0);
  expect(errorDb(through(stream, signal), exactUpfirdn(taps, signal, 1, 13))).toBeLessThan(-120);
});

test.each([
  [[1], 1],
  [impulse(48000), 1],
  [[0.5], 0.5],
])('loudness does not depend on trailing zeros, case %#', (taps, gain) => {
  const signal = noise(1920);
  expect(
    errorDb(
      createFilter({ taps }).process(signal),
      signal.map((sample) => gain * sample),
    ),
  ).toBeLessThan(-120);
});

test.each([3, 4, 12])('%i rows each filter their own channel', (channels) => {
  const inputs = Array.from({ length: channels }, (_, channel) => noise(300, channel));
  const outputs = convolve(
    inputs,
    inputs.map((_, row) => impulse(row + 1, row)),
  );
  for (const [row, output] of outputs.entries())
    expect(errorDb(output, exactUpfirdn(impulse(channels, row), inputs[row]))).toBeLessThan(-120);
});

test('normalize gives the loudest output unit energy, and keeps the balance', () => {
  const outputs = convolve([impulse(1), impulse(1)], [[3, 4], [1]], { normalize: true });
  expect(largestDifference(join(outputs), [0.6, 0.8, 0.2, 0])).toBeLessThan(1e-7);
});

test('a stream starts afresh after flush and after reset', () => {
  const [stream, signal] = [createFilter({ taps: reverb(20000) }), noise(3000)];
  const first = through(stream, signal);
  expect(through(stream, signal)).toEqual(first);
  stream.process(noise(9000, 5));
  stream.reset();
  expect(through(stream, signal)).toEqual(first);
});

describe('refusals', () => {
  test.each([
    [{ taps: [] }, 'invalid-taps', /at least one tap/],
    [{ taps: [1, Number.NaN] }, 'invalid-taps', /taps\[1\] is NaN/],
    [{ taps: [[1], [Infinity]] }, 'invalid-taps', /taps\[1\]\[0\] is Infinity/],
    [{ taps: '0.5, 0.5' }, 'invalid-taps', /readImpulseResponse/],
    [{ taps: { channels: [] } }, 'invalid-taps', /at least one tap/],
    [{}, 'invalid-taps', /taps is undefined/],
    [undefined, 'invalid-option', /an object such as/],
    [{ taps: [[1], [1], [1]], matrix: { inputs: 2, outputs: 2 } }, 'invalid-taps', /needs 4/],
    [{ taps: [[1], [1], [1]], channels: 2 }, 'invalid-taps', /3 rows/],
    [{ taps: [1], channels: 33 }, 'limit-exceeded', /limit is 32/],
    [{ taps: new Array(2 ** 22 + 1) }, 'limit-exceeded', /Trim/],
    [{ taps: Array(32).fill(new Array(2 ** 21)) }, 'limit-exceeded', /in all/],
    [
      { taps: { channels: [new Float32Array(2 ** 20)], sampleRate: 1000 }, sampleRate: 48000 },
      'limit-exceeded',
      /At 48000 Hz/,
    ],
    [{ taps: [1], up: 2000 }, 'limit-exceeded', /ratio/],
    [{ taps: [1], method: 'fast' }, 'invalid-option', /one of 'auto', 'direct'/],
    [{ taps: [1], latencyBudget: -1 }, 'invalid-option', /at least 0/],
    [{ taps: noise(100), down: 3, blockSize: 100 }, 'block-condition', /Use 99 or 102/],
    [{ taps: noise(1000), method: 'overlap-save', blockSize: 128, partitions: 6 }, 'block-condition', /Use 4 or 8/],
    [{ taps: noise(1000), blockSize: 1024, latencyBudget: 0.001 }, 'latency-budget', /at least 0.0187 s/],
  ])('case %#', (options, code, message) => {
    expectRefusal(() => createFilter(options), code, message);
  });

  test('a refused call leaves the stream as it was', () => {
    const stream = createFilter({ taps: [1, 1] });
    const first = stream.process(Float32Array.of(1));
    expectRefusal(() => stream.process([1, 2]), 'invalid-audio', /Float32Array/);
    expectRefusal(() => stream.process([noise(4), noise(4)]), 'invalid-audio', /2 channels/);
    expectRefusal(() => stream.processInto(noise(8), new Float32Array(4)), 'invalid-audio', /maxOutputFrames/);
    expect([...first, ...stream.flush()]).toEqual([1, 1]);
  });
});
