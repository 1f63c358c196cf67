import { createResampler, resample } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { cut, errorDb, join, noise } from '../../support/signals.js';

test.each([
  [48000, 16000, undefined],
  [44100, 48000, undefined],
  [48000, 47999, undefined],
  [8000, 24000, 'polyphase-fft'],
  [8000, 24000, 'overlap-add'],
])('streams from %i to %i Hz that take turns leave each other alone (method %s)', (inputRate, outputRate, method) => {
  const create = () => createResampler({ inputRate, outputRate, method });
  const first = create();
  // The one that filled the common room goes, and what users do to its plan is their own affair.
  first.plan.stages[0].blockSize = 7;
  const streams = [create(), create(), create()];
  first.dispose();
  const signals = streams.map((_, seed) => noise(9000, seed + 1));
  const turns = signals.map((signal) => cut(signal, [100, 2500, 1]));
  const answers = turns[0].map((_, turn) => streams.map((stream, index) => stream.process(turns[index][turn])));
  for (const [index, stream] of streams.entries()) {
    const expected = resample(signals[index], inputRate, outputRate, { backend: 'fft.js' });
    expect(errorDb(join([...answers.map((answer) => answer[index]), stream.flush()]), expected)).toBeLessThan(-115);
  }
});

test('what is kept for kinds of stream that are gone is bounded', () => {
  const kept = createResampler({ inputRate: 2, outputRate: 1 });
  for (let step = 1; step <= 300; step++)
    createResampler({ inputRate: 48000, outputRate: 16000 + step, quality: 'speech' }).dispose();
  expect(kept.converter.kernels.heap.samples.byteLength).toBeLessThan(5e6);
});
