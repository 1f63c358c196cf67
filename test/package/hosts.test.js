/** The packed package in other libraries' contexts, and under CommonJS. */
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';
import { launch } from '../support/browsers.js';
import { EXAMPLES } from '../support/examples.js';
import { bundle, run, tool, usePacked, writeFiles } from '../support/packed.js';
import { serve } from '../support/server.js';

const { project } = usePacked();
let browser;

beforeAll(async () => {
  browser = await launch('chromium');
});
afterAll(() => browser?.close());

/** Every node in a row, which a level of 1 leaves as 1/8. */
async function makeChain(binfold, context, options) {
  const player = await binfold.createPlayerNode(context, { sampleRate: 8000, ...options });
  const filter = await binfold.createFilterNode(context, { taps: [0.5], ...options });
  const convolver = await binfold.createConvolverNode(context, { disableNormalization: true, ...options });
  const bank = await binfold.createFilterBankNode(context, {
    bands: [{ frequency: 0, decimation: 1, taps: [0.5], outputFrequency: 0 }],
    ...options,
  });
  const capture = await binfold.createCaptureNode(context, { sampleRate: 8000, ...options });
  const heard = new Promise((resolve) => {
    capture.onchunk = ({ data }) => Math.abs(data.at(-1) - 1 / 8) < 1e-3 && resolve('heard');
  });
  convolver.buffer = { channels: [[0.5]] };
  await convolver.ready;
  player.write(new Float32Array(8000 * 20).fill(1));
  return { nodes: [player, filter, convolver, bank, capture], heard };
}

const connectAll = (nodes) => nodes.reduce((from, to) => from.connect(to));
const PRELUDE = `import * as binfold from 'binfold';\nconst makeChain = ${makeChain}, connectAll = ${connectAll};`;

async function inPage(source, query = '') {
  const page = '<!doctype html><link rel="icon" href="data:,">';
  const site = await serve({
    '/index.html': page,
    '/worklet.js': readFileSync(join(ROOT, 'dist/worklet.js')),
    '/main.js': bundle(project, `${PRELUDE}\n${source}`),
  });
  const tab = await browser.open(`${site.url}/${query}`);
  onTestFinished(() => tab.close().finally(site.close));
  return [await tab.evaluate("import('/main.js').then(({ result }) => result)"), tab.errors];
}

test("every node works in Tone's default context", async () => {
  const source = `import * as Tone from 'tone';
    await Tone.start();
    const { nodes, heard } = await makeChain(binfold, Tone.getContext());
    const gain = new Tone.Gain(1);
    Tone.connect(nodes[0], gain);
    gain.chain(...nodes.slice(1));
    export const result = await heard;
    await nodes[1].setTaps([1]);
    for (const node of nodes) node.dispose();`;
  expect(await inPage(source)).toEqual(['heard', []]);
});

test('every node works in Tone.Offline', async () => {
  const source = `import * as Tone from 'tone';
    let chain;
    const buffer = await Tone.Offline(async (context) => {
      chain = await makeChain(binfold, context);
      Tone.connectSeries(...chain.nodes);
      Tone.connect(chain.nodes[3], context.destination);
    }, 0.2);
    await chain.nodes[4].flush();
    export const result = [await chain.heard, buffer.getChannelData(0)[4000]];`;
  expect(await inPage(source)).toEqual([['heard', expect.closeTo(1 / 8, 3)], []]);
});

test("the manual's example for Tone sounds", async () => {
  const source = `const audioBuffer = { channels: [[1]] };
    ${EXAMPLES.tone}
    const meter = new Tone.Analyser('waveform');
    Tone.connect(reverb, meter);
    while (!meter.getValue().some(Boolean)) await new Promise((resolve) => setTimeout(resolve, 10));
    export const result = 'heard';`;
  expect(await inPage(source)).toEqual(['heard', []]);
});

test.each(['new AudioContext()', 'new OfflineAudioContext(1, 9600, 48000)'])(
  "every node works in standardized-audio-context's %s",
  async (creation) => {
    const source = `import { AudioContext, AudioWorkletNode, OfflineAudioContext } from 'standardized-audio-context';
    const context = ${creation};
    const refusal = await binfold.createFilterNode(context, { taps: [1] }).catch(({ message }) => message);
    const { nodes, heard } = await makeChain(binfold, context, { AudioWorkletNode });
    connectAll(nodes);
    await (context.startRendering?.() ?? context.resume());
    export const result = [await heard, refusal];`;
    expect(await inPage(source)).toEqual([['heard', expect.stringMatching(/option AudioWorkletNode/)], []]);
  },
);

test('Tone works on a strict page, with workletUrl', async () => {
  const source = `import * as Tone from 'tone';
    await Tone.start();
    const { nodes, heard } = await makeChain(binfold, Tone.getContext(), { workletUrl: '/worklet.js' });
    Tone.connectSeries(...nodes);
    export const result = await heard;`;
  const policy = "script-src 'self' 'wasm-unsafe-eval'; worker-src blob:";
  expect(await inPage(source, `?csp=${encodeURIComponent(policy)}`)).toEqual(['heard', []]);
});

test.each([64, 441])(
  'standardized-audio-context with a quantum of %i gives the right audio',
  async (renderSizeHint) => {
    const source = `import { AudioContext, AudioWorkletNode } from 'standardized-audio-context';
    const { nodes, heard } = await makeChain(binfold, new AudioContext({ renderSizeHint: ${renderSizeHint} }), { AudioWorkletNode });
    connectAll(nodes);
    export const result = await heard;`;
    expect(await inPage(source)).toEqual(['heard', []]);
  },
);

