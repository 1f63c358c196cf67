import {
  createCaptureNode,
  createFilterBankNode,
  createFilterNode,
  createPlayerNode,
  designLowpass,
  resample,
} from 'binfold';
import { describe, expect, test, vi } from 'vitest';
import {
  errorDb,
  exactBand,
  exactUpfirdn,
  impulse,
  join,
  largestStep,
  noise,
  peak,
  reverb,
} from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { garbageOf } from '../support/garbage.js';

function collect(node) {
  const chunks = [];
  node.onchunk = (chunk) => chunks.push(chunk);
  return chunks;
}

describe.each([64, 128, 192, 441, 2048])('with a quantum of %i frames', (quantum) => {
  const signal = noise(quantum * Math.ceil(6000 / quantum));

  test.each([0, 0.03])(
    'a filter with a budget of %f s gives the same output, after its latency',
    async (latencyBudget) => {
      const taps = reverb(9000);
      const node = await createFilterNode(simulatedContext(48000, quantum), { taps, channels: 1, latencyBudget });
      const [delay, expected] = [Math.round(node.latency * 48000), exactUpfirdn(taps, signal)];
      expect(errorDb(node.run(20000, signal).subarray(delay, delay + expected.length), expected)).toBeLessThan(-120);
    },
  );

  test('a capture gives the same chunks', async () => {
    const node = await createCaptureNode(simulatedContext(44100, quantum), { sampleRate: 16000 });
    const chunks = collect(node);
    node.run(signal.length, signal);
    await node.flush();
    expect(errorDb(join(chunks.map(({ data }) => data)), resample(signal, 44100, 16000))).toBeLessThan(-115);
  });

  test('a player gives the same output', async () => {
    const node = await createPlayerNode(simulatedContext(44100, quantum), { sampleRate: 24000 });
    const expected = resample(signal, 24000, 44100);
    node.write(signal);
    void node.end();
    expect(errorDb(node.run(14000).subarray(0, expected.length), expected)).toBeLessThan(-115);
  });

  test('a bank gives the same chunks, and audio that is moved and late by its block delay', async () => {
    const taps = designLowpass({ sampleRate: 48000, passband: 500, stopband: 1500 });
    const node = await createFilterBankNode(simulatedContext(48000, quantum), {
      bands: [{ frequency: 5000, decimation: 12, taps, outputFrequency: 2000 }],
    });
    const chunks = collect(node);
    const audio = node.run(signal.length, signal);
    await node.flush();
    const delay = Math.round(node.plan.blockDelay * 48000);
    const [inPhase, quadrature] = exactBand(taps, [signal], 5000 / 48000, 1);
    const turn = (frame) => (2 * Math.PI * 2000 * frame) / 48000;
    const moved = inPhase.map(
      (value, frame) => 2 * (value * Math.cos(turn(frame)) - quadrature[frame] * Math.sin(turn(frame))),
    );
    const decimated = [...inPhase].flatMap((value, frame) => (frame % 12 ? [] : [value, quadrature[frame]]));
    expect(errorDb(join(chunks.map(({ data }) => data)), decimated)).toBeLessThan(-115);
    expect(errorDb(audio.subarray(delay), moved.subarray(0, audio.length - delay))).toBeLessThan(-115);
  });
});

describe.each(['simd', 'fft.js'])('on %s, 100,000 quanta allocate nothing', (backend) => {
  const bands = [1000, 3000].map((frequency) => ({ frequency, bandwidth: 2000, decimation: 8, outputFrequency: 2000 }));

  test.each([
    ['a reverb', createFilterNode, { taps: reverb(20000), channels: 1 }, 0],
    ['a reverb with a delay', createFilterNode, { taps: reverb(2000), latencyBudget: 0.02 }, 0],
    ['a reverb with mix', createFilterNode, { taps: reverb(2000), latencyBudget: 0.02, mix: 0.3 }, 0],
    ['a capture', createCaptureNode, { sampleRate: 16000, format: 'mulaw' }, 50],
    ['a capture at an odd rate', createCaptureNode, { sampleRate: 16000.5 }, 50],
    ['a capture with a monitor', createCaptureNode, { sampleRate: 16000, format: 'mulaw', monitor: true }, 50],
    ['a live player', createPlayerNode, { sampleRate: 8000, live: true }, 49],
    ['a bank', createFilterBankNode, { bands }, 100],
  ])('in %s', async (_, create, options, messagesPerSecond) => {
    const node = await create(simulatedContext(44100), { ...options, backend });
    const { port } = node.processor;
    port.muted = true;
    node.write?.(noise(8000 * 450));
    node.inputs[0]?.[0].set(noise(128));
    const run = (quanta) => {
      for (let quantum = 0; quantum < quanta; quantum++) node.step();
    };
    for (let round = 0; round < 40; round++) run(1000);
    await settle();
    const { posted } = port;
    // The least object would take 16 bytes each quantum. The compiler's own work takes some too.
    expect(garbageOf(() => run(100_000)) / 100_000).toBeLessThan(4);
    expect(Math.round((port.posted - posted) / ((100_000 * 128) / 44100))).toBe(messagesPerSecond);
  });
});

