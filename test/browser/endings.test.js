/** What a node leaves behind, and what becomes of its promises, however its context ends. */
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

describe.each(BROWSERS)('in %s', (browser) => {
  const suite = usePages(browser, { routes: { '/blank.html': '<!doctype html>' } });
  const { run } = suite;

  test('200 offline renders, with nodes that are disposed or not, all run on SIMD', async () => {
    const backends = await run(async (kit) => {
      const makers = [
        (context) => kit.createFilterNode(context, { taps: [0.5] }),
        (context) => kit.createCaptureNode(context, { sampleRate: 48000 }),
        (context) => kit.createPlayerNode(context, { sampleRate: 48000 }),
        (context) => kit.createFilterBankNode(context, { bands: [{ frequency: 0, decimation: 1, taps: [1] }] }),
      ];
      const nodes = [];
      for (let index = 0; index < 200; index++) {
        const context = kit.offline(256);
        nodes.push(await makers[index % 4](context));
        await kit.render(context);
        if (index % 7 === 0) nodes[index].dispose();
      }
      return [...new Set([...nodes, kit.createFilter({ taps: [1] })].map(({ plan }) => plan.backend))];
    });
    expect([backends, suite.pages.errors]).toEqual([['simd'], []]);
  });

  test("a bank's audio is whole to the last frame of a render, and a flush after it gives the rest", async () => {
    const [error, frames] = await run(
      async ({ collect, createFilterBankNode, errorDb, noise, offline, play, render }) => {
        const renderBand = async (length) => {
          const context = offline(length);
          const bands = [{ frequency: 1000, decimation: 8, taps: noise(801), outputFrequency: 2000 }];
          const bank = await createFilterBankNode(context, { bands });
          const chunks = collect(bank);
          play(context, [noise(50000)])
            .connect(bank)
            .connect(context.destination);
          const [audio] = await render(context);
          await bank.flush();
          return [audio.subarray(0, 48100), chunks.reduce((sum, { data }) => sum + data.length / 2, 0)];
        };
        const [short, long] = [await renderBand(48100), await renderBand(49000)];
        return [errorDb(short[0], long[0]), short[1]];
      },
    );
    expect(error).toBeLessThan(-115);
    expect(frames).toBe(Math.ceil((48100 + 800) / 8));
  });

  test.each([3, 5, 6, 8])("downmix: 'average' gives the mean of %i channels", async (count) => {
    const levels = await run(
      async ({ collect, createCaptureNode, createFilterBankNode, offline, play, render }, length) => {
        const context = offline(1280);
        const source = play(
          context,
          Array.from({ length }, (_, channel) => new Float32Array(1280).fill(channel / 8)),
        );
        const nodes = [
          await createCaptureNode(context, { sampleRate: 48000, downmix: 'average' }),
          await createFilterBankNode(context, {
            bands: [{ frequency: 0, decimation: 1, taps: [1] }],
            downmix: 'average',
          }),
        ];
        const chunks = nodes.map((node) => collect(source.connect(node)));
        await render(context);
        await Promise.all(nodes.map((node) => node.flush()));
        return chunks.map(([{ data }]) => data[100]);
      },
      count,
    );
    expect(levels).toEqual(Array(2).fill(expect.closeTo((count - 1) / 16, 5)));
  });

  test('behind a node that leads nowhere, promises settle and chunks come', async () => {
    const outcomes = await run(async (kit) => {
      const context = await kit.live();
      const filter = await kit.createFilterNode(context, { taps: [1] });
      const player = await kit.createPlayerNode(context, { sampleRate: 8000 });
      const bank = await kit.createFilterBankNode(context, {
        bands: [{ frequency: 1000, bandwidth: 500, decimation: 8, outputFrequency: 500 }],
      });
      await kit.rendered(context, 0.1);
      for (const node of [filter, player, bank]) node.connect(new GainNode(context));
      await kit.rendered(context, 0.1);
      const chunks = kit.collect(bank);
      player.write(new Float32Array(800));
      return Promise.all([filter.setTaps([2]), player.end(), kit.until(() => chunks.length > 10)].map(kit.outcome));
    });
    expect(outcomes).toEqual(['resolved', { playedFrames: 800, finished: true }, 'resolved']);
  });

  /** Runs in the page. */
  const ADD_FRAME = `async () => {
    const frame = Object.assign(document.createElement('iframe'), { src: '/blank.html' });
    await new Promise((onload) => document.body.append(Object.assign(frame, { onload })));
    return frame;
  }`;

  test.runIf(browser === 'chromium')('a device that is slow to start is not taken for a closed context', async () => {
    const ending = await run(async ({ createFilterNode, live, outcome, sleep }) => {
      const context = await live();
      // As Chromium has it while PulseAudio wakes a sink.
      Object.defineProperties(context, {
        currentTime: { value: 0.01 },
        getOutputTimestamp: { value: () => ({ contextTime: 0.000066, performanceTime: 0 }) },
      });
      const { audioWorklet } = context;
      const addModule = audioWorklet.addModule.bind(audioWorklet);
      audioWorklet.addModule = (url) => sleep(700).then(() => addModule(url));
      return outcome(createFilterNode(context, { taps: [1] }).then(({ latency }) => latency));
    });
    expect(ending).toBe(0);
  });

  test("promises settle when their context's frame is removed", async () => {
    const outcomes = await run(
      `async (kit) => (${async ({ createCaptureNode, createFilterNode, createPlayerNode, outcome }, frame) => {
        const context = new frame.contentWindow.AudioContext();
        await context.resume();
        const filter = await createFilterNode(context, { taps: [1] });
        const player = await createPlayerNode(context, { sampleRate: 8000 });
        const capture = await createCaptureNode(context, { sampleRate: 8000 });
        player.write(new Float32Array(800_000));
        await capture.flush();
        const before = [filter.setTaps([2], { fade: 50 }), player.end()].map(outcome);
        frame.remove();
        return Promise.all([...before, ...[capture.flush(), createFilterNode(context, { taps: [1] })].map(outcome)]);
      }})(kit, await (${ADD_FRAME})())`,
    );
    const closed = expect.stringMatching(/context-closed/);
    expect(outcomes).toEqual([
      closed,
      { playedFrames: expect.any(Number), finished: false },
      expect.stringMatching(/context-closed|resolved/),
      closed,
    ]);
  });

  test('a URL, a port and arrays from another frame are taken', async () => {
    const frames = await run(
      `async (kit) => (${async ({ createCaptureNode, createFilterNode, offline, render }, { contentWindow: other }) => {
        const context = offline(960);
        const { port1, port2 } = new other.MessageChannel();
        const workletUrl = new other.URL('/binfold/worklet.js', location.href);
        await createCaptureNode(context, { sampleRate: 48000, port: port1, workletUrl });
        await createFilterNode(context, { taps: other.Float32Array.of(1) });
        await render(context);
        return new Promise((resolve) => Object.assign(port2, { onmessage: ({ data }) => resolve(data.data.length) }));
      }})(kit, await (${ADD_FRAME})())`,
    );
    expect(frames).toBe(960);
  });

  test('a context that is closed in the tick of the call is named as the cause', async () => {
    const outcomes = await run(async ({ createCaptureNode, outcome }) =>
      Promise.all(
        [undefined, '/binfold/worklet.js'].map((workletUrl) => {
          const context = new AudioContext();
          const creation = outcome(
            createCaptureNode(context, { sampleRate: 16000, workletUrl }).then((node) => node.flush()),
          );
          void context.close();
          return creation;
        }),
      ),
    );
    expect(outcomes).toEqual(Array(2).fill(expect.stringMatching(/context-closed/)));
  });

  test('no chunk comes after a close, so a capture may feed a player to the last', async () => {
    const late = await run(async ({ block, createCaptureNode, createPlayerNode, live, rendered, sleep }) => {
      let count = 0;
      for (let round = 0; round < 6; round++) {
        const context = await live();
        const capture = await createCaptureNode(context, { sampleRate: 16000, chunkDuration: 0.001 });
        const player = await createPlayerNode(context, { sampleRate: 16000 });
        capture.onchunk = ({ data }) => {
          count += Number(context.state === 'closed');
          player.write(data);
        };
        await rendered(context, 0.05);
        block(50);
        await context.close();
        await sleep(50);
      }
      return count;
    });
    expect([late, suite.pages.errors]).toEqual([0, []]);
  });

  test("an offline context's startRendering keeps its arguments", async () => {
    const given = await run(async ({ createPlayerNode, offline }) => {
      const context = Object.assign(offline(128), { startRendering: async (...inputs) => inputs });
      await createPlayerNode(context, { sampleRate: 8000 });
      return context.startRendering(4096);
    });
    expect(given).toEqual([4096]);
  });

  test('a resizable buffer is read as text', async () => {
    const taps = await run(({ readImpulseResponse }) => {
      const bytes = new Uint8Array(new ArrayBuffer(4, { maxByteLength: 8 }));
      bytes.set(new TextEncoder().encode('0.25'));
      return [...readImpulseResponse(bytes).channels[0]];
    });
    expect(taps).toEqual([0.25]);
  });

  test.runIf(browser === 'chromium')('the ports of disposed nodes are collected', async () => {
    const alive = await run(async ({ createCaptureNode, live, sleep }) => {
      const [context, ports] = [await live(), []];
      const makeOne = async () => {
        const node = await createCaptureNode(context, { sampleRate: 16000 });
        ports.push(new WeakRef(node.port));
        node.dispose();
      };
      while (ports.length < 30) await makeOne();
      const count = () => ports.filter((port) => port.deref()).length;
      for (let tries = 0; tries < 40 && count() > 0; tries++)
        await sleep(50).then(() => gc({ type: 'major', execution: 'async' }));
      return count();
    });
    expect(alive).toBe(0);
  });
});
