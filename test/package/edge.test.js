/** The packed package in workerd, on the loopback address. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { Miniflare } from 'miniflare';
import * as vite from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { wavFile } from '../support/audio-files.js';
import { EXAMPLES } from '../support/examples.js';
import { usePacked, writeFiles } from '../support/packed.js';
import { fitTone, tone } from '../support/signals.js';

const { project } = usePacked();

function start(contents, compatibilityDate) {
  const outdir = join(project, `edge-${contents.length}`);
  const options = { bundle: true, format: 'esm', conditions: ['workerd'], loader: { '.wasm': 'copy' }, outdir };
  buildSync({ stdin: { contents, resolveDir: project }, ...options });
  return serve(outdir, compatibilityDate);
}

function serve(outdir, compatibilityDate, more) {
  const worker = new Miniflare({
    modules: true,
    modulesRoot: outdir,
    modulesRules: [{ type: 'CompiledWasm', include: ['**/*.wasm'] }],
    scriptPath: join(outdir, 'stdin.js'),
    compatibilityDate,
    host: '127.0.0.1',
    cf: false,
    ...more,
  });
  onTestFinished(() => worker.dispose());
  return worker;
}

const DATES = ['2024-01-01', '2025-07-01'];

test.each(DATES)('at a compatibility date of %s, both precisions run on SIMD', async (date) => {
  const source = `import { convolve, createResampler } from 'binfold/dsp';
    import { decodeWav, encodeWav, readImpulseResponse } from 'binfold/io';
    import { findDelay } from 'binfold/measure';
    const plans = ['high', 'best'].map((quality) => createResampler({ inputRate: 3, outputRate: 1, quality }).plan);
    export default { fetch: () => Response.json([
      ...plans.map(({ backend, precision }) => backend + ' ' + precision),
      ...convolve(decodeWav(encodeWav([1, 0.5], 8000)).channels[0], readImpulseResponse(new TextEncoder().encode('1 2'))),
      findDelay(Float32Array.of(0, 0, 1), Float32Array.of(1), { backend: 'simd' }).frames,
    ]) };`;
  expect(await (await start(source, date).dispatchFetch('http://127.0.0.1/')).json()).toEqual([
    'simd single',
    'simd double',
    1,
    2.5,
    1,
    2,
  ]);
});

test.each(DATES)("at %s, the manual's worker converts an upload", async (date) => {
  const body = wavFile([tone(44100, 1000, 44100, 0, 0.5)], { sampleRate: 44100 });
  const response = await start(EXAMPLES.edge, date).dispatchFetch('http://127.0.0.1/', { method: 'POST', body });
  const samples = Float32Array.from(new Int16Array(await response.arrayBuffer()), (level) => level / 32768);
  expect([samples.length, fitTone(samples.subarray(500, -500), 1000, 16000).level]).toEqual([
    16000,
    expect.closeTo(0.5, 3),
  ]);
});

test("a Vite server build for workerd works without Cloudflare's plugin", async () => {
  const root = writeFiles(join(project, 'vite-server'), {
    'stdin.js': `import { createCaptureNode } from 'binfold';
      import { convolve } from 'binfold/dsp';
      export default { fetch: () => Response.json([typeof createCaptureNode, ...convolve([1, 2], [3])]) };`,
  });
  const ssr = { noExternal: true, target: 'webworker', resolve: { conditions: ['worker', 'workerd'] } };
  await vite.build({ root, configFile: false, logLevel: 'error', ssr, build: { ssr: 'stdin.js' } });
  // The modules are listed, because Miniflare's search for them would stop at Vite's dynamic import of `node:fs`.
  const outdir = join(root, 'dist');
  const files = readdirSync(outdir, { recursive: true }).filter((file) => file.endsWith('.js') && file !== 'stdin.js');
  const modules = ['stdin.js', ...files].map((file) => ({ type: 'ESModule', path: join(outdir, file) }));
  const response = await serve(outdir, DATES[1], { modules }).dispatchFetch('http://127.0.0.1/');
  expect(await response.json()).toEqual(['function', 3, 6]);
});

test('no module has a static block, which older React Native cannot parse', () => {
  const dist = join(project, 'node_modules/binfold/dist');
  const files = readdirSync(dist, { recursive: true }).filter((name) => name.endsWith('.js'));
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((name) => /\bstatic\s*\{/.test(readFileSync(join(dist, name), 'utf8')))).toEqual([]);
});
