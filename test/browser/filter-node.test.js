import { describe, expect, test } from 'vitest';
import { DATA, readManifest } from '../support/expectations.js';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

/** Runs in the page: the same noise through both nodes. */
async function compareWithNative(
  { createFilterNode, readImpulseResponse, bufferOf, errorDb, exactFrame, noise, offline, play, render, reverb },
  { file, rows, length, backend },
) {
  const response = file
    ? readImpulseResponse(await (await fetch(`/data/${file}`)).arrayBuffer())
    : { channels: Array.from({ length: rows }, (_, row) => reverb(length, row)), sampleRate: 48000 };
  const buffer = bufferOf(response.channels, response.sampleRate);
  const through = async (create) => {
    const context = offline(buffer.length + 6000, buffer.sampleRate, 2);
    const node = await create(context);
    // It goes on as silence, since a native node may lose its tail when its source ends.
    play(
      context,
      [1, 2].map((seed) => noise(context.length, seed).fill(0, 6000)),
    )
      .connect(node)
      .connect(context.destination);
    return { node, channels: await render(context) };
  };
  const matrix = buffer.numberOfChannels === 4 ? { inputs: 2, outputs: 2 } : undefined;
  const ours = await through((context) => createFilterNode(context, { taps: buffer, matrix, backend }));
  const native = await through((context) => new ConvolverNode(context, { buffer, disableNormalization: true }));
  const error = Math.max(...ours.channels.map((samples, channel) => errorDb(samples, native.channels[channel])));
  const frames = Array.from({ length: 300 }, (_, index) => Math.floor((index / 300) ** 2 * (buffer.length + 6000)));
  const paths = [0, 2].slice(0, matrix ? 2 : 1).map((row, input) => [response.channels[row], noise(6000, input + 1)]);
  const exact = frames.map((frame) => paths.reduce((sum, [taps, signal]) => sum + exactFrame(taps, signal, frame), 0));
  const [oursError, nativeError] = [ours, native].map(({ channels }) =>
    errorDb(
      frames.map((frame) => channels[0][frame]),
      exact,
    ),
  );
  return {
    errors: { between: error, ours: oursError, native: nativeError },
    latency: ours.node.latency,
    backend: ours.node.plan.backend,
    real: ours.node instanceof AudioWorkletNode,
  };
}

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes: { '/data/': DATA } });

  function expectMatch({ between, ours, native }) {
    expect(ours).toBeLessThan(-120);
    // WebKitGTK's own ConvolverNode is far from exact convolution, and then no oracle.
    if (browser !== 'webkit' || native < -100) expect(between).toBeLessThan(-115);
  }

  test.each([
    [1, 100, 'auto'],
    [2, 4096, 'auto'],
    [4, 48000, 'auto'],
    [2, 20000, 'fft.js'],
  ])('%i rows of %i taps, on %s, equal ConvolverNode with no delay', async (rows, length, backend) => {
    const { errors, ...rest } = await run(compareWithNative, { rows, length, backend });
    expectMatch(errors);
    expect(rest).toEqual({ latency: 0, backend: backend === 'auto' ? 'simd' : backend, real: true });
  });

  test.each(readManifest().filter(({ file, channels }) => file.startsWith('ir/') && channels <= 4))(
    'real files: $file equals ConvolverNode',
    async ({ file }) => {
      expectMatch((await run(compareWithNative, { file })).errors);
    },
  );

  test.each([0, 0.05])(
    'with a budget of %f s, a source of one frame rings out every tap, from the latency on',
    async (latencyBudget) => {
      const { error, latency } = await run(
        async ({ createFilterNode, errorDb, offline, play, render, reverb }, budget) => {
          const [context, taps] = [offline(52000), reverb(48000)];
          const node = await createFilterNode(context, { taps, channels: 1, latencyBudget: budget });
          play(context, [[1]])
            .connect(node)
            .connect(context.destination);
          const [output] = await render(context);
          return {
            error: errorDb(output.subarray(Math.round(node.latency * 48000)).subarray(0, 48000), taps),
            latency: node.latency,
          };
        },
        latencyBudget,
      );
      expect(error).toBeLessThan(-120);
      expect(latency > 0).toBe(latencyBudget > 0);
    },
  );

  test('twelve rows each keep to their own channel, and sixteen channels mix to two', async () => {
    const { delays, mixed } = await run(async ({ createFilterNode, impulse, offline, play, render }) => {
      const nonZero = async (inputs, outputs, options) => {
        const context = offline(256, 48000, outputs);
        play(
          context,
          Array.from({ length: inputs }, (_, input) => [input + 1]),
        )
          .connect(await createFilterNode(context, options))
          .connect(context.destination);
        return (await render(context)).map((samples) =>
          [...samples].flatMap((sample, frame) => (Math.abs(sample) > 1e-4 ? [[frame, Math.round(sample)]] : [])),
        );
      };
      const taps = Array.from({ length: 32 }, (_, row) => impulse(200, row));
      return {
        delays: await nonZero(12, 12, { taps: taps.slice(0, 12) }),
        mixed: await nonZero(16, 2, { taps, matrix: { inputs: 16, outputs: 2 } }),
      };
    });
    expect(delays).toEqual(Array.from({ length: 12 }, (_, row) => [[row, row + 1]]));
    expect(mixed).toEqual(
      [0, 1].map((output) => Array.from({ length: 16 }, (_, input) => [2 * input + output, input + 1])),
    );
  });

  test('inputs that come and go, with any number of channels, count as silence when gone', async () => {
    const levels = await run(async ({ createFilterNode, offline, play, render }) => {
      const context = offline(5 * 1280, 48000, 2);
      const node = await createFilterNode(context, { taps: [0.5] });
      for (const [slot, values] of [
        [1, [1]],
        [2, [0.5, -1]],
        [4, [0.25]],
      ]) {
        play(
          context,
          values.map((value) => new Float32Array(1280).fill(value)),
          { when: (slot * 1280) / 48000 },
        ).connect(node);
      }
      node.connect(context.destination);
      const channels = await render(context);
      return [0, 1, 2, 3, 4].map((slot) => channels.map((samples) => Number(samples[slot * 1280 + 640].toFixed(4))));
    });
    expect(levels).toEqual([
      [0, 0],
      [0.5, 0.5],
      [0.25, -0.5],
      [0, 0],
      [0.125, 0.125],
    ]);
  });

  test.each([16000, 48000, 96000])('a 44.1 kHz response keeps its gain in a context at %i Hz', async (rate) => {
    const gain = await run(
      async (
        { createFilterNode, bufferOf, decibels, designLowpass, fitTone, offline, play, render, tone },
        sampleRate,
      ) => {
        const context = offline(8000, sampleRate);
        const taps = bufferOf([designLowpass({ sampleRate: 44100, passband: 3000, stopband: 5000 })], 44100);
        play(context, [tone(8000, 1000, sampleRate)])
          .connect(await createFilterNode(context, { taps }))
          .connect(context.destination);
        return decibels(fitTone((await render(context))[0].subarray(2000), 1000, sampleRate).level);
      },
      rate,
    );
    expect(Math.abs(gain)).toBeLessThan(0.05);
  });

  test('taps set before an offline render are heard from its first frame, and refused ones are not', async () => {
    const result = await run(async ({ createFilterNode, offline, outcome, play, render }) => {
      const context = offline(128);
      const node = await createFilterNode(context, { taps: [1] });
      const calls = await Promise.all([[3], [0.25, 0.5], []].map((taps) => outcome(node.setTaps(taps))));
      const { tapCount } = node.plan.stages[0];
      play(context, [[1]])
        .connect(node)
        .connect(context.destination);
      return [calls, [...(await render(context))[0].subarray(0, 3)], tapCount];
    });
    expect(result).toEqual([
      ['resolved', 'resolved', expect.stringMatching(/^BinfoldError invalid-taps/)],
      [0.25, 0.5, 0],
      2,
    ]);
  });

  test('under 60 changes a second the last wins, every promise settles, and nothing clicks', async () => {
    const { settled, step, last } = await run(
      async ({ createFilterNode, impulse, largestStep, live, outcome, record, rendered, sleep }) => {
        const context = await live();
        const node = await createFilterNode(context, { taps: impulse(30000).map((tap) => -tap), channels: 1 });
        const source = new ConstantSourceNode(context, { offset: 0.5 });
        source.connect(node);
        source.start();
        const recording = await record(node);
        await rendered(context, 0.3);
        const calls = [];
        for (let call = 0; call <= 120; call++, await sleep(16)) {
          calls.push(
            outcome(node.setTaps(impulse(1 + ((call * 7919) % 30000)).map((tap) => (call % 2 ? -tap : tap / 2)))),
          );
        }
        const outcomes = new Set(await Promise.all(calls));
        await rendered(context, 0.05);
        const samples = await recording.stop();
        return {
          settled: [...outcomes],
          step: largestStep(samples.subarray(samples.findIndex(Boolean))),
          last: samples.at(-1),
        };
      },
    );
    expect([settled, last]).toEqual([['resolved'], expect.closeTo(0.25, 5)]);
    expect(step).toBeLessThan(0.004);
  });

  test('a ten-second response loads in turns while another plays, and is heard when its promise resolves', async () => {
    const { batches, level } = await run(async ({ createFilterNode, impulse, live, record, rendered }) => {
      const context = await live();
      const node = await createFilterNode(context, { taps: [1] });
      const source = new ConstantSourceNode(context, { offset: 0.5 });
      source.connect(node);
      source.start();
      const recording = await record(node);
      await rendered(context, 0.1);
      // Each look at the clock takes a millisecond, so the turns are the same on any machine.
      let [clock, inTask] = [0, false];
      performance.now = () => clock++;
      const [sent, post] = [[], node.port.postMessage.bind(node.port)];
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        inTask = false;
      };
      node.port.postMessage = (call, transfer) => {
        if (transfer?.length > 0) {
          if (!inTask) port2.postMessage(sent.push(0));
          inTask = true;
          sent[sent.length - 1]++;
        }
        post(call, transfer);
      };
      await node.setTaps([0, 1].map(() => impulse(10 * context.sampleRate).map((tap) => -tap)));
      return { batches: sent, level: (await recording.stop()).at(-1) };
    });
    // Messages of coefficients, for each task that sent any. A blocked page would send all in one.
    expect(Math.max(...batches)).toBeLessThan(batches.reduce((sum, count) => sum + count) / 3);
    expect(level).toBeCloseTo(-0.5, 5);
  });
});
