import { createFilterBank, createFilterBankNode, designLowpass } from 'binfold';
import { expect, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { errorDb, exactBand, fitTone, join, largestStep, noise, peak, reverb, tone } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

const TAPS = designLowpass({ sampleRate: 48000, passband: 300, stopband: 700 });
const BANDS = [1000, 5000].map((frequency) => ({ frequency, decimation: 16, taps: TAPS }));
const interleaved = ([inPhase, quadrature]) => [...inPhase].flatMap((value, frame) => [value, quadrature[frame]]);

function collect(node) {
  const chunks = [];
  node.onchunk = (chunk) => chunks.push(chunk);
  return (band) => ({
    first: chunks.find((chunk) => chunk.band === band)?.frame,
    data: join(chunks.filter((chunk) => chunk.band === band).map(({ data }) => data)),
  });
}

test('other bands are the same to the bit, and a new one follows the defining sum from the present frame on', () => {
  const signal = noise(60000);
  const [plain, changing] = [0, 1].map(() => createFilterBank({ sampleRate: 48000, bands: BANDS }));
  const answers = [changing.process(signal.subarray(0, 50001))];
  expect(changing.addBand({ frequency: 7777.7, decimation: 12, taps: TAPS })).toBe(2);
  changing.removeBand(0);
  answers.push(changing.process(signal.subarray(50001)), changing.flush());
  const part = (band, list) => join(list.filter((answer) => answer[band]).map((answer) => answer[band][1]));
  expect(part(1, answers)).toEqual(part(1, [plain.process(signal), plain.flush()]));
  expect(part(0, answers.slice(1))).toHaveLength(0);
  expect(
    errorDb(part(2, answers), exactBand(TAPS, [signal], 7777.7 / 48000, 12)[1].subarray(Math.ceil(50001 / 12))),
  ).toBeLessThan(-115);
  expectRefusal(() => changing.retune(0, 100), 'invalid-option', /removed/);
  expect(changing.addBand(BANDS[0])).toBe(0);
});

test('taps that reach further back than the record begin later, and are exact all the same', () => {
  const [signal, taps] = [noise(70000), reverb(20000)];
  const bank = createFilterBank({ sampleRate: 48000, bands: BANDS, latencyBudget: 0.02 });
  bank.process(signal.subarray(0, 40000));
  bank.addBand({ frequency: 300, decimation: 100, taps });
  const actual = join([bank.process(signal.subarray(40000)), bank.flush()].map((answer) => answer[2][0]));
  expect(actual.length).toBeGreaterThan(300);
  expect(errorDb(actual, exactBand(taps, [signal], 300 / 48000, 100)[0].subarray(-actual.length))).toBeLessThan(-115);
});

test("a band that the bank's latency cannot hold is refused, naming the budget that would", () => {
  const [options, narrow] = [
    { sampleRate: 48000, bands: [{ frequency: 0, bandwidth: 2000, decimation: 8 }] },
    { frequency: 0, bandwidth: 200, decimation: 64 },
  ];
  const bank = createFilterBank(options);
  const { message } = expectRefusal(() => bank.addBand(narrow), 'latency-budget');
  expect(bank.plan.stages).toHaveLength(1);
  const latencyBudget = Number(/at least ([\d.]+)/.exec(message)[1]);
  const roomy = createFilterBank({ ...options, latencyBudget });
  expect([roomy.addBand(narrow), roomy.plan.latency <= latencyBudget]).toEqual([1, true]);
});

test("on a node, a new band's chunks have their place in the sum, and its audio fades in and out", async () => {
  const node = await createFilterBankNode(simulatedContext(), { bands: BANDS, outputs: 3 });
  const [chunksOf, signal] = [collect(node), tone(128 * 300, 9000, 48000)];
  const band = { frequency: 9000, decimation: 16, taps: TAPS, outputFrequency: 100 };
  const listen = (from, to) =>
    join(
      Array.from(
        { length: to - from },
        (_, index) => node.run(128, signal.subarray(128 * (from + index))) && node.outputs[2][0].slice(),
      ),
    );
  listen(0, 100);
  expect(await node.addBand(band)).toBe(2);
  await expect(node.addBand(band)).rejects.toThrow(/outputs: 4/);
  const heard = listen(100, 200);
  await node.removeBand(2);
  const rest = listen(200, 300);
  const { first, data } = chunksOf(2);
  expect(first).toBe(800);
  expect(
    errorDb(data, interleaved(exactBand(TAPS, [signal], 9000 / 48000, 16)).slice(1600, 1600 + data.length)),
  ).toBeLessThan(-115);
  expect(fitTone(heard.subarray(1000), 100, 48000).level).toBeCloseTo(1, 2);
  expect(largestStep(join([Float32Array.of(0), heard, rest]))).toBeLessThan(0.016);
  expect(peak(rest.subarray(480))).toBe(0);
});

test('a node takes I and Q from a stereo input, and plays a band at unit gain', async () => {
  const node = await createFilterBankNode(simulatedContext(), {
    input: 'complex',
    bands: [-5000, 5000].map((frequency) => ({ ...BANDS[0], frequency, outputFrequency: 1000 })),
  });
  const [chunksOf, parts] = [collect(node), [0, -Math.PI / 2].map((phase) => tone(12800, -5000, 48000, phase))];
  const heard = [];
  for (let at = 0; at < 12800; at += 128) {
    for (const [channel, part] of parts.entries()) node.inputs[0][channel].set(part.subarray(at, at + 128));
    node.step();
    heard.push(node.outputs[0][0].slice());
  }
  await node.flush();
  expect(errorDb(chunksOf(0).data, interleaved(exactBand(TAPS, parts, -5000 / 48000, 16)))).toBeLessThan(-115);
  expect(peak(chunksOf(1).data.subarray(400, 1200))).toBeLessThan(1e-4);
  expect(fitTone(join(heard).subarray(4800), 1000, 48000).level).toBeCloseTo(1, 2);
});

test('a listener gets every chunk from the moment it is added, however it was added and removed before', async () => {
  const node = await createFilterBankNode(simulatedContext(), { bands: BANDS });
  const [listener, controller] = [vi.fn(), new AbortController()];
  const add = (options) => node.addEventListener('chunk', listener, options);
  const remove = () => node.removeEventListener('chunk', listener);
  const steps = [
    [0, () => {}],
    [1, () => add({ once: true })],
    [0, () => [add({ once: true }), remove()]],
    [16, () => [add({ once: true }), remove(), add()]],
    [0, remove],
    [16, () => add({ signal: controller.signal })],
    [0, () => controller.abort()],
    [16, add],
    [16, () => [remove(), Object.assign(node, { onchunk: listener })]],
  ];
  node.run(7680);
  await settle();
  const counts = [];
  for (const [, step] of steps) {
    listener.mockClear();
    step();
    node.run(7680);
    await settle();
    counts.push(listener.mock.calls.length);
  }
  expect(counts).toEqual(steps.map(([count]) => count));
});
