/** Installs the package outside the checkout, as a user would, and runs the README's first example in a browser. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import * as vite from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import webpack from 'webpack';
import { decodePcm, encodePcm, encodeWav, readImpulseResponse } from '../../dist/io.js';
import { ROOT } from '../../tools/entries.js';
import { launch } from '../support/browsers.js';
import { EXAMPLES } from '../support/examples.js';
import { bundle, install, run, tool, usePacked } from '../support/packed.js';
import { serve } from '../support/server.js';
import { cut, fitTone, tone } from '../support/signals.js';

const MAIN = `globalThis.sent = [];
const socket = { send: (data) => sent.push(data) };
${EXAMPLES.microphone}
globalThis.backend = capture.plan.backend;`;
const page = (script, head = '') =>
  `<!doctype html><link rel="icon" href="data:,">${head}<script type="module" src="${script}"></script>`;
const FILES = { 'main.js': MAIN, 'index.html': page('./main.js') };
const packed = usePacked(FILES);
const { folder, project } = packed;
let browser;

async function expectMainJob(url) {
  const tab = await browser.open(url);
  onTestFinished(() => tab.close());
  await expect
    .poll(() => tab.evaluate('globalThis.sent?.some((data) => data.some((sample) => sample > 100))'), {
      timeout: 60_000,
    })
    .toBe(true);
  expect([await tab.evaluate('[backend, sent[0].byteLength]'), tab.errors]).toEqual([['simd', 640], []]);
}

async function expectServed(routes, query = '') {
  const site = await serve(routes);
  onTestFinished(site.close);
  await expectMainJob(`${site.url}/sub/path/${query}`);
}

beforeAll(async () => {
  browser = await launch('chromium', { microphone: encodeWav(tone(480_000, 1000, 48000, 0, 0.5), 48000) });
});

afterAll(() => browser?.close());

test("it runs in Vite's development server", async () => {
  const server = await vite.createServer({
    root: project,
    configFile: false,
    logLevel: 'error',
    server: { host: '127.0.0.1', port: 0 },
  });
  onTestFinished(() => server.close());
  await expectMainJob((await server.listen()).resolvedUrls.local[0]);
});

test('it runs in a Vite build', async () => {
  await vite.build({ root: project, configFile: false, logLevel: 'error', base: './' });
  await expectServed({ '/sub/path/': join(project, 'dist') });
});

test("it runs under a strict policy, with the worklet's address from Vite", async () => {
  const root = join(project, 'strict');
  mkdirSync(root);
  writeFileSync(join(root, 'index.html'), page('./main.js'));
  writeFileSync(
    join(root, 'main.js'),
    `import workletUrl from 'binfold/worklet.js?url';\n${MAIN.replace('{ sampleRate', '{ workletUrl, sampleRate')}`,
  );
  await vite.build({ root, configFile: false, logLevel: 'error', base: './' });
  await expectServed(
    { '/sub/path/': join(root, 'dist') },
    `?csp=${encodeURIComponent("script-src 'self' 'wasm-unsafe-eval'")}`,
  );
});

test('it runs in webpack', async () => {
  const path = join(project, 'webpack');
  const stats = await promisify(webpack)({
    mode: 'production',
    context: project,
    entry: './main.js',
    output: { path },
  });
  expect(stats.toJson().errors).toEqual([]);
  await expectServed({ '/sub/path/index.html': page('main.js'), '/sub/path/': path });
});

test('it runs in esbuild', () =>
  expectServed({ '/sub/path/index.html': page('main.js'), '/sub/path/main.js': bundle(project, MAIN) }));

test("it runs in a plain page, with the manual's import map", () => {
  const [, importMap] = /```html\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/setups.md'), 'utf8'));
  return expectServed({ '/sub/path/index.html': page('main.js', importMap), '/sub/path/': project });
});

test('it runs in a plain page that maps the names to the entries', () => {
  const imports = {
    binfold: './node_modules/binfold/dist/index.js',
    'binfold/io': './node_modules/binfold/dist/io.js',
  };
  const importMap = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
  return expectServed({ '/sub/path/index.html': page('main.js', importMap), '/sub/path/': project });
});

test('an uncaught refusal prints a short trace with real names, and with source maps the source', () => {
  writeFileSync(
    join(project, 'refused.js'),
    "import { resample } from 'binfold';\nresample(new Float32Array(1), 0, 1);",
  );
  const trace = (...flags) =>
    spawnSync(process.execPath, [...flags, 'refused.js'], { cwd: project, encoding: 'utf8' }).stderr;
  expect(trace()).toMatch(/at (Object\.)?checkRate .*at resample /s);
  expect(trace().length).toBeLessThan(2000);
  expect(trace('--enable-source-maps')).toMatch(/shared.checks\.ts:\d+/);
});

test.runIf(existsSync(join(ROOT, '.git')))('it installs from a git URL', { timeout: 600_000 }, () => {
  const root = join(folder, 'from-git');
  install(root, `git+${pathToFileURL(ROOT)}`, FILES);
  return expectServed({ '/sub/path/index.html': page('main.js'), '/sub/path/main.js': bundle(root, MAIN) });
});

test.each(['node', 'long-file'])("every entry imports in plain Node, and the manual's example '%s' runs", (name) => {
  writeFileSync(join(project, 'in.wav'), encodeWav(tone(100 * 44100, 1000, 44100, 0, 0.5), 44100));
  writeFileSync(
    join(project, 'convert.js'),
    `import 'binfold';\nimport 'binfold/analysis';\nimport 'binfold/wam';\nimport 'binfold/worklet.js';\n${EXAMPLES[name]}`,
  );
  run(process.execPath, ['convert.js'], project);
  const { channels, sampleRate } = readImpulseResponse(readFileSync(join(project, 'out.wav')));
  expect([sampleRate, channels[0].length, fitTone(channels[0], 1000, 16000).level]).toEqual([
    16000,
    100 * 16000,
    expect.closeTo(0.5, 3),
  ]);
});

/** Starts the manual's phone bridge on a simulated clock, whose timers all fire 3 ms late. */
async function startBridge() {
  writeFileSync(join(project, 'phone.js'), EXAMPLES.phone);
  const { bridge } = await import(pathToFileURL(join(project, 'phone.js')));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const { setTimeout: punctual } = globalThis;
  globalThis.setTimeout = (action, delay) => punctual(action, delay + 3);
  onTestFinished(() => {
    globalThis.setTimeout = punctual;
    vi.useRealTimers();
  });
  const [packets, times] = [[], []];
  const phone = {
    send(text) {
      packets.push(Buffer.from(JSON.parse(text).payload, 'base64'));
      times.push(performance.now());
    },
  };
  const service = { send: ({ buffer }) => service.onmessage({ data: buffer }), close() {} };
  bridge(phone, service);
  const say = (...messages) => {
    for (const data of messages) service.onmessage({ data });
  };
  return { phone, say, packets, times };
}

