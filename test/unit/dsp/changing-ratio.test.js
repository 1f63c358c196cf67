import { createResampler } from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import { cut, decibels, join, largestDifference, peak, through, tone } from '../../support/signals.js';
import { someRuns } from '../support/model.js';

const SPAN = 3000;

/** The input time of each output frame, by summing the rate over the input. It is linear within each frame. */
function outputTimes(inputRate, firstRate, changes) {
  const times = [];
  let [rate, due] = [firstRate, 0];
  for (const [index, [target, ramp]] of changes.entries()) {
    if (ramp === 0) rate = target;
    const slope = ramp && (target - rate) / ramp;
    for (let frame = 0; frame < SPAN; frame++) {
      const change = frame < ramp ? slope : 0;
      const area = (part) => (part * (rate + (change * part) / 2)) / inputRate;
      while (times.length < due + area(1) - 1e-7) {
        let part = 0;
        for (let round = 0; round < 6; round++) part += ((times.length - due - area(part)) * inputRate) / rate;
        times.push(index * SPAN + frame + part);
      }
      due += area(1);
      rate += change;
    }
  }
  return times;
}

test('while the ratio moves, a tone stays as clean as the preset, and no frame is lost', () => {
  const rates = fc.constantFrom([48000, 48000], [44100, 16000], [8000, 48000], [96000, 8000]);
  const change = fc.tuple(fc.integer({ min: 75, max: 125 }), fc.constantFrom(0, 10, 1000, 5000));
  const holds = ([inputRate, outputRate], percents, lengths, [quality, limit], backend) => {
    const changes = percents.map(([percent, ramp]) => [(outputRate * percent) / 100, ramp]);
    const stream = createResampler({
      inputRate,
      outputRate,
      outputRateRange: [0.75 * outputRate, 1.25 * outputRate],
      quality,
      backend,
    });
    const [length, cycles] = [SPAN * changes.length, (0.2 * Math.min(inputRate, 0.75 * outputRate)) / inputRate];
    const at = (time) => Math.sin(2 * Math.PI * cycles * time) * Math.sin((Math.PI * time) / length) ** 6;
    const pieces = changes.flatMap(([rate, ramp], index) => {
      stream.setOutputRate(rate, { ramp: ramp / inputRate });
      return cut(
        Float32Array.from({ length: SPAN }, (_, frame) => at(index * SPAN + frame)),
        lengths,
      ).map((piece) => stream.process(piece));
    });
    const [actual, expected] = [join([...pieces, stream.flush()]), outputTimes(inputRate, outputRate, changes).map(at)];
    // Where the sum is a whole number, rounding may go either way.
    expect(Math.abs(actual.length - expected.length - 0.5)).toBe(0.5);
    expect(decibels(largestDifference(actual.subarray(0, expected.length), expected))).toBeLessThan(limit);
  };
  const presets = fc.constantFrom(['speech', -100], ['high', -118]);
  const lengths = fc.constantFrom([128], [3000], [1, 441]);
  fc.assert(
    fc.property(
      rates,
      fc.array(change, { minLength: 2, maxLength: 4 }),
      lengths,
      presets,
      fc.constantFrom(...BACKENDS),
      holds,
    ),
    someRuns(0.3),
  );
});

test('no alias comes in at the lowest rate, which a reset keeps', () => {
  const stream = createResampler({ inputRate: 48000, outputRate: 16000, outputRateRange: [12000, 20000] });
  stream.setOutputRate(12000, { ramp: 1 });
  stream.reset();
  const output = through(stream, tone(48000, 6100, 48000));
  expect(output.length).toBe(12000);
  expect(decibels(peak(output.subarray(1000, -1000)))).toBeLessThan(-120);
});

test('a rate outside the range is refused', () => {
  const options = { inputRate: 8000, outputRate: 8000 };
  expectRefusal(() => createResampler(options).setOutputRate(8001), 'invalid-option', /outputRateRange/);
  expectRefusal(
    () => createResampler({ ...options, outputRateRange: [7000, 9000] }).setOutputRate(9001),
    'invalid-option',
    /7000 to 9000/,
  );
  for (const outputRateRange of [0.25, [0.75, 1.25], [8100, 9000]])
    expectRefusal(() => createResampler({ ...options, outputRateRange }), 'invalid-option', /outputRateRange/);
});