test('a filter idles once its tail has rung out, and wakes without a trace', async () => {
  const taps = reverb(5000);
  const node = await createFilterNode(simulatedContext(), { taps, channels: 1, latencyBudget: 0.01 });
  const [delay, work] = [Math.round(node.latency * 48000), vi.spyOn(node.processor.runtime.filter, 'process')];
  const first = node.run(20000, impulse(1));
  work.mockClear();
  expect(peak(node.run(20000))).toBe(0);
  expect(work).not.toHaveBeenCalled();
  for (const output of [first, node.run(20000, impulse(1))])
    expect(errorDb(output.subarray(delay, delay + 5000), taps)).toBeLessThan(-120);
});

test('long new taps are heard within 100 ms of reaching the processor, and are exact from then on', async () => {
  const [before, after] = [reverb(480_000, 1), impulse(480_000, 470_000)];
  const signal = noise(128 * 4100);
  const node = await createFilterNode(simulatedContext(), { taps: before, channels: 1 });
  node.run(128 * 4000, signal);
  const { plan } = node;
  const heard = vi.fn();
  void node.setTaps(after).then(heard);
  await vi.waitUntil(() => node.plan !== plan, { timeout: 20000 });
  expect(heard).not.toHaveBeenCalled();
  const output = node.run(128 * 100, signal.subarray(128 * 4000));
  await settle();
  expect(heard).toHaveBeenCalled();
  expect(errorDb(output.subarray(4800), signal.subarray(128 * 4000 + 4800 - 470_000, -470_000))).toBeLessThan(-120);
});

test('the memory of disposed nodes is used again', async () => {
  const context = simulatedContext();
  const sizes = [];
  for (let round = 0; round < 200; round++) {
    const node = await createFilterNode(context, { taps: reverb(9000 + (round % 7) * 1000) });
    sizes.push(node.processor.runtime.filter.engine.kernels.samples.byteLength);
    node.dispose();
    expect(node.step()).toBe(false);
  }
  expect(sizes[199]).toBe(sizes[14]);
});

test('the quanta of in-place swaps allocate nothing', async () => {
  const node = await createFilterNode(simulatedContext(), { taps: reverb(3000), channels: 1 });
  const sets = [reverb(3000, 3), reverb(2500, 4)];
  const run = () => {
    for (let quantum = 0; quantum < 24; quantum++) node.step();
  };
  node.inputs[0][0].set(noise(128));
  node.context.enter('suspended');
  const garbage = [];
  for (let round = 0; round < 1500; round++) {
    // The second waits, and so begins within a quantum.
    for (const taps of sets) await node.setTaps(taps);
    node.processor.port.muted = true;
    if (round < 1480) run();
    else garbage.push(garbageOf(run) - garbageOf(() => {}));
    node.processor.port.muted = false;
  }
  // The least object would take 16 bytes in each of these rounds. The compiler's own work may fall into one or two.
  expect(garbage.filter((bytes) => bytes >= 16).length).toBeLessThanOrEqual(2);
});

test('an offline context with no length is captured up to its close, and its memory then goes', async () => {
  const context = Object.assign(simulatedContext(48000, 128, { length: 1 }), { length: null });
  const [node, signal] = [await createCaptureNode(context, { sampleRate: 16000 }), noise(1280)];
  const [chunks, { heap }] = [collect(node), node.processor.runtime.engine.kernels];
  node.run(1280, signal);
  context.enter('closed');
  expect(heap.engines).toBe(0);
  await node.flush();
  expect(errorDb(join(chunks.map(({ data }) => data)), resample(signal, 48000, 16000))).toBeLessThan(-115);
});

test('a command for an engine that was never built fails the node, and says so', async () => {
  const node = await createFilterNode(simulatedContext(), { taps: [1] });
  const failure = new Promise((resolve) =>
    node.addEventListener('error', (event) => resolve(event.preventDefault() ?? event)),
  );
  node.port.postMessage({ method: 'switchTo', inputs: [-1, {}] });
  expect((await failure).message).toMatch(/engine -1, which the processor does not have/);
});

test.each([0, 0.02])(
  'with a budget of %f s, a reset fades the tail out, and later input is filtered in full',
  async (latencyBudget) => {
    const taps = new Float32Array(9000).fill(1e-3);
    const node = await createFilterNode(simulatedContext(), { taps, channels: 1, latencyBudget });
    const delay = Math.round(node.latency * 48000);
    const before = node.run(2560, new Float32Array(1000).fill(1));
    await node.reset();
    const after = node.run(12800, impulse(601, 600));
    expect(largestStep(join([before.subarray(-1), after]))).toBeLessThan(0.0021);
    expect(errorDb(after.subarray(512, 9600 + delay), join([new Float32Array(88 + delay), taps]))).toBeLessThan(-110);
  },
);

test.each([10, 100])('while the browser leaves a filter out for %i quanta, its tail does not wait', async (quanta) => {
  const taps = reverb(9000);
  const node = await createFilterNode(simulatedContext(), { taps, channels: 1 });
  node.run(1280, impulse(1));
  for (let quantum = 0; quantum < quanta; quantum++) node.context.advance();
  const expected = join([taps, new Float32Array(9000)])
    .subarray(128 * (10 + quanta))
    .subarray(0, 1280);
  expect(errorDb(node.run(1280), expected)).toBeLessThan(-110);
});