const speech = (frames) => encodePcm(new Float32Array(frames).fill(0.5), 'int16').buffer;

test("the manual's phone bridge carries a tone there and back, a packet for a packet", async () => {
  const { phone, packets } = await startBridge();
  for (const packet of cut(encodePcm(tone(8000, 1000, 8000, 0, 0.5), 'mulaw'), [160])) {
    phone.onmessage({ data: JSON.stringify({ payload: Buffer.from(packet).toString('base64') }) });
    vi.advanceTimersByTime(20);
  }
  expect(packets.map(({ length }) => length)).toEqual(Array(50).fill(160));
  expect(fitTone(decodePcm(Buffer.concat(packets.slice(1)), 'mulaw'), 1000, 8000).level).toBeCloseTo(0.5, 1);
});

test("the manual's phone bridge sends a packet every 20 ms, with no drift, for each reply", async () => {
  const { say, times } = await startBridge();
  for (let reply = 0; reply < 2; reply++) {
    const start = performance.now();
    say(speech(30_000), speech(42_000), '{"type":"done"}');
    vi.advanceTimersByTime(5000);
    expect(times.splice(0).map((time, index) => time - start - 20 * index)).toEqual([0, ...Array(149).fill(3)]);
  }
});

test("the manual's phone bridge stops at once on an interruption or a hang-up", async () => {
  const { phone, say, packets } = await startBridge();
  say(speech(72_300));
  vi.advanceTimersByTime(110);
  say('{"type":"interrupt"}', speech(4800).slice(1), '{"type":"done"}', new ArrayBuffer(600), '{"type":"done"}');
  vi.advanceTimersByTime(5000);
  expect(packets.splice(0).slice(6)).toEqual([Buffer.alloc(160, 0xff)]);
  say(speech(72_000));
  phone.onclose();
  expect([packets.length, vi.getTimerCount()]).toEqual([1, 0]);
});

test("the manual's phone bridge ignores control messages, and plays the reply after a late interruption", async () => {
  const { phone, say, packets } = await startBridge();
  phone.onmessage({ data: '{"event":"start"}' });
  say(speech(4800), '{"type":"done"}', '{"type":"interrupt"}', speech(4800), '{"type":"done"}');
  vi.advanceTimersByTime(5000);
  expect(packets.length).toBe(1 + 10);
});

test('publint and attw find nothing', () => {
  expect(tool('publint', ['run', '--strict', packed.tarball], folder)).toMatch(/All good/);
  expect(tool('attw', [packed.tarball], folder)).toMatch(/No problems found/);
});
