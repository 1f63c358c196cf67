/**
 * Chromium never garbage-collects an `AudioWorkletNode` whose context stopped rendering before its processor ended. So
 * a disposed node must itself drop its references to the caller's objects. Only Chromium lets a test run the collector.
 */
import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

/** Runs in the page. Uses a node of one kind, disposes of it, and returns the names of the objects that stay alive. */
async function survivors(kit, { kind, ending }) {
  const given = new Map();
  const track = (name, value) => given.set(name, new WeakRef(value)) && value;
  const samples = (name) => {
    const array = kit.noise(4800);
    track(`${name}'s buffer`, array.buffer);
    return track(name, array);
  };
  const kinds = {
    capture: { create: kit.createCaptureNode, options: () => ({ sampleRate: 16000 }), use: (node) => node.flush() },
    player: {
      create: kit.createPlayerNode,
      options: () => ({ sampleRate: 16000 }),
      use: (node) => void node.write(samples('written audio')),
    },
    filter: {
      create: kit.createFilterNode,
      options: () => ({ taps: samples('taps') }),
      use: (node) => node.setTaps(samples('later taps')),
    },
    convolver: {
      create: kit.createConvolverNode,
      options: () => ({ buffer: track('buffer', kit.bufferOf([kit.noise(4800)], 48000)) }),
      use: (node) => Object.assign(node, { buffer: track('later buffer', kit.bufferOf([[1]], 48000)) }).ready,
    },
    bank: {
      create: kit.createFilterBankNode,
      options: () => ({ bands: track('bands', [{ frequency: 0, decimation: 8, taps: samples('taps') }]) }),
      use: (node) => node.addBand({ frequency: 0, decimation: 8, taps: samples('later taps') }),
    },
  };
  const context = ending === 'render' ? kit.offline(4800) : await kit.live({ sampleRate: 48000 });
  const useAndDispose = async ({ create, options, use }) => {
    const signal = track('signal', new AbortController().signal);
    const node = await create(context, track('options', { ...options(), signal }));
    for (const name of ['onerror', 'onchunk', 'onended']) if (name in node) node[name] = track(name, () => {});
    node.addEventListener(
      'error',
      track('listener', () => {}),
    );
    node.addEventListener(
      'error',
      track('listener with a signal', () => {}),
      { signal: new AbortController().signal },
    );
    if (node.numberOfOutputs > 0) node.connect(context.destination);
    await use(node);
    if (ending === 'render') await context.startRendering();
    const variable = track('a variable of the function that disposes', {});
    const dispose = () => variable && node.dispose();
    dispose();
    if (ending === 'close') await context.close();
  };
  await useAndDispose(kinds[kind]);
  const alive = () => [...given].filter(([, reference]) => reference.deref()).map(([name]) => name);
  for (let round = 0; round < 10 && alive().length > 0; round++) {
    await kit.sleep(20);
    await globalThis.gc({ type: 'major', execution: 'async' });
  }
  return { tracked: given.size, alive: alive() };
}

describe('in chromium', () => {
  const { run } = usePages('chromium');

  describe.each(['capture', 'player', 'filter', 'convolver', 'bank'])('a disposed %s lets go of its inputs', (kind) => {
    test.each([
      ['after an offline render', 'render'],
      ['just before close()', 'close'],
    ])('%s', async (_, ending) => {
      const { tracked, alive } = await run(survivors, { kind, ending });
      expect(tracked).toBeGreaterThan(3);
      expect(alive).toEqual([]);
    });
  });
});

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser);

  test("a node's listeners keep their options, and all get the event during which the node is disposed of", async () => {
    const calls = await run(async ({ createCaptureNode, offline, render, until }) => {
      const context = offline(4800);
      const capture = await createCaptureNode(context, { sampleRate: 16000 });
      const counts = { once: 0, aborted: 0, removed: 0, twice: 0, last: 0 };
      const counter = (name) => () => counts[name]++;
      const [removed, twice, controller] = [counter('removed'), counter('twice'), new AbortController()];
      capture.addEventListener('chunk', counter('once'), { once: true });
      capture.addEventListener('chunk', counter('aborted'), { signal: controller.signal });
      capture.addEventListener('chunk', removed, true);
      capture.removeEventListener('chunk', removed, true);
      capture.addEventListener('chunk', twice);
      capture.addEventListener('chunk', twice, null);
      capture.onchunk = () => {
        if (counts.last === 2) controller.abort();
        if (counts.last === 3) capture.dispose();
      };
      capture.addEventListener('chunk', counter('last'));
      await render(context);
      await until(() => capture.onchunk === null);
      return counts;
    });
    expect(calls).toEqual({ once: 1, aborted: 2, removed: 0, twice: 4, last: 4 });
  });
});
