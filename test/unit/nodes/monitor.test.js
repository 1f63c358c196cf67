import { createCaptureNode, resample } from 'binfold';
import { decodePcm } from 'binfold/io';
import { expect, test } from 'vitest';
import { FORMATS } from '../../../src/pcm/formats.js';
import { decibels, errorDb, join, largestDifference, noise, peak, tone } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { garbageOf } from '../support/garbage.js';

const createMonitor = (context, options) =>
  createCaptureNode(context, { sampleRate: 16000, monitor: true, ...options });

function collect(node) {
  const pieces = [];
  node.onchunk = ({ data }) => pieces.push(data);
  return pieces;
}

/** Compares the output, without its latency, with `resample` there and back. Returns the error in dB. */
function roundTripError(node, output, signal, sampleRate = 16000, options = {}) {
  const rate = node.context.sampleRate;
  const delay = Math.round(node.monitorLatency * rate);
  expect(node.monitorLatency * rate).toBeCloseTo(delay, 6);
  const padded = join([signal, new Float32Array(output.length)]);
  const expected = resample(resample(padded, rate, sampleRate, options), sampleRate, rate, options);
  expect(peak(output.subarray(0, delay))).toBe(0);
  return errorDb(output.subarray(delay), expected.subarray(0, output.length - delay));
}

test.each(
  [44100, 48000].flatMap((rate) => [
    ...[8000, 16000, 22050, 24000, 44100, 48000, 96000, 16000.5].map((sampleRate) => [rate, sampleRate, 128, {}]),
    [rate, 16000, 441, { quality: 'speech' }],
    [rate, 16000, 2048, { quality: 'best', backend: 'fft.js' }],
    [rate, 16000, 64, { latencyBudget: 0.1, method: 'overlap-save' }],
  ]),
)(
  'from %d to %d Hz in quanta of %d with %j, the output is resample there and back, late by monitorLatency',
  async (rate, sampleRate, quantum, options) => {
    const node = await createMonitor(simulatedContext(rate, quantum), { sampleRate, ...options });
    const signal = noise(6000);
    const error = roundTripError(node, node.run(10000, signal), signal, sampleRate, { quality: options.quality });
    expect(error).toBeLessThan(-110);
  },
);

test('with minimum phase, a low tone is late by monitorLatency', async () => {
  const node = await createMonitor(simulatedContext(44100), { phase: 'minimum' });
  const output = node.run(9600, tone(9600, 100, 44100));
  const delayed = tone(9600, 100, 44100, -2 * Math.PI * 100 * node.monitorLatency);
  expect(decibels(largestDifference(output.subarray(4800), delayed.subarray(4800)))).toBeLessThan(-75);
  expect(node.monitorLatency).toBeLessThan(0.002);
});

test('the chunks and the plan are the same as without a monitor, and a flush does not disturb the output', async () => {
  const signal = noise(12800);
  const [plain, monitored] = await Promise.all(
    [false, true].map(async (monitor) => {
      const node = await createMonitor(simulatedContext(44100), { monitor });
      const pieces = collect(node);
      const before = node.run(6400, signal);
      const flushing = node.flush({ pad: true });
      const output = join([before, node.run(6400, signal.subarray(6400))]);
      await Promise.all([flushing, node.flush()]);
      return { node, output, chunks: join(pieces) };
    }),
  );
  expect([monitored.chunks, monitored.node.plan]).toEqual([plain.chunks, plain.node.plan]);
  expect(roundTripError(monitored.node, monitored.output, signal)).toBeLessThan(-110);
});

test('input that arrives during a pause is not played, even as pre-roll', async () => {
  const [node, signal] = [await createMonitor(simulatedContext(), { preroll: 1 }), noise(3 * 3840)];
  const pieces = [node.run(3840, signal)];
  await node.pause();
  pieces.push(node.run(3840, signal.subarray(3840)));
  await node.resume();
  pieces.push(node.run(3840, signal.subarray(7680)));
  expect(roundTripError(node, join(pieces), signal.fill(0, 3840, 7680))).toBeLessThan(-110);
});

test.each(FORMATS)('the output is rounded and clipped as %s chunks are', async (format) => {
  const node = await createMonitor(simulatedContext(), { sampleRate: 48000, format });
  const pieces = collect(node);
  const signal = noise(1920).map((sample, frame) => 2 * sample * 0.995 ** frame);
  const output = node.run(1920, signal);
  await settle();
  const held = decodePcm(Buffer.concat(pieces.map(({ buffer }) => new Uint8Array(buffer))), format);
  expect([node.monitorLatency, largestDifference(output, held)]).toEqual([0, 0]);
});

test('each channel has its own output, and a downmix is played as mono', async () => {
  const outputsFor = async (options) => {
    const node = await createMonitor(simulatedContext(), options);
    for (const [channel, samples] of node.inputs[0].entries()) samples.fill(0.25 * (channel + 1));
    for (let quantum = 0; quantum < 30; quantum++) node.step();
    return node.outputs[0].map((samples) => Number(samples[0].toFixed(4)));
  };
  expect(await outputsFor({ channels: 3 })).toEqual([0.25, 0.5, 0.75]);
  expect(await outputsFor({ downmix: 1 })).toEqual([0.5]);
  expect(await outputsFor({ downmix: 'average' })).toEqual([0.375]);
});

test('a paused capture with a monitor and a pre-roll allocates nothing', async () => {
  const node = await createMonitor(simulatedContext(44100), { quality: 'speech', format: 'alaw', preroll: 0.3 });
  await node.pause();
  const run = (quanta) => {
    for (let quantum = 0; quantum < quanta; quantum++) {
      node.step();
    }
  };
  for (let round = 0; round < 40; round++) run(1000);
  expect(garbageOf(() => run(50_000)) / 50_000).toBeLessThan(4);
});

test("disposal releases the monitor's engines", async () => {
  const node = await createMonitor(simulatedContext());
  const { heap } = node.processor.runtime.engine.kernels;
  expect(heap.engines).toBe(3);
  node.dispose();
  expect(heap.engines).toBe(0);
});

test('a monitor that is not a boolean is refused, and connecting a capture without one names the option', async () => {
  await expect(createMonitor(simulatedContext(), { monitor: 'yes' })).rejects.toMatchObject({ option: 'monitor' });
  const node = await createCaptureNode(simulatedContext(), { sampleRate: 16000 });
  expect([node.numberOfOutputs, node.monitorLatency]).toEqual([0, 0]);
  expect(() => node.connect({})).toThrow(/monitor: true/);
});
