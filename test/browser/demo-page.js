/** Opens the built demo in Chromium, and observes it as a user would: by its text, its sound and its downloads. */
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { decodeWav, encodeWav } from '../../dist/io.js';
import { ROOT } from '../../tools/entries.js';
import { launch } from '../support/browsers.js';
import { serve } from '../support/server.js';

export const PATIENCE = { timeout: 45_000 };

export const textFile = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });

export const wavFile = (name, channels, sampleRate) => ({
  name,
  mimeType: 'audio/wav',
  buffer: Buffer.from(encodeWav(channels, sampleRate)),
});

/** Runs in the page before the demo. It sets the device's rate, and finds the demo's source and what it plays. */
function eavesdrop(sampleRate) {
  const spy = { workletInputs: 0, loudest: 0 };
  const { connect } = AudioNode.prototype;
  globalThis.spy = spy;
  globalThis.AudioContext = class extends AudioContext {
    constructor() {
      super({ sampleRate });
      spy.context = this;
      spy.meter = new AnalyserNode(this);
      spy.played = new GainNode(this, { channelCount: 2, channelCountMode: 'explicit' });
      connect.call(spy.played, spy.meter);
    }
  };
  AudioNode.prototype.connect = function (target, ...rest) {
    if (this.context === spy.context) {
      if (target instanceof AudioWorkletNode) spy.workletInputs++;
      if (target instanceof AudioDestinationNode) connect.call(this, spy.played, ...rest);
      if (this instanceof AudioBufferSourceNode) spy.source ??= target;
    }
    return connect.call(this, target, ...rest);
  };
  spy.level = () => {
    const samples = new Float32Array(spy.meter.fftSize);
    spy.meter.getFloatTimeDomainData(samples);
    return Math.max(...samples.map(Math.abs));
  };
  setInterval(() => {
    if (spy.meter) spy.loudest = Math.max(spy.loudest, spy.level());
  }, 30);
}

/** Runs in the page. It runs the program that the page shows, in an offline context whose source is an impulse. */
async function runShownCode({ bytes, frames = 0, height = 1 }) {
  const AsyncFunction = (async () => {}).constructor;
  // The import is in a string, because Vitest would rewrite it for Node.
  const modules = await new AsyncFunction("return import('/library.js')")();
  const { sampleRate } = spy.context;
  const context = new OfflineAudioContext(2, Math.max(128, frames), sampleRate);
  const buffer = new AudioBuffer({ length: 1, sampleRate });
  buffer.getChannelData(0)[0] = height;
  const source = new AudioBufferSourceNode(context, { buffer });
  source.start();
  const code = document.querySelector('#code').textContent;
  const [, name] = code.match(/const (\w+) = await create\w+Node/);
  const body = code.replace(/^import (.*) from '(.*)';$/gm, "const $1 = modules['$2'];");
  const file = bytes && new File([Uint8Array.fromBase64(bytes)], 'file');
  const scope = { modules, context, source, file, socket: { send() {} } };
  const node = await new AsyncFunction(...Object.keys(scope), `${body}\nreturn ${name};`)(...Object.values(scope));
  const plan = modules.binfold.describePlan(node.plan);
  const rendered = frames > 0 ? await context.startRendering() : undefined;
  node.dispose();
  return { plan, channels: rendered && [0, 1].map((channel) => rendered.getChannelData(channel)) };
}

/** Bundles the built package as one module, with an export for each entry. */
function bundleLibrary() {
  const entries = { binfold: 'index', 'binfold/io': 'io' };
  const lines = Object.entries(entries).map(([name, file]) => `export * as '${name}' from './dist/${file}.js';`);
  const stdin = { contents: lines.join('\n'), resolveDir: ROOT };
  return buildSync({ stdin, bundle: true, format: 'esm', write: false }).outputFiles[0].text;
}

function helpersFor(page) {
  const idle = () => page.waitForSelector('#main[aria-busy=false]', { state: 'attached', ...PATIENCE });
  const slider = (name) => page.getByRole('slider', { name, exact: true });
  /** Wraps an action so that it also waits until the page has applied or refused it. */
  const settled =
    (action) =>
    async (...input) => {
      await action(...input);
      await idle();
    };
  return {
    page,
    idle,
    slider,
    text: async (selector) => (await page.textContent(selector)).trim(),
    eventually: (selector) => expect.poll(async () => (await page.textContent(selector)).trim(), PATIENCE),
    hearing: () => expect.poll(() => page.evaluate('spy.level()'), PATIENCE),
    messages: () => page.locator('.message p, #notice:not(:empty)').allTextContents(),
    hash: () => page.evaluate('location.hash'),
    click: settled((selector) => page.click(selector)),
    press: settled((selector, key) => page.press(selector, key)),
    choose: settled((selector, value) => page.selectOption(selector, String(value))),
    load: settled((file) => page.setInputFiles('#file', file)),
    paste: settled(async (text) => {
      await page.fill('#text', text);
      await page.click('#apply-text');
    }),
    play: settled(async (file) => {
      await page.setInputFiles('#source-file', file);
      await page.waitForSelector('#source-activity', { state: 'detached' });
    }),
    drag: settled(async (name, right, down = 0) => {
      await slider(name).scrollIntoViewIfNeeded();
      const { x, y, width, height } = await slider(name).boundingBox();
      await page.mouse.move(x + width / 2, y + height / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + right, y + height / 2 + down, { steps: 6 });
      await page.mouse.up();
    }),
    /** Sets the address's `#`, or moves through the history if `to` is a number. */
    navigate: settled((to) =>
      page.evaluate(
        (target) =>
          new Promise((resolve) => {
            if (target === location.hash) return resolve();
            addEventListener('hashchange', () => resolve(), { once: true });
            if (typeof target === 'number') history.go(target);
            else location.hash = target;
          }),
        to,
      ),
    ),
    async download(selector) {
      const [file] = await Promise.all([page.waitForEvent('download'), page.click(selector)]);
      return { name: file.suggestedFilename(), ...decodeWav(readFileSync(await file.path())) };
    },
    runCode: (file, options) => page.evaluate(runShownCode, { bytes: file?.buffer.toString('base64'), ...options }),
  };
}

/** Builds and serves the demo for a test file. Returns the function that opens it. An uncaught error fails the test. */
export function useDemo() {
  let site;
  beforeAll(async () => {
    execSync('npm run build:demo', { cwd: ROOT, env: { ...process.env, NODE_ENV: 'production' } });
    site = await serve({ '/library.js': bundleLibrary(), '/some/folder/': join(ROOT, 'dist-demo') });
  });
  afterAll(() => site.close());

  /** `prepare` runs in the page before the demo. The remaining options are those of `launch`. */
  return async (hash, { sampleRate = 48000, width = 1366, colorScheme, prepare, ...options } = {}) => {
    const browser = await launch('chromium', options);
    const page = await browser.open('about:blank', { viewport: { width, height: 768 }, colorScheme });
    onTestFinished(async () => {
      await browser.close();
      expect(page.errors).toEqual([]);
    });
    await page.addInitScript(eavesdrop, sampleRate);
    if (prepare) await page.addInitScript(prepare);
    await page.goto(`${site.url}/some/folder/${hash}`);
    const demo = helpersFor(page);
    await demo.idle();
    return demo;
  };
}
