import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

const WORKLET = readFileSync(new URL('../../dist/worklet.js', import.meta.url), 'utf8');
const FACTORIES = {
  createFilterNode: { taps: [1] },
  createCaptureNode: { sampleRate: 16000 },
  createPlayerNode: { sampleRate: 16000 },
  createFilterBankNode: { bands: [{ frequency: 1000, bandwidth: 2000, decimation: 8 }] },
};

/** Runs in the page: a tone through all four nodes in a row. */
async function chain(
  {
    createCaptureNode,
    createFilterBankNode,
    createFilterNode,
    createPlayerNode,
    collect,
    fitTone,
    join,
    offline,
    outcome,
    render,
    tone,
  },
  options,
) {
  const context = offline(9600);
  const attempt = async () => {
    const player = await createPlayerNode(context, { sampleRate: 24000, ...options });
    const filter = await createFilterNode(context, { taps: new Float32Array(3000).fill(0.5, 0, 1), ...options });
    const bank = await createFilterBankNode(context, {
      bands: [{ frequency: 1000, bandwidth: 1000, decimation: 8, outputFrequency: 3000 }],
      ...options,
    });
    const capture = await createCaptureNode(context, { sampleRate: 16000, ...options });
    const chunks = collect(capture);
    player.connect(filter).connect(bank).connect(capture);
    player.write(tone(9600, 1000, 24000));
    await render(context).then(capture.flush);
    const { level } = fitTone(join(chunks.map(({ data }) => data)).subarray(1000, 3000), 3000, 16000);
    return {
      level: Number(level.toFixed(3)),
      backends: [...new Set([player, filter, bank, capture].map(({ plan }) => plan.backend))],
    };
  };
  return outcome(attempt());
}

