import { createFilterBank, createFilterBankNode } from 'binfold';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { errorDb, fitTone, join, largestStep, noise, peak, tone } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { lengths, sequences, someRuns } from '../support/model.js';

const bandsOf = (bandwidth, more) => [
  { frequency: 5000, bandwidth, decimation: 8, ...more },
  { frequency: 9000, bandwidth: 3000, decimation: 12 },
];
const widths = fc.constantFrom(800, 2000, 5000);

test('a stream goes on with the frames of a bank that had that width all along, and no other band changes', () => {
  const calls = sequences({ process: [4, lengths], processInto: [2, lengths], setBandwidth: [3, widths], flush: [1] });
  const holds = (latencyBudget, method, sequence) => {
    const create = (bandwidth) =>
      createFilterBank({ sampleRate: 48000, bands: bandsOf(bandwidth), latencyBudget, method });
    const [bank, plain] = [create(2000), create(2000)];
    /** `changes` has the first frame of each width. */
    let [inputs, outputs, changes] = [[], [], [[0, 2000]]];
    for (const [name, size] of [...sequence, ['flush']]) {
      if (name === 'setBandwidth') {
        bank.setBandwidth(0, size);
        changes.push([join(outputs).length, size]);
        continue;
      }
      const input = noise(size ?? 0, inputs.length + 1);
      const arrays = [0, 1].map((band) => [0, 1].map(() => new Float32Array(bank.maxOutputFrames(input.length, band))));
      const result =
        name === 'processInto'
          ? Array.from(bank.processInto(input, arrays), (frames, band) =>
              arrays[band].map((part) => part.slice(0, frames)),
            )
          : bank[name](input);
      expect(result[1]).toEqual(plain[name === 'flush' ? name : 'process'](input)[1]);
      inputs.push(input);
      outputs.push(result[0][1]);
      if (name !== 'flush') continue;
      const actual = join(outputs);
      const exact = changes
        .map(([, width]) => create(width))
        .map((other) => join([other.process(join(inputs))[0][1], other.flush()[0][1]]));
      expect(actual.length).toBe(exact.at(-1).length);
      // Frames that were due by a change, but had not gone out, may have either width.
      const fits = (sample, frame) =>
        changes.some(
          ([first], index) =>
            first <= frame &&
            (index === changes.length - 1 || changes[index + 1][0] > frame || changes[index + 1][0] === first) &&
            Math.abs(sample - exact[index][frame]) < 1e-5,
        );
      expect(
        actual.findIndex(
          (sample, frame) =>
            !fits(sample, frame) &&
            !exact.some((samples) => changes.length > 2 && Math.abs(sample - samples[frame]) < 1e-5),
        ),
      ).toBe(-1);
      [inputs, outputs, changes] = [[], [], [[0, changes.at(-1)[1]]]];
    }
  };
  fc.assert(
    fc.property(fc.constantFrom(0.025, 0.08), fc.constantFrom('auto', 'auto', 'direct'), calls, holds),
    someRuns(0.2),
  );
});

test('the phase that retuning left is kept, and a width that does not fit changes nothing', () => {
  const bank = createFilterBank({ sampleRate: 48000, bands: bandsOf(2000), latencyBudget: 0.03 });
  const signal = tone(40000, 5123, 48000);
  bank.process(signal.subarray(0, 7001));
  bank.retune(0, 5123);
  const [before] = bank.process(signal.subarray(7001, 20003));
  expectRefusal(() => bank.setBandwidth(0, 50), 'latency-budget', /at least/);
  expectRefusal(() => bank.setBandwidth(0, 9000), 'invalid-option', /at most 5940 Hz/);
  expectRefusal(() => bank.setBandwidth(2, 900), 'invalid-option', /index/);
  bank.setBandwidth(0, 900);
  const [after] = bank.process(signal.subarray(20003));
  for (const part of [0, 1]) expect(peak(after[part].map((sample) => sample - before[part].at(-1)))).toBeLessThan(1e-4);
});

test.each([0.025, 0.1])(
  'on a node with a budget of %f s, a tone stays within 3 dB while the width changes',
  async (latencyBudget) => {
    const create = () =>
      createFilterBankNode(simulatedContext(), { bands: bandsOf(2000, { outputFrequency: 3000 }), latencyBudget });
    const [node, plain, signal] = [await create(), await create(), tone(128 * 900, 5290, 48000)];
    const [chunks, others, heard] = [[[], []], [[], []], []];
    node.onchunk = ({ band, data }) => chunks[band].push(data);
    plain.onchunk = ({ band, data }) => others[band].push(data);
    let at = 0;
    const run = (quanta) => {
      heard.push(node.run(128 * quanta, signal.subarray(at, at + 128 * quanta)));
      at += 128 * quanta;
    };
    run(100);
    for (const [index, width] of [800, 5000, 900, 3000, 1000, 1100, 4000, 800].entries()) {
      await node.setBandwidth(0, width);
      run([37, 1, 5, 60][index % 4]);
    }
    run(900 - at / 128);
    plain.run(at, signal);
    await settle();
    const audio = join(heard).subarray(9600);
    const levels = Array.from(
      { length: 400 },
      (_, index) => Math.hypot(...audio.subarray(240 * index, 240 * index + 480)) / Math.sqrt(240),
    );
    expect([Math.min(...levels) > 0.71, Math.max(...levels) < 1.41, largestStep(audio) < 0.5]).toEqual([
      true,
      true,
      true,
    ]);
    const parts = join(chunks[0]).subarray(1000);
    expect(
      peak(parts.map((sample, index) => (index % 2 ? 0 : Math.hypot(sample, parts[index + 1]) - 0.5))),
    ).toBeLessThan(0.01);
    expect(Math.abs(chunks[0].length - others[0].length)).toBeLessThan(5);
    expect(errorDb(join(chunks[1]), join(others[1]))).toBe(-400);
    await node.removeBand(0);
    expect(peak(node.run(4800, signal).subarray(1000))).toBe(0);
  },
);

test.each([
  [false, 2800],
  [true, 500],
])('with invert %s, a tone 500 Hz below its carrier is heard at %i Hz', async (invert, frequency) => {
  const band = { frequency: 10000 - 1650, bandwidth: 2700, decimation: 8, outputFrequency: 1650, invert };
  const node = await createFilterBankNode(simulatedContext(), { bands: [band] });
  for (const width of [2700, 2500]) {
    await node.setBandwidth(0, width);
    expect(fitTone(node.run(9600, tone(9600, 9500, 48000)).subarray(4800), frequency, 48000).level).toBeCloseTo(1, 1);
  }
});
