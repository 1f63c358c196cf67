import { convolve, createFilter, designEqualizer, designLowpass, upfirdn } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import { gainAt, impulse, peak, reverb, through, tone } from '../../support/signals.js';

const normalize = 'peak';
const cycles = Array.from({ length: 8001 }, (_, step) => step / 16000);

test.each(BACKENDS)('on %s, the loudest frequency leaves as it came', (backend) => {
  const responses = [[1e-25], [3, -3], [0.1, 0.1], reverb(200), tone(300, 0.1234567, 1), tone(300, 0.499, 1)];
  for (const taps of responses) {
    const scaled = convolve(impulse(1), taps, { normalize, backend });
    const loudest = peak(cycles.map((at) => gainAt(scaled, at, 1)));
    expect([loudest <= 1, loudest > 0.999]).toEqual([true, true]);
  }
  expect([...convolve(impulse(1), [0, 0], { normalize, backend })]).toEqual([0, 0]);
});

test('a long resonance is found between the bins', () => {
  const loudest = gainAt(convolve(impulse(1), tone(200_000, 1000.07, 48000), { normalize }), 1000.07, 48000);
  expect([loudest <= 1, loudest > 0.99]).toEqual([true, true]);
});

test('a bass boost does not clip a bass tone, before or after setTaps', () => {
  const boost = (gain) =>
    designEqualizer({
      sampleRate: 48000,
      curve: [
        [100, gain],
        [400, 0],
      ],
      phase: 'minimum',
    });
  const filter = createFilter({ taps: boost(9), normalize });
  for (let round = 0; round < 2; round++, filter.setTaps(boost(12), { fade: 0 })) {
    const level = peak(through(filter, tone(48000, 60, 48000, 0, 0.9)).subarray(20000, 40000));
    expect([level <= 0.9, level > 0.88]).toEqual([true, true]);
  }
});

test('the paths into an output count together, and upsampling keeps the level', () => {
  const matrix = { inputs: 2, outputs: 2 };
  const outputs = convolve([impulse(1), impulse(1).map((one) => -one)], [[3], [1], [-1], [0]], { normalize, matrix });
  expect(outputs.map(([sample]) => sample)).toEqual([1, 0.25].map((level) => expect.closeTo(level, 5)));
  const taps = designLowpass({ sampleRate: 48000, passband: 6000, stopband: 8000 });
  expect(peak(upfirdn(taps, tone(2000, 100, 16000), 3, 1, { normalize }).subarray(1000, 5000))).toBeCloseTo(1, 3);
  expectRefusal(() => createFilter({ taps, normalize: 'max' }), 'invalid-option', /true, false, 'peak'/);
});
