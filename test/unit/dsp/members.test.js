import {
  convolve,
  createFilter,
  createFilterBank,
  createFilterNode,
  createPcmConverter,
  createPcmStream,
  createRateBridge,
  createResampler,
  resample,
} from 'binfold';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { errorDb, noise, peak, reverb, tone } from '../../support/signals.js';
import { simulatedContext } from '../../support/simulated-context.js';
import { garbageOf } from '../support/garbage.js';

const BANDS = [{ frequency: 1000, bandwidth: 2000, decimation: 8 }];
const PCM = { from: { sampleRate: 8000, format: 'float32' }, to: { sampleRate: 16000, format: 'float32' } };
const STREAMS = {
  filter: () => createFilter({ taps: reverb(5000) }),
  resampler: () => createResampler({ inputRate: 44100, outputRate: 16000 }),
  bank: () => createFilterBank({ sampleRate: 48000, bands: BANDS }),
  bridge: () => createRateBridge({ sampleRate: 44100, innerRate: 48000, frameSize: 480, process() {} }),
};

test.each(Object.keys(STREAMS))("a %s's processInto allocates nothing", (name) => {
  const [stream, input, output] = [STREAMS[name](), noise(128), new Float32Array(4096)];
  const outputs = name === 'bank' ? [[output, output.slice()]] : output;
  const run = (calls) => {
    for (let call = 0; call < calls; call++) stream.processInto(input, outputs);
  };
  for (let round = 0; round < 40; round++) run(1000);
  expect(garbageOf(() => run(100_000)) / 100_000).toBeLessThan(4);
});

test('like objects have like members', async () => {
  const { bridge, ...others } = STREAMS;
  for (const stream of [
    ...Object.values(others).map((create) => create()),
    createPcmConverter(PCM),
    createPcmStream(PCM),
  ])
    expect(stream.latency).toBe(stream.plan.latency);
  expect(bridge().plans.map(({ filterDelay }) => filterDelay > 0)).toEqual([true, true]);
  const node = await createFilterNode(simulatedContext(), { taps: [1] });
  node[Symbol.dispose]();
  expect(node.step()).toBe(false);
});

test('whatever takes a signal takes a Float64Array, but no output is one', () => {
  const [single, double] = [noise(900), new Float64Array(noise(900))];
  const calls = [
    (signal) => convolve(signal, [1, 2]),
    (signal) => resample([signal, single], 3, 2),
    (signal) => STREAMS.filter().process(signal),
    (signal) => STREAMS.bank().process(signal),
    (signal) => createPcmConverter(PCM).process(signal),
  ];
  for (const call of calls) expect(call(double)).toEqual(call(single));
  expectRefusal(() => STREAMS.filter().processInto(single, double), 'invalid-audio', /Float32Array/);
});

test.each([
  [1000, 500, 'linear'],
  [44100, 48000, 'linear'],
  [48000, 16000.5, 'minimum'],
])("from %f to %f Hz with %s phase, edges: 'hold' keeps a constant", (from, to, phase) => {
  for (const frames of [3, 900])
    expect(
      peak(
        resample(new Float32Array(frames).fill(100), from, to, { edges: 'hold', phase }).map((sample) => sample - 100),
      ),
    ).toBeLessThan(1e-3);
});

test.each([48, 4800])("edges: 'loop' keeps %i frames of whole periods whole", (frames) => {
  const looped = resample(tone(frames, 1000, 48000, 1, 0.8), 48000, 16000, { edges: 'loop' });
  expect(errorDb(looped, tone(frames / 3, 1000, 16000, 1, 0.8))).toBeLessThan(-110);
});
