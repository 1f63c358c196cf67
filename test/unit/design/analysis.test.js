import { analyzeBlockFilter, multiplicationsPerOutput } from 'binfold/analysis';
import { createFilter, planFilter } from 'binfold/dsp';
import { describe, expect, test } from 'vitest';
import { filterCoefficients } from '../../../src/coefficients/chunks.js';
import { loadFilterEngine } from '../../../src/prepare/engine.js';
import { expectRefusal } from '../../support/expectations.js';
import { decibels, gainAt, impulse, join, largestDifference, noise, through } from '../../support/signals.js';

/** The response of each phase, with the block's delay, gathered from impulses at every phase. */
function measureResponses(filter, blockSize, length) {
  const responses = Array.from({ length: blockSize }, () => new Float64Array(length));
  for (let at = 4 * blockSize; at < 5 * blockSize; at++) {
    const output = filter(impulse(20 * blockSize, at));
    for (let age = 0; age < length; age++) {
      const frame = at + age - (blockSize - 1);
      responses[frame % blockSize][age] = output[frame];
    }
  }
  return join(responses);
}

describe.each(['overlap-save', 'overlap-add'])('%s', (method) => {
  const taps = noise(21);

  test('impulses through a running plan give the predicted responses', () => {
    const stream = createFilter({ taps, method, blockSize: 12, partitions: 1 });
    const { impulseResponses, worstErrorDb } = analyzeBlockFilter({ taps, ...stream.plan.stages[0] });
    const measured = measureResponses((signal) => through(stream, signal), 12, impulseResponses[0].length);
    expect(largestDifference(measured, join(impulseResponses))).toBeLessThan(1e-6);
    expect(worstErrorDb).toBeLessThan(-250);
  });

  test('so do impulses through an engine whose transform is too short', () => {
    const sound = planFilter({ taps, method, blockSize: 20, partitions: 1 });
    const plan = { ...sound, stages: [{ ...sound.stages[0], fftSize: 32 }] };
    const filter = (signal) => {
      const output = new Float32Array(signal.length);
      const coefficients = filterCoefficients(plan, [Float64Array.from(taps)]);
      loadFilterEngine({ plan, routing: { inputs: 1, outputs: 1, rows: 1 }, coefficients }).process(
        [signal],
        0,
        signal.length,
        [output],
        0,
      );
      return output;
    };
    const { impulseResponses, worstErrorDb } = analyzeBlockFilter({ taps, ...plan.stages[0] });
    // What wraps around comes out before the block's delay is over, and the engine's transforms wrap with a change of sign.
    const predicted = impulseResponses.map((response) => response.map((tap, age) => (age < 19 ? -tap : tap)));
    expect(largestDifference(measureResponses(filter, 20, 51), join(predicted))).toBeLessThan(1e-6);
    expect(worstErrorDb).toBeGreaterThan(0);
  });

  test('a tone comes out as the distortion and aliasing functions say', () => {
    const analysis = analyzeBlockFilter({ taps, method, blockSize: 8, fftSize: 25, spectrumBits: 4, twiddleBits: 5 });
    const functions = [analysis.distortion(64), ...analysis.aliasing(64)];
    for (const [alias, { real, imaginary }] of functions.entries()) {
      // The part of the output at point 40, for a complex tone `alias` eighths of a cycle below it.
      const turn = (frame, age) => 2 * Math.PI * ((40 / 128 - alias / 8) * (frame - age) - (40 / 128) * frame);
      const part = (wave) =>
        analysis.impulseResponses.reduce(
          (sum, response, phase) => sum + response.reduce((inner, tap, age) => inner + tap * wave(turn(phase, age)), 0),
          0,
        ) / 8;
      expect([real[40], imaginary[40]]).toEqual([
        expect.closeTo(part(Math.cos), 10),
        expect.closeTo(part(Math.sin), 10),
      ]);
    }
    expect(functions.length).toBe(8);
  });

  test('the frequency responses and the worst error follow from the impulse responses', () => {
    const analysis = analyzeBlockFilter({ taps, method, blockSize: 8, fftSize: 28, spectrumBits: 6 });
    const errors = analysis.impulseResponses.flatMap((response) => {
      const difference = response.map((tap, age) => tap - (taps[age - 7] ?? 0));
      return Array.from({ length: 500 }, (_, point) => gainAt(difference, point, 998));
    });
    expect(analysis.frequencyResponses(10)[3].gainDb[7]).toBeCloseTo(
      decibels(gainAt(analysis.impulseResponses[3], 7, 20)),
      8,
    );
    expect(Math.abs(analysis.worstErrorDb - decibels(Math.max(...errors)))).toBeLessThan(0.2);
  });
});

test('impossible sizes are refused', () => {
  const filter = { taps: [1, 1], method: 'overlap-save' };
  expectRefusal(
    () => analyzeBlockFilter({ ...filter, blockSize: 8, fftSize: 4 }),
    'invalid-option',
    /fftSize is 4.* from 8/,
  );
  expectRefusal(() => analyzeBlockFilter({ ...filter, blockSize: 8192, fftSize: 16384 }), 'limit-exceeded', /smaller/);
  expectRefusal(
    () => multiplicationsPerOutput({ method: 'overlap-save', tapCount: 100, blockSize: 100, fftSize: 128 }),
    'block-condition',
    /Use 199/,
  );
  expectRefusal(
    () =>
      multiplicationsPerOutput({
        method: 'polyphase-fft',
        tapCount: 1296,
        up: 3,
        blockSize: 40,
        partitions: 2,
        inverseFfts: 'one',
      }),
    'block-condition',
    /Use 36 or 54/,
  );
});
