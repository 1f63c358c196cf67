/**
 * Chromium never garbage-collects an `AudioWorkletNode` whose context stopped rendering before its processor ended. So
 * a disposed node must itself drop its references to the caller's objects. Only Chromium lets a test run the collector.
 */
import { describe, expect, test } from 'vitest';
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
    node.addEventListener('error', track('listener', () => {}));
    if (node.numberOfOutputs > 0) node.connect(context.destination);
    await use(node);
    if (ending === 'render') await context.startRendering();
    node.dispose();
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