test('a bundled page works when it is opened from disk', async () => {
  const source = `${PRELUDE}
    globalThis.result = makeChain(binfold, new AudioContext()).then(({ nodes, heard }) => connectAll(nodes) && heard);`;
  const root = writeFiles(join(project, 'disk'), {
    'index.html': '<script src="main.js"></script>',
    'main.js': bundle(project, source),
  });
  const tab = await browser.open(pathToFileURL(join(root, 'index.html')).href);
  onTestFinished(() => tab.close());
  expect(await tab.evaluate('result')).toBe('heard');
});

function inNode(source) {
  const root = writeFiles(join(project, `node-${source.length}`), { 'main.js': `${PRELUDE}\n${source}` });
  symlinkSync(
    join(ROOT, 'node_modules/node-web-audio-api'),
    join(writeFiles(join(root, 'node_modules'), {}), 'node-web-audio-api'),
  );
  return JSON.parse(run('timeout', ['60', process.execPath, 'main.js'], root));
}

test
  .runIf(process.platform === 'linux')
  .each(["new AudioContext({ sinkId: { type: 'none' } })", 'new OfflineAudioContext(1, 9600, 48000)'])(
  "every node works in node-web-audio-api's %s",
  (creation) => {
    const source = `import { AudioContext, AudioWorkletNode, OfflineAudioContext } from 'node-web-audio-api';
    const context = ${creation};
    const refusal = await binfold.createFilterNode(context, { taps: [1] }).catch(({ code, message }) => code + message);
    const { nodes, heard } = await makeChain(binfold, context, { AudioWorkletNode });
    connectAll(nodes);
    await context.startRendering?.();
    const outcome = await heard;
    await nodes[4].flush().catch(() => {});
    console.log(JSON.stringify([outcome, refusal]));
    await context.close?.();`;
    expect(inNode(source)).toEqual([
      'heard',
      expect.stringMatching(/^worklet-unavailable.*no global AudioWorkletNode/),
    ]);
  },
);

const ENTRIES = ['binfold', 'binfold/dsp', 'binfold/io', 'binfold/analysis', 'binfold/wam', 'binfold/measure'];

test('default Jest loads every entry', () => {
  const root = writeFiles(join(project, 'jest'), {
    'package.json': '{}',
    'load.test.js': `test('it runs', () => {
      const [main, dsp, io, analysis, wam, measure] = ${JSON.stringify(ENTRIES)}.map((entry) => require(entry));
      expect(io.decodeWav(io.encodeWav(dsp.resample(new Float32Array(48), 48000, 16000), 16000)).channels[0]).toHaveLength(16);
      expect(measure.correlate(Float32Array.of(2), Float32Array.of(3))[0]).toBeCloseTo(6);
      expect(() => analysis.optimalFftSize(-1)).toThrow(main.BinfoldError);
      expect([main.createFilter({ taps: [1] }).plan.backend, wam.default.isWebAudioModuleConstructor]).toEqual(['simd', true]);
    });`,
  });
  expect(JSON.parse(tool('jest', ['--json'], root))).toMatchObject({ success: true, numPassedTests: 1 });
});

test.each(['commonjs', 'node16'])('TypeScript with module set to %s loads the entries with their types', (module) => {
  const root = writeFiles(join(project, module), {
    'package.json': '{}',
    'tsconfig.json': JSON.stringify({ compilerOptions: { module, strict: true, target: 'es2022', types: [] } }),
    'main.ts': `${ENTRIES.map((entry, index) => `import * as entry${index} from '${entry}';`).join('\n')}
      // @ts-expect-error
      const wrong: string = entry1.resample(new Float32Array(48), 48000, 16000).length;
      console.log(wrong, entry2.encodeBase64(Uint8Array.of(0)), typeof entry0.createCaptureNode, entry3.optimalFftSize(1) > 0, typeof entry4.default);`,
  });
  tool('tsc', [], root);
  expect(run(process.execPath, ['--no-experimental-require-module', 'main.js'], root)).toBe(
    '16 AA== function true function\n',
  );
});

test('import and require give the same objects', () => {
  const source = `import { createRequire } from 'node:module';
    console.log(createRequire(import.meta.url)('binfold').resample === binfold.resample);`;
  expect(inNode(source)).toBe(true);
});

test('a module that re-exports every entry keeps all their names in Node', () => {
  const entries = ['binfold', 'binfold/dsp', 'binfold/io', 'binfold/analysis', 'binfold/measure'];
  const root = writeFiles(join(project, 'stars'), {
    'all.js': entries.map((entry) => `export * from '${entry}';`).join('\n'),
    'main.js': `import * as all from './all.js';
      const modules = await Promise.all(${JSON.stringify(entries)}.map((entry) => import(entry)));
      const names = modules.flatMap(Object.keys).filter((name) => !['default', 'module.exports'].includes(name));
      console.log(JSON.stringify([names.includes('BinfoldError'), names.filter((name) => !all[name])]));`,
  });
  expect(JSON.parse(run(process.execPath, ['main.js'], root))).toEqual([true, []]);
});

test('an error from another copy is an instance of the imported class', () => {
  const source = `const copy = await import('../node_modules/binfold/dist/index.js');
    try { copy.resample(); } catch (error) {
      const areInstances = [error, new Error()].map((each) => each instanceof binfold.BinfoldError);
      console.log(JSON.stringify([copy.BinfoldError === binfold.BinfoldError, ...areInstances]));
    }`;
  expect(inNode(source)).toEqual([false, true, false]);
});
