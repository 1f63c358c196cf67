/** Random sequences of calls on each stream, beside a plain oracle. */
import {
  createFilter,
  createFilterBank,
  createPcmConverter,
  createRateBridge,
  createResampler,
  designLowpass,
  resample,
} from 'binfold/dsp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BACKENDS, expectRefusal } from '../../support/expectations.js';
import { exactBand, exactUpfirdn, join, largestDifference, noise } from '../../support/signals.js';
import { expectAmong, lengths, seeds, sequences, someRuns, watchHeap } from '../support/model.js';

const CALLS = {
  process: [4, lengths, seeds],
  processInto: [2, lengths, seeds],
  inPlace: [4, lengths, seeds],
  flush: [1],
  reset: [1],
};
const backends = fc.constantFrom('simd', ...BACKENDS);
const budgets = fc.constantFrom(undefined, 0.02, 0.1);
const tapCounts = fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 9, max: 600 }));
const tapsOf = (count, seed) => noise(count, seed).map((tap) => tap / Math.sqrt(count));

const sentinel = createFilter({ taps: [1] });

function call(stream, name, input) {
  if (name === 'process') return stream.process(input);
  const output = new Float32Array(Math.max(input.length, stream.maxOutputFrames(input.length))).fill(9);
  output.set(input);
  return output.subarray(0, stream.processInto(name === 'inPlace' ? output.subarray(0, input.length) : input, output));
}

/** `play` drives the stream. Afterwards it must refuse calls, and have given all its memory back. */
function withStream(create, play, refused = ['process', 'flush', 'reset']) {
  const expectFreed = watchHeap(sentinel.converter.engine);
  const stream = create();
  try {
    play(stream);
  } finally {
    stream.dispose();
  }
  stream[Symbol.dispose]();
  for (const name of refused) expectRefusal(() => stream[name](new Float32Array(1)), 'disposed');
  expectFreed();
}

test('a filter', () => {
  const ratios = fc.constantFrom([1, 1], [1, 1], [3, 1], [1, 2], [3, 2]);
  const calls = sequences({ ...CALLS, setTaps: [3, tapCounts, seeds, fc.constantFrom(0, 0.001)] });
  const holds = (backend, latencyBudget, [up, down], count, sequence) => {
    // The taps that may still be heard.
    let heard = [tapsOf(count, 1)];
    let [input, emitted] = [new Float32Array(0), 0];
    const exact = () => heard.map((taps) => exactUpfirdn(taps, input, up, down));
    withStream(
      () => createFilter({ taps: heard[0], up, down, backend, latencyBudget }),
      (stream) => {
        for (const [name, size, seed, fade] of [...sequence, ['flush']]) {
          if (name === 'setTaps') {
            heard = [...(input.length > 0 ? heard : []), tapsOf(size, seed)];
            stream.setTaps(heard.at(-1), { fade });
          } else if (name === 'flush' || name === 'reset') {
            const [rest, candidates] = [stream[name](), exact()];
            if (rest) expectAmong(rest, candidates, emitted);
            if (rest && heard.length === 1) expect(emitted + rest.length).toBe(Math.max(emitted, candidates[0].length));
            [input, emitted, heard] = [new Float32Array(0), 0, heard.slice(-1)];
          } else {
            input = join([input, noise(size, seed)]);
            const output = call(stream, name, noise(size, seed));
            expectAmong(output, exact(), emitted);
            emitted += output.length;
            // That is longer than a fade.
            if (output.length > 150 && heard.length > 1) heard.shift();
          }
        }
      },
    );
  };
  fc.assert(fc.property(backends, budgets, ratios, tapCounts, calls, holds), someRuns(0.4));
});

