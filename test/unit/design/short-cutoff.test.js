import { expect, test, vi } from 'vitest';
import { decibels, gainAt } from '../../support/signals.js';

test.each([
  ['designBandstop', [45, 55], 1001],
  ['designHighpass', 80, 101],
  ['designLowpass', 100, 101],
  ['designLowpass', 23990, 101],
  ['designBandpass', [1000, 1010], 501],
])('%s at %j Hz warns that %i taps are too few, and the length that it names works', async (name, cutoff, tapCount) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  // Each copy of the module warns only once.
  const design = async (count) => {
    vi.resetModules();
    return (await import('../../../src/design/filters.js'))[name]({ sampleRate: 48000, cutoff, tapCount: count });
  };
  await design(tapCount);
  const taps = await design(Number(/about (\d+) taps/.exec(warn.mock.lastCall)[1]));
  expect(warn).toHaveBeenCalledOnce();
  for (const edge of [cutoff].flat()) expect(decibels(gainAt(taps, edge, 48000))).toBeCloseTo(-6, 1);
  warn.mockRestore();
});
