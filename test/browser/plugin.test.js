/** The plugin in the SDK's own host. */
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { encodeWav } from '../../dist/io.js';
import { ROOT } from '../../tools/entries.js';
import { BROWSERS } from '../support/programs.js';
import { reverb } from '../support/signals.js';
import { usePages } from '../support/suite.js';

/** Hosts have stored this, so it must always load. */
const STATE = JSON.parse(readFileSync(join(ROOT, 'test/release/plugin-state-1.json'), 'utf8'));
const routes = {
  // The plugin is served alone, since it must need no other file.
  '/plugin.js': readFileSync(join(ROOT, 'dist/wam.js')),
  '/folder/': join(ROOT, 'dist/wam'),
  '/sdk.js': readFileSync(join(ROOT, 'node_modules/@webaudiomodules/sdk/dist/index.js')),
  '/host.js': `import { initializeWamHost } from '/sdk.js';
    import Plugin from '/plugin.js';
    export { initializeWamHost, Plugin };
    export const importFrom = (address) => import(address);
    const groups = new WeakMap();
    export async function load(context, state) {
      if (!groups.has(context)) groups.set(context, await initializeWamHost(context));
      return Plugin.createInstance(groups.get(context)[0], context, state);
    }`,
};

describe.each(BROWSERS)('in %s', (browser) => {
  const suite = usePages(browser, { routes });
  const { run } = suite;

  test('it sounds at once, and its state makes a second instance sound the same', async () => {
    const result = await run(async ({ errorDb, importExample, offline, peak, play, render }) => {
      const { load } = await importExample('host');
      const hear = async (prepare) => {
        const context = offline(24000, 44100, 2);
        const { audioNode } = await load(context);
        await prepare(audioNode);
        const [text, delay] = [JSON.stringify(await audioNode.getState()), await audioNode.getCompensationDelay()];
        play(context, [[1]])
          .connect(audioNode)
          .connect(context.destination);
        return { text, delay, output: (await render(context))[1] };
      };
      const first = await hear((node) =>
        node.setParameterValues({ mix: { id: 'mix', value: 0.5, normalized: false } }),
      );
      const second = await hear((node) => node.setState(JSON.parse(first.text)));
      return {
        dry: first.output[0],
        hasTail: peak(first.output.subarray(10000)) > 1e-5,
        delay: first.delay,
        isSame: errorDb(second.output, first.output) < -120 && second.text === first.text,
      };
    });
    expect([result, suite.pages.errors]).toEqual([{ dry: 0.5, hasTail: true, delay: 0, isSame: true }, []]);
  });

  test('the stored state loads whole, and a damaged or newer one changes nothing', async () => {
    const { response } = STATE;
    const damaged = [
      { ...STATE, version: 2 },
      { ...STATE, parameters: { mix: 7, gain: 0 } },
      {
        ...STATE,
        parameters: { mix: 0, gain: 0 },
        response: { ...response, channels: response.channels.toReversed() },
      },
      { ...STATE, response: { ...response, sampleRate: -1 } },
      { ...STATE, response: null },
      null,
    ];
    const [outcomes, kept, output] = await run(
      async ({ importExample, offline, outcome, play, render }, [state, others]) => {
        const context = offline(128, 48000, 2);
        const { audioNode } = await (await importExample('host')).load(context, state);
        const results = [
          await Promise.all(others.map((other) => outcome(audioNode.setState(other)))),
          await audioNode.getState(),
        ];
        play(context, [[1]])
          .connect(audioNode)
          .connect(context.destination);
        return [...results, (await render(context)).flatMap((samples) => [...samples.subarray(0, 4)])];
      },
      [STATE, damaged],
    );
    expect(outcomes).toEqual(
      [/version 2.*newer/, ...Array(5).fill(/unreadable-file.*damaged/)].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
    expect(kept).toEqual(STATE);
    const scale = (10 ** (-6 / 20) * 0.00125 * 44100) / 48000 / Math.sqrt(2.3125 / 8);
    expect(output).toEqual([1, 0, 0.5, 0, 0, -1, 0, 0.25].map((tap) => expect.closeTo(tap * scale, 8)));
  });

  test('automation comes at its time, with no step', async () => {
    const levels = await run(async ({ importExample, largestStep, offline, play, render }, state) => {
      const context = offline(24000);
      const { audioNode } = await (await importExample('host')).load(context, {
        ...state,
        parameters: { mix: 0, gain: 0 },
      });
      const change = (time, id, value) => ({ type: 'wam-automation', time, data: { id, value, normalized: false } });
      audioNode.scheduleEvents(change(0.3, 'mix', 1), change(0.1, 'gain', -20), {
        type: 'wam-midi',
        time: 0.2,
        data: { bytes: [144, 60, 1] },
      });
      await audioNode.getParameterValues();
      play(context, [new Float32Array(24000).fill(1)])
        .connect(audioNode)
        .connect(context.destination);
      const [output] = await render(context);
      return [
        output[4799],
        Number(output[4801] < 1),
        output[14000],
        output[23999],
        Number(largestStep(output) < 0.002),
      ];
    }, STATE);
    expect([levels, suite.pages.errors]).toEqual([[1, 1, 0.1, 0, 1].map((level) => expect.closeTo(level, 3)), []]);
  });

  test('a host that reads descriptors loads it from a folder', async () => {
    const [file, own, width, state] = await run(async ({ importExample, offline }, stored) => {
      const [context, { importFrom, initializeWamHost }] = [offline(128), await importExample('host')];
      const descriptor = await (await fetch('/folder/descriptor.json')).json();
      const image = Object.assign(new Image(), { src: `/folder/${descriptor.thumbnail}` });
      const [groupId] = await initializeWamHost(context);
      const plugin = await (await importFrom('/folder/index.js')).default.createInstance(groupId, context, stored);
      await image.decode();
      return [descriptor, plugin.descriptor, image.naturalWidth, await plugin.audioNode.getState()];
    }, STATE);
    expect([file, width, state]).toEqual([own, 240, STATE]);
  });

  test('once its context has closed, every promise settles, and the state is not lost', async () => {
    const [state, ...others] = await run(async ({ importExample, live, outcome }, stored) => {
      const [context, { load, Plugin }] = [await live(), await importExample('host')];
      const { audioNode } = await load(context, stored);
      const stranger = await outcome(Plugin.createInstance('no such group', context));
      await audioNode.setParameterValues({ gain: { id: 'gain', value: 1, normalized: true } });
      await context.close();
      const calls = [audioNode.getParameterValues(), audioNode.getParameterInfo(), audioNode.setState(stored)];
      return [await audioNode.getState(), stranger, ...(await Promise.all(calls.map(outcome)))];
    }, STATE);
    expect(state).toEqual({ ...STATE, parameters: { ...STATE.parameters, gain: 12 } });
    expect(others).toEqual(
      [/worklet-load.*group/, ...Array(3).fill(/context-closed/)].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test('destroy silences one instance, and leaves another', async () => {
    const result = await run(async ({ importExample, live, outcome, record, rendered }, state) => {
      const [context, { load }] = [await live(), await importExample('host')];
      const plugins = [await load(context, state), await load(context, { ...state, parameters: { mix: 0, gain: 0 } })];
      const source = new ConstantSourceNode(context);
      const recordings = await Promise.all(plugins.map(({ audioNode }) => record(source.connect(audioNode))));
      source.start();
      await rendered(context, 0.1);
      plugins[0].audioNode.destroy();
      await rendered(context, 0.3);
      const lasts = await Promise.all(recordings.map(async ({ stop }) => (await stop()).at(-1)));
      return [
        ...lasts,
        plugins[0].instanceId !== plugins[1].instanceId,
        await outcome(plugins[0].audioNode.getState()),
      ];
    }, STATE);
    expect([result, suite.pages.errors]).toEqual([
      [0, expect.closeTo(1, 3), true, expect.stringMatching(/disposed/)],
      [],
    ]);
  });

  test.runIf(browser === 'chromium')('a destroyed plugin does not keep its impulse response', async () => {
    const isKept = await run(async ({ importExample, offline, render, sleep }, state) => {
      // The plugin keeps the arrays that it decodes from a state. This finds them.
      const decoded = [];
      globalThis.Float32Array = new Proxy(Float32Array, {
        construct(Original, inputs) {
          const array = new Original(...inputs);
          if (inputs[0] instanceof ArrayBuffer) decoded.push(new WeakRef(array));
          return array;
        },
      });
      const context = offline(128);
      const { audioNode } = await (await importExample('host')).load(context, state);
      await render(context);
      const collect = async () => {
        await sleep(20);
        await globalThis.gc({ type: 'major', execution: 'async' });
        return decoded.some((reference) => reference.deref());
      };
      const before = await collect();
      audioNode.destroy();
      globalThis.kept = audioNode;
      return [before, await collect()];
    }, STATE);
    expect(isKept).toEqual([true, false]);
  });

  test.runIf(browser === 'chromium')(
    'its GUI takes a file and the keyboard, follows the host, and keeps names as text',
    async () => {
      const page = await suite.pages.browser.open(`${suite.pages.site.url}/`, {
        viewport: { width: 420, height: 400 },
      });
      onTestFinished(() => page.close());
      // Playwright takes a moment to begin catching the dialog, and a key press can beat it.
      const choosing = page.waitForEvent('filechooser');
      await page.evaluate(`(async () => {
      globalThis.plugin = await (await kit.importExample('host')).load(await kit.live());
      document.body.append((globalThis.gui = await plugin.createGui()));
    })()`);
      const state = () => page.evaluate('plugin.audioNode.getState()');
      const name = '<img src=x onerror=alert(1)>.wav';
      await page.keyboard.press('Tab');
      const [chooser] = await Promise.all([choosing, page.keyboard.press('Enter')]);
      await chooser.setFiles({
        name,
        mimeType: 'audio/wav',
        buffer: Buffer.from(encodeWav([reverb(40000, 1), reverb(40000, 2)], 44100)),
      });
      await page.getByRole('heading', { name }).waitFor();
      for (const key of ['Tab', 'ArrowRight', 'Tab', 'ArrowLeft']) await page.keyboard.press(key);
      await expect.poll(async () => (await state()).parameters).toEqual({ mix: 0.31, gain: -0.5 });
      await page.evaluate(`{
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(['0.5 oops 1'], 'notes.txt'));
      gui.shadowRoot.querySelector('section').dispatchEvent(new DragEvent('drop', { dataTransfer }));
      plugin.audioNode.scheduleEvents({ type: 'wam-automation', data: { id: 'mix', value: 0.8 } });
    }`);
      await page.getByText('80 %').waitFor();
      await page
        .getByRole('alert')
        .getByText(/notes.txt: Line 1/)
        .waitFor();
      mkdirSync(join(ROOT, 'test-results'), { recursive: true });
      await page.screenshot({ path: join(ROOT, 'test-results/plugin.png') });
      expect([(await state()).response.name, await page.locator('img').count(), page.errors]).toEqual([name, 0, []]);
      expect(await page.evaluate('plugin.destroyGui(gui), gui.isConnected')).toBe(false);
    },
  );
});