test('a resampler', () => {
  const rates = fc.constantFrom([48000, 16000], [44100, 48000], [8000, 24000], [1000, 47999], [8000, 8000]);
  const holds = (backend, [inputRate, outputRate], sequence) =>
    withStream(
      () => createResampler({ inputRate, outputRate, backend, quality: 'speech' }),
      (stream) => {
        let [inputs, outputs] = [[], []];
        for (const [name, size, seed] of [...sequence, ['flush']]) {
          if (name === 'flush') {
            const expected = resample(join(inputs), inputRate, outputRate, { backend: 'fft.js', quality: 'speech' });
            const actual = join([...outputs, stream.flush()]);
            expect(actual.length).toBe(expected.length);
            expectAmong(actual, [expected], 0, 1e-4);
          } else if (name === 'reset') {
            stream.reset();
          } else {
            inputs.push(noise(inputRate < 8000 ? size >> 3 : size, seed));
            outputs.push(call(stream, name, inputs.at(-1)));
            continue;
          }
          [inputs, outputs] = [[], []];
        }
      },
    );
  fc.assert(fc.property(backends, rates, sequences(CALLS, 8), holds), someRuns(0.25));
});

test('a resampler whose ratio changes', () => {
  const options = { inputRate: 8000, outputRate: 8000, outputRateRange: [6000, 10000], quality: 'speech' };
  const changes = [3, fc.constantFrom(6000, 7999.5, 10000), fc.constantFrom(0, 0.1)];
  const holds = (backend, sequence) =>
    withStream(
      () => createResampler({ ...options, backend }),
      (stream) => {
        // Each take is held against a new stream, which has no past and never works in place.
        let [rate, plain] = [8000, undefined];
        let [actual, expected] = [[], []];
        for (const [name, first, second] of [['reset'], ...sequence, ['flush']]) {
          if (name === 'setOutputRate') {
            rate = first;
            for (const each of [stream, plain]) each.setOutputRate(rate, { ramp: second });
          } else if (name === 'flush' || name === 'reset') {
            const rest = stream[name]();
            if (rest)
              expect(largestDifference(join([...actual, rest]), join([...expected, plain.flush()]))).toBeLessThan(1e-4);
            plain = createResampler({ ...options, backend: 'fft.js' });
            plain.setOutputRate(rate, { ramp: 0 });
            [actual, expected] = [[], []];
          } else {
            actual.push(call(stream, name, noise(first, second)));
            expected.push(plain.process(noise(first, second)));
          }
        }
      },
    );
  fc.assert(fc.property(backends, sequences({ ...CALLS, setOutputRate: changes }, 8), holds), someRuns(0.2));
});

test('a rate bridge', () => {
  const holds = (backend, frameSize, sequence) => {
    const process = ([samples]) => samples.reverse();
    const options = { sampleRate: 44100, innerRate: 16000, frameSize, backend, quality: 'speech', process };
    const inOneCall = (input) => {
      const [bridge, output] = [createRateBridge(options), new Float32Array(input.length)];
      bridge.processInto(input, output);
      bridge.dispose();
      return output;
    };
    const play = (bridge) => {
      let [inputs, outputs] = [[], []];
      for (const [name, size, seed] of [...sequence, ['reset']]) {
        if (name === 'reset') {
          expect(largestDifference(join(outputs), inOneCall(join(inputs)))).toBeLessThan(1e-5);
          bridge.reset();
          [inputs, outputs] = [[], []];
        } else {
          inputs.push(noise(size, seed));
          outputs.push(noise(size, seed + (name === 'inPlace' ? 0 : 1)));
          expect(bridge.processInto((name === 'inPlace' ? outputs : inputs).at(-1), outputs.at(-1))).toBe(size);
        }
      }
    };
    withStream(() => createRateBridge(options), play, ['processInto', 'reset']);
  };
  const { processInto, inPlace, reset } = CALLS;
  const calls = sequences({ processInto, inPlace, reset }, 8);
  fc.assert(fc.property(backends, fc.constantFrom(1, 160, 512), calls, holds), someRuns(0.2));
});

test('a converter', () => {
  const sides = { from: { sampleRate: 8000, format: 'int16' }, to: { sampleRate: 11025, format: 'float32' } };
  const holds = (backend, sequence) =>
    withStream(
      () => createPcmConverter({ ...sides, backend }),
      (converter) => {
        let [inputs, outputs] = [[], []];
        for (const [name, size, seed] of [...sequence, ['flush']]) {
          if (name === 'process') {
            inputs.push(Uint8Array.from(noise(size, seed), (sample) => 127 * sample));
            outputs.push(converter.process(inputs.at(-1)));
            continue;
          }
          const bytes = join(inputs);
          if (name === 'flush' && bytes.length % 2 === 1)
            expectRefusal(() => converter.flush(), 'invalid-audio', /middle of a frame/);
          const samples = Float32Array.from(
            new Int16Array(bytes.buffer, 0, bytes.length >> 1),
            (level) => level / 32768,
          );
          if (name === 'reset') converter.reset();
          else
            expect(
              largestDifference(join([...outputs, converter.flush()]), resample(samples, 8000, 11025)),
            ).toBeLessThan(1e-5);
          [inputs, outputs] = [[], []];
        }
      },
    );
  fc.assert(
    fc.property(backends, sequences({ process: CALLS.process, flush: [1], reset: [1] }, 8), holds),
    someRuns(0.2),
  );
});

