import { correlate } from 'binfold/measure';
import { expect, test } from 'vitest';
import { BACKENDS } from '../../support/expectations.js';
import { errorDb, exactUpfirdn, noise } from '../../support/signals.js';

test.each(BACKENDS)('a long signal and a short reference give the defining sum, on %s', (backend) => {
  const channels = [noise(70_000, 1), noise(70_000, 2)];
  for (const length of [1, 300]) {
    const reference = noise(length, 3);
    for (const [channel, values] of correlate(channels, reference, { backend }).entries())
      expect(errorDb(values, exactUpfirdn(reference.toReversed(), channels[channel]))).toBeLessThan(-140);
  }
});

test.each([1000, 70_000])(
  'in %i frames, a sample that is not finite counts as 0, and silence gives silence',
  (frames) => {
    const [signal, reference] = [noise(frames), noise(50, 2)];
    const expected = exactUpfirdn(reference.with(7, 0).toReversed(), signal.with(99, 0));
    expect(errorDb(correlate(signal.with(99, Infinity), reference.with(7, NaN)), expected)).toBeLessThan(-140);
    expect(correlate(signal, new Float32Array(50)).every((value) => value === 0)).toBe(true);
  },
);

test('plain arrays give one flat array', () => {
  expect([...correlate([1, 2, 3], [1, 2])]).toEqual([2, 5, 8, 3].map((value) => expect.closeTo(value, 6)));
});
