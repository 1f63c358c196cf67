import { createFilter } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import {
  cut,
  errorDb,
  exactUpfirdn,
  impulse,
  join,
  largestDifference,
  largestStep,
  noise,
  reverb,
  through,
} from '../../support/signals.js';

test('replacing taps with a copy changes nothing', () => {
  const [taps, signal] = [reverb(4096), noise(20000)];
  const stream = createFilter({ taps });
  const before = stream.process(signal.subarray(0, 9000));
  stream.setTaps(taps.slice());
  expect(
    largestDifference(join([before, through(stream, signal.subarray(9000))]), exactUpfirdn(taps, signal)),
  ).toBeLessThan(1e-5);
});

test('a change of sign is a straight line', () => {
  const [stream, level] = [createFilter({ taps: [1] }), new Float32Array(1024).fill(0.5)];
  const before = stream.process(level);
  stream.setTaps([-1], { fade: 0.01 });
  const output = join([before, stream.process(level)]);
  expect(largestStep(output)).toBeLessThan(0.004);
  expect([output[1023], output[1024 + 239], output[1024 + 480]]).toEqual([0.5, expect.closeTo(0, 5), -0.5]);
});

test.each(BACKENDS)('on %s, the output is a linear blend of the two exact outputs', (backend) => {
  const ratio = fc.constantFrom([1, 1], [1, 1], [1, 3], [2, 1], [3, 2]);
  const lengths = fc.array(fc.oneof(fc.constant(128), fc.integer({ min: 1, max: 3000 })), {
    minLength: 1,
    maxLength: 3,
  });
  const tapCount = fc.oneof(fc.integer({ min: 3, max: 40 }), fc.integer({ min: 3, max: 2000 }));
  const holds = (oldCount, newCount, [up, down], latencyBudget, at, calls) => {
    const [oldTaps, newTaps, signal] = [reverb(oldCount, 1), reverb(newCount, 2), noise(13000)];
    const stream = createFilter({ taps: oldTaps, up, down, latencyBudget, backend });
    const before = join(cut(signal.subarray(0, at), calls).map((piece) => stream.process(piece)));
    stream.setTaps(newTaps, { fade: 0.01 });
    const actual = join([before, through(stream, signal.subarray(at), calls)]);
    const [from, to] = [oldTaps, newTaps].map((taps) => exactUpfirdn(taps, signal, up, down));
    const share = (frame) => Math.max(0, Math.min(1, (frame - before.length + 1) / ((480 * up) / down)));
    expect(
      errorDb(
        actual,
        to.map((value, frame) => (1 - share(frame)) * (from[frame] ?? 0) + share(frame) * value),
      ),
    ).toBeLessThan(-120);
  };
  fc.assert(
    fc.property(tapCount, tapCount, ratio, fc.constantFrom(0, 0.02), fc.integer({ min: 1, max: 9000 }), lengths, holds),
    { numRuns: 40 },
  );
});

test('far longer taps act on all input from then on, and come in without a click', () => {
  const stream = createFilter({ taps: [1] });
  const level = new Float32Array(12800).fill(0.5);
  stream.process(level);
  stream.setTaps(impulse(20000, 19999));
  const output = join([stream.process(level), stream.process(level)]);
  expect(largestStep(output)).toBeLessThan(0.004);
  expect(output.at(-1)).toBeCloseTo(0.5, 5);
});

test('of many changes the last one wins, and none clicks', () => {
  const [stream, level] = [createFilter({ taps: [1] }), new Float32Array(128).fill(0.5)];
  const pieces = [stream.process(level)];
  for (let call = 0; call < 100; call++) {
    stream.setTaps([call % 2 ? 0.25 : -1], { fade: 1 });
    pieces.push(stream.process(level));
  }
  pieces.push(stream.process(new Float32Array(55000).fill(0.5)));
  expect(largestStep(join(pieces))).toBeLessThan(0.004);
  expect(pieces.at(-1).at(-1)).toBe(0.125);
});

test('a change is heard from the next call on, also after one that shortened the blocks', () => {
  const filter = createFilter({ taps: noise(36), latencyBudget: 0.1 });
  const level = new Float32Array(2000).fill(1);
  const early = filter.process(level);
  filter.setTaps([1], { fade: 0 });
  expect(early.length + filter.process(level).length).toBeLessThan(4000);
  filter.setTaps([2], { fade: 0 });
  expect(new Set(filter.process(level))).toEqual(new Set([2]));
});