function callBank(bank, name, input) {
  if (name === 'process') return bank.process(input);
  const room = Math.max(input.length, bank.maxOutputFrames(input.length));
  const outputs = bank.plan.stages.map(() => [new Float32Array(room), new Float32Array(room)]);
  outputs[0][0].set(input);
  const written = bank.processInto(name === 'inPlace' ? outputs[0][0].subarray(0, input.length) : input, outputs);
  return outputs.map((parts, band) => parts.map((part) => part.subarray(0, written[band])));
}

const magnitudes = ([inPhase, quadrature]) => inPhase.map((value, frame) => Math.hypot(value, quadrature[frame]));

test('a bank', () => {
  const taps = designLowpass({ sampleRate: 48000, passband: 1000, stopband: 5000, attenuation: 60 });
  const frequencies = fc.integer({ min: -20000, max: 20000 });
  const changes = {
    retune: [2, fc.nat(3), frequencies],
    addBand: [2, fc.constantFrom(1, 4, 7), frequencies],
    removeBand: [2, fc.nat(3)],
  };
  const holds = (backend, latencyBudget, sequence) => {
    /** A removed band leaves a hole. */
    const bands = [1, 6].map((decimation) => ({ frequency: 3000, decimation, emitted: 0 }));
    let input = new Float32Array(0);
    const check = (answers, isLast) => {
      expect(answers).toHaveLength(bands.length);
      for (const [index, answer] of answers.entries()) {
        const band = bands[index];
        if (!band) expect(answer[0]).toHaveLength(0);
        if (!band) continue;
        const expected = exactBand(taps, [input], band.frequency / 48000, band.decimation);
        // Retuning keeps the phase continuous, so it leaves that of the defining sum.
        const parts = (samples) => (band.retuned ? [magnitudes(samples)] : samples);
        for (const [part, samples] of parts(answer).entries())
          expectAmong(samples, [parts(expected)[part]], band.emitted);
        band.emitted += answer[0].length;
        if (isLast) expect(band.emitted).toBe(expected[0].length);
      }
    };
    const play = (bank, [name, first, second]) => {
      if (name === 'addBand') {
        const index = bands.includes(undefined) ? bands.indexOf(undefined) : bands.length;
        expect(bank.addBand({ frequency: second, decimation: first, taps })).toBe(index);
        bands[index] = { frequency: second, decimation: first, emitted: Math.ceil(input.length / first) };
      } else if (name in changes && !bands[first]) {
        expectRefusal(() => bank[name](first, second), 'invalid-option');
      } else if (name in changes) {
        bank[name](first, second);
        bands[first] =
          name === 'retune' ? { ...bands[first], frequency: second, retuned: input.length > 0 } : undefined;
      } else if (name === 'flush' || name === 'reset') {
        const rest = bank[name]();
        if (rest) check(rest, true);
        input = new Float32Array(0);
        for (const band of bands.filter(Boolean)) Object.assign(band, { emitted: 0, retuned: false });
      } else {
        input = join([input, noise(first, second)]);
        check(callBank(bank, name, noise(first, second)));
      }
    };
    withStream(
      () =>
        createFilterBank({
          sampleRate: 48000,
          bands: bands.map(({ frequency, decimation }) => ({ frequency, decimation, taps })),
          backend,
          latencyBudget,
        }),
      (bank) => {
        for (const step of [...sequence, ['flush']]) play(bank, step);
      },
    );
  };
  fc.assert(fc.property(backends, budgets, sequences({ ...CALLS, ...changes }, 12), holds), someRuns(0.4));
});
