/** Compares a parametric equalizer with the browser's own `BiquadFilterNode`s. */
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

/** Runs in the page. Returns the wanted and the actual linear gain, from 20 Hz up and beside each filter's frequency. */
function compareGains({ designEqualizer, gainAt, offline }, { cases, phase, sampleRate }) {
  return cases.flatMap((filters) => {
    const frequencies = Float32Array.from([
      ...Array.from({ length: 100 }, (_, step) => 20 * (sampleRate / 40.1) ** (step / 99)),
      ...filters.flatMap(({ frequency }) => [0.99, 1, 1.003].map((ratio) => ratio * frequency)),
    ]).filter((frequency) => frequency >= 20 && frequency < sampleRate / 2);
    const responses = filters.map((filter) => {
      const gains = frequencies.slice();
      new BiquadFilterNode(offline(1, sampleRate), filter).getFrequencyResponse(frequencies, gains, gains.slice());
      return gains;
    });
    const taps = designEqualizer({ sampleRate, filters, phase });
    return Array.from(frequencies, (frequency, index) => ({
      type: filters[0].type,
      frequency,
      wanted: responses.reduce((product, gains) => product * gains[index], 1),
      actual: gainAt(taps, frequency, sampleRate),
    }));
  });
}

const HEADPHONES = [
  { type: 'lowshelf', frequency: 105, gain: 6, Q: 5 },
  { type: 'peaking', frequency: 180, gain: -3.5, Q: 0.7 },
  { type: 'peaking', frequency: 5800, gain: -9, Q: 6 },
  { type: 'highshelf', frequency: 10000, gain: -4 },
];

const CASES = [
  HEADPHONES,
  [{ type: 'peaking', frequency: 15000, gain: 12, Q: 80 }],
  [{ type: 'peaking', frequency: 1000, gain: 6 }],
  [{ type: 'lowpass', frequency: 2000, Q: 9 }],
  [{ type: 'highpass', frequency: 200, Q: -3 }],
  [{ type: 'bandpass', frequency: 3000, Q: 4 }],
  [{ type: 'notch', frequency: 1000, Q: 3 }],
  [{ type: 'allpass', frequency: 1000 }],
  [{ type: 'lowshelf', frequency: 24000, gain: -6 }],
];

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser);

  test.each([
    ['linear', 48000],
    ['minimum', 44100],
  ])('with %s phase at %i Hz, the gain is within 0.1 dB of BiquadFilterNode', async (phase, sampleRate) => {
    const points = await run(compareGains, { cases: CASES, phase, sampleRate });
    expect(points.length).toBeGreaterThan(100 * CASES.length);
    for (const { type, frequency, wanted, actual } of points) {
      const hasCorner = phase === 'linear' && ['notch', 'bandpass'].includes(type);
      // No tolerance in dB can be met at a zero of the gain. These are the absolute errors that the reference states.
      const allowed = Math.max(0.0115 * wanted, hasCorner && wanted < 0.1 ? 0.01 : 1e-5);
      expect(Math.abs(actual - wanted), `${type} at ${frequency} Hz`).toBeLessThan(allowed);
    }
  });

  test("with minimum phase, the taps are the start of the nodes' impulse response", async () => {
    const error = await run(async ({ designEqualizer, errorDb, offline, play, render }, filters) => {
      const taps = designEqualizer({ sampleRate: 48000, filters, phase: 'minimum' });
      const context = offline(taps.length >> 1);
      filters
        .reduce((node, filter) => node.connect(new BiquadFilterNode(context, filter)), play(context, [[1]]))
        .connect(context.destination);
      return errorDb(taps.subarray(0, context.length), (await render(context))[0]);
    }, HEADPHONES);
    expect(error).toBeLessThan(-100);
  });
});