test('refused taps leave the old ones playing', () => {
  const stream = createFilter({ taps: [2] });
  expectRefusal(() => stream.setTaps([Number.NaN]), 'invalid-taps');
  expectRefusal(() => stream.setTaps([[1], [1]]), 'invalid-taps', /2 rows/);
  expectRefusal(() => stream.setTaps([1], { fade: -1 }), 'invalid-option', /fade/);
  expect([...stream.process(Float32Array.of(1))]).toEqual([2]);
});

test.each(BACKENDS)(
  'on %s, taps that fit are faded in by the same engine, as a blend of the exact outputs',
  (backend) => {
    const shapes = fc.constantFrom(
      { channels: 1 },
      { channels: 2 },
      { matrix: { inputs: 2, outputs: 2 } },
      { matrix: { inputs: 1, outputs: 3 } },
      { up: 3, down: 2 },
    );
    const tapCount = fc.oneof(fc.integer({ min: 4, max: 300 }), fc.integer({ min: 3000, max: 14000 }));
    const change = fc.tuple(fc.integer({ min: 2700, max: 7000 }), fc.integer({ min: 30, max: 100 }));
    const calls = fc.array(fc.oneof(fc.constant(128), fc.integer({ min: 1, max: 3000 })), {
      minLength: 1,
      maxLength: 3,
    });
    const holds = (shape, count, changes, lengths, latencyBudget) => {
      const { channels = 1, matrix, up = 1, down = 1 } = shape;
      const [inputs, outputs] = matrix ? [matrix.inputs, matrix.outputs] : [channels, channels];
      const rowsOf = (length, seed) =>
        Array.from({ length: matrix ? inputs * outputs : inputs }, (_, row) => reverb(length, 10 * seed + row + 1));
      const sets = [count, ...changes.map(([, percent]) => Math.ceil((count * percent) / 100))].map(rowsOf);
      const spans = [...changes.map(([span]) => span), 4000];
      const signals = Array.from({ length: inputs }, (_, seed) =>
        noise(
          spans.reduce((sum, span) => sum + span),
          seed + 1,
        ),
      );
      const stream = createFilter({ ...shape, taps: sets[0], backend, latencyBudget });
      const { engine } = stream.converter;
      const [pieces, starts] = [[], []];
      let at = 0;
      for (const [index, span] of spans.entries()) {
        if (index > 0) stream.setTaps(sets[index], { fade: 0.01 });
        starts.push(join(pieces).length);
        const parts = signals.map((signal) => cut(signal.subarray(at, at + span), lengths));
        for (const call of parts[0].keys()) pieces.push(stream.process(parts.map((part) => part[call])).at(-1));
        at += span;
      }
      const actual = join(pieces);
      const exactAt = (rows, frame) =>
        signals.reduce((sum, signal, input) => {
          if (!matrix && input < inputs - 1) return sum;
          const taps = rows[matrix ? input * outputs + outputs - 1 : input];
          for (let tap = (frame * down) % up; tap < taps.length && tap <= frame * down; tap += up)
            sum += taps[tap] * signal[(frame * down - tap) / up];
          return sum;
        }, 0);
      const frames = [...actual.keys()].filter((frame) => frame % 23 === 0);
      const expected = frames.map((frame) => {
        const set = starts.findLastIndex((start) => start <= frame);
        const share = set === 0 ? 1 : Math.min(1, (frame - starts[set] + 1) / ((480 * up) / down));
        return share * exactAt(sets[set], frame) + (share < 1 ? (1 - share) * exactAt(sets[set - 1], frame) : 0);
      });
      expect(
        errorDb(
          frames.map((frame) => actual[frame]),
          expected,
        ),
      ).toBeLessThan(-120);
      if (count * up * sets[0].length < 20000) expect(stream.converter.engine).toBe(engine);
    };
    fc.assert(
      fc.property(
        shapes,
        tapCount,
        fc.array(change, { minLength: 1, maxLength: 3 }),
        calls,
        fc.constantFrom(0, 0, 0.02),
        holds,
      ),
      { numRuns: backend === 'simd' ? 60 : 15 },
    );
  },
);

test('after a quick change, the plan states the error of the new taps, and a flush has their length', () => {
  const stream = createFilter({ taps: reverb(256) });
  const { errorDb: before } = stream.plan;
  stream.process(noise(1000));
  stream.setTaps(
    reverb(256)
      .subarray(0, 200)
      .map((tap) => 100 * tap),
    { fade: 0 },
  );
  stream.process(noise(1048));
  expect(stream.plan.errorDb - before).toBeCloseTo(40, 0);
  expect(stream.flush()).toHaveLength(199);
});