describe.each(BROWSERS)('in %s', (browser) => {
  const suite = usePages(browser, { routes: { '/stale.js': WORKLET.replaceAll(/\+[0-9a-f]{8}/g, '+00000000') } });
  const { run } = suite;
  // WebKit does not hold a worklet's WebAssembly to the page's policy.
  const onSimd = { level: 0.5, backends: ['simd'] };
  const barred = (expected) => (browser === 'webkit' ? onSimd : expected);

  test("the tests see a page's errors", async () => {
    await run(async ({ until }) => {
      console.error('logged');
      document.head.append(Object.assign(document.createElement('script'), { text: "throw new Error('thrown')" }));
      await until(() => globalThis.pageErrors.length > 1);
    });
    expect(suite.pages.errors).toEqual([expect.stringContaining('logged'), expect.stringContaining('thrown')]);
  });

  test('ten creations at once on each of two contexts, from two copies of the package, all succeed', async () => {
    const made = await run(async (kit, factories) => {
      const copy = await kit.importCopy();
      const calls = [kit.offline(128), await kit.live()].flatMap((context) =>
        Array.from({ length: 10 }, (_, index) => {
          const [name, options] = Object.entries(factories)[index % 4];
          return (index < 5 ? kit : copy)[name](context, options);
        }),
      );
      return (await Promise.all(calls)).filter((node) => node instanceof AudioWorkletNode).length;
    }, FACTORIES);
    expect([made, suite.pages.errors]).toEqual([20, []]);
  });

  test('two copies of the package never load into one context at once', async () => {
    const steps = await run(async (kit) => {
      const copy = await kit.importCopy();
      const [context, log] = [kit.offline(128), []];
      const addModule = context.audioWorklet.addModule.bind(context.audioWorklet);
      context.audioWorklet.addModule = async (url) => {
        log.push('start');
        await addModule(url);
        log.push('end');
      };
      await Promise.all([kit, copy].map(({ createFilterNode }) => createFilterNode(context, { taps: [1] })));
      return log;
    });
    expect(steps).toEqual(['start', 'end', 'start', 'end']);
  });

  test('a failed load can be tried again at the same address', async () => {
    const { routes } = suite.pages.site;
    let requests = 0;
    Object.defineProperty(routes, '/flaky.js', {
      get: () => (requests++ === 0 ? undefined : WORKLET),
      enumerable: true,
    });
    const attempts = await run(async ({ createFilterNode, offline, outcome }) => {
      const context = offline(128);
      const attempt = () => outcome(createFilterNode(context, { taps: [1], workletUrl: '/flaky.js' }).then(() => {}));
      return [await attempt(), await attempt()];
    });
    expect(attempts).toEqual([expect.stringMatching(/worklet-load.*flaky/), 'resolved']);
  });

  test.each([
    [undefined, {}, onSimd],
    ["script-src 'self'", { workletUrl: '/binfold/worklet.js' }, barred({ level: 0.5, backends: ['fft.js'] })],
    ["script-src 'self' 'wasm-unsafe-eval'", { workletUrl: '/binfold/worklet.js' }, onSimd],
    ["script-src 'self'", {}, expect.stringMatching(/worklet-load.*Content Security Policy.*workletUrl/)],
    [
      "script-src 'self'",
      { workletUrl: '/binfold/worklet.js', backend: 'simd' },
      barred(expect.stringMatching(/backend-unavailable.*wasm-unsafe-eval/)),
    ],
    [undefined, { workletUrl: '/stale.js' }, expect.stringMatching(/worklet-version.*Copy binfold\/worklet.js/)],
  ])('under the policy %s, with %j', async (policy, options, expected) => {
    expect(await run(chain, options, policy)).toEqual(expected);
  });

  test.each(Object.entries(FACTORIES))('%s refuses what it cannot use, and says what to do', async (name, options) => {
    const refusals = await run(
      async (kit, [factory, valid]) => {
        const [closed, bare, context] = [new AudioContext(), kit.offline(128), kit.offline(128)];
        await closed.close();
        Object.defineProperty(bare, 'audioWorklet', { value: undefined });
        const calls = [
          [closed, valid],
          [bare, valid],
          [valid],
          [{ createGain() {} }, valid],
          [context],
          [context, {}],
          [context, { ...valid, backend: 'gpu' }],
        ];
        return Promise.all(calls.map((input) => kit.outcome(kit[factory](...input))));
      },
      [name, options],
    );
    const patterns = [
      /context-closed.*Create a new context/,
      /worklet-unavailable.*https/,
      /invalid-option.*context first/,
      /invalid-option.*Tone/,
      /invalid-option.*an object such as/,
      /invalid-.* is undefined/,
      /invalid-option.*'simd'/,
    ];
    expect(refusals).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
  });

  test('200 disposed nodes all fall silent, and disposing again or after closing is harmless', async () => {
    const result = await run(async (kit, factories) => {
      const context = await kit.live();
      const [nodes, events] = [[], []];
      for (let index = 0; index < 200; index++) {
        const [name, options] = Object.entries(factories)[index % 4];
        const node = await kit[name](context, options);
        node.write?.(new Float32Array(16));
        node.end?.();
        events.push(...['chunk', 'started', 'ended', 'error'].map((type) => kit.collect(node, type)));
        // Events are on their way at the disposal.
        if (index < 4) kit.block(100);
        node.dispose();
        nodes.push(node);
      }
      const survivor = await kit.createCaptureNode(context, { sampleRate: 16000 });
      const chunks = kit.collect(survivor);
      await kit.until(() => chunks.length > 10);
      await context.close();
      for (const node of [...nodes, survivor, survivor]) node.dispose();
      return events.flat().length;
    }, FACTORIES);
    expect([result, suite.pages.errors]).toEqual([0, []]);
  });

  test("an offline context's methods are its own again after the last node", async () => {
    const wrapped = await run(async ({ createConvolverNode, createPlayerNode, offline }) => {
      const context = offline(128);
      const nodes = [await createConvolverNode(context), await createPlayerNode(context, { sampleRate: 8000 })];
      return nodes.map((node) => node.dispose() ?? Object.hasOwn(context, 'startRendering'));
    });
    expect(wrapped).toEqual([true, false]);
  });

  test.each([
    ['suspend', 'resolved'],
    ['close', expect.stringMatching(/context-closed/)],
    ['dispose', expect.stringMatching(/disposed/)],
  ])('after %s, every promise settles', async (action, expected) => {
    const [pending, later] = await run(
      async ({ createCaptureNode, createFilterNode, createPlayerNode, live, outcome }, stop) => {
        const context = await live();
        const nodes = [
          await createCaptureNode(context, { sampleRate: 16000 }),
          await createFilterNode(context, { taps: [1] }),
          await createPlayerNode(context, { sampleRate: 8000 }),
        ];
        const [capture, filter, player] = nodes;
        player.write(new Float32Array(800_000));
        await capture.flush();
        const before = [player.end(), filter.setTaps([2], { fade: 50 })].map(outcome);
        if (stop === 'dispose') for (const node of nodes) node.dispose();
        else await context[stop]();
        return [
          await Promise.all(before),
          await Promise.all([capture.flush(), filter.setTaps([3]), player.end(), player.clear()].map(outcome)),
        ];
      },
      action,
    );
    const unfinished = { playedFrames: expect.any(Number), finished: false };
    expect(pending).toEqual([unfinished, expected]);
    expect(later).toEqual([
      expected,
      expected,
      unfinished,
      expect.objectContaining({ playedFrames: expect.any(Number) }),
    ]);
  });

  test('a processor that the browser stops gives one error event, and every promise settles', async () => {
    const result = await run(async ({ collect, createFilterNode, live, outcome, rendered, sleep, until }) => {
      const context = await live();
      const sabotage = `const register = registerProcessor;
        globalThis.registerProcessor = (name, Processor) => register(name, class extends Processor {
          process(inputs, outputs) { if (inputs[0][0]?.[0] === 1) throw new Error('sabotage'); return super.process(inputs, outputs); }
        });`;
      await context.audioWorklet.addModule(URL.createObjectURL(new Blob([sabotage], { type: 'text/javascript' })));
      const node = await createFilterNode(context, { taps: [1] });
      const [events, source] = [collect(node, 'error'), new ConstantSourceNode(context)];
      source.connect(node).connect(context.destination);
      source.offset.value = 0.5;
      source.start();
      await rendered(context, 0.1);
      const change = outcome(node.setTaps([2], { fade: 50 }));
      source.offset.value = 1;
      await until(() => events.length > 0);
      await sleep(100);
      return [events.map(({ error }) => error.code), await change];
    });
    expect(result).toEqual([
      ['processor-failed'],
      expect.stringMatching(browser === 'chromium' ? /sabotage/ : /processor-failed/),
    ]);
  });

  test("a processor's failure is an error event, and rejects what is pending", async () => {
    const result = await run(async ({ createPlayerNode, live, outcome }) => {
      const player = await createPlayerNode(await live(), { sampleRate: 8000 });
      const event = new Promise((resolve) => Object.assign(player, { onerror: resolve }));
      player.write(new Float32Array(800_000));
      const ending = outcome(player.end());
      player.port.postMessage({ method: 'write', inputs: [1, 8000, null] });
      return [(await event).error.code, await ending, await outcome(player.clear())];
    });
    expect(result).toEqual([
      'processor-failed',
      ...Array(2).fill(expect.stringMatching(/processor-failed.*Create a new one/)),
    ]);
  });
});

describe('where Chromium renders other quanta', () => {
  const { run } = usePages('chromium');

  test.each([64, 192, 441, 2048])('%i frames give the same output, after the latency', async (quantum) => {
    const { size, errors } = await run(
      async (
        { createFilterNode, errorDb, exactUpfirdn, noise, play, record, render, resample, reverb },
        renderSizeHint,
      ) => {
        const context = new OfflineAudioContext({ length: 14000, sampleRate: 48000, renderSizeHint });
        const [taps, signal] = [reverb(9000), noise(3000)];
        const node = await createFilterNode(context, { taps, latencyBudget: 0.01 });
        const source = play(context, [signal]);
        const recording = await record(source, { sampleRate: 16000 });
        source.connect(node).connect(context.destination);
        const output = (await render(context))[0].subarray(Math.round(node.latency * 48000)).subarray(0, 11999);
        return {
          size: context.renderQuantumSize,
          errors: [
            errorDb(output, exactUpfirdn(taps, signal)),
            errorDb((await recording.stop()).subarray(0, 1000), resample(signal, 48000, 16000)),
          ],
        };
      },
      quantum,
    );
    expect(size).toBe(quantum);
    expect(Math.max(...errors)).toBeLessThan(-115);
  });
});
