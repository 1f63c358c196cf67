/** Launches each browser behind one small interface: `open(url)` gives a page with `evaluate(text)` and `close()`. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';
import { findProgram } from './programs.js';

const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

async function until(description, attempt) {
  for (let tries = 0; tries < 200; tries++, await sleep(50)) if (await attempt()) return;
  throw new Error(`${description} did not start.`);
}

/** Starts a private PulseAudio server, whose only output device discards the audio. */
async function startSound(folder, stops) {
  if (process.platform !== 'linux') return {};
  const socket = join(folder, 'sound');
  const modules = ['module-null-sink rate=48000', `module-native-protocol-unix auth-anonymous=1 socket=${socket}`];
  const server = spawn(
    findProgram('pulseaudio'),
    ['-n', '--exit-idle-time=-1', '--use-pid-file=no', ...modules.flatMap((module) => ['-L', module])],
    {
      stdio: 'ignore',
      env: { ...process.env, HOME: folder, XDG_RUNTIME_DIR: folder },
    },
  );
  stops.push(() => server.kill());
  await until('PulseAudio', () => existsSync(socket));
  return { PULSE_SERVER: `unix:${socket}` };
}

async function openPage(browser, url, options) {
  const page = await browser.newPage(options);
  page.errors = [];
  page.on('pageerror', (error) => page.errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && page.errors.push(message.text()));
  await page.goto(url);
  return page;
}

/** `microphone` is a WAV file's bytes, or `'denied'`. */
async function launchChromium(folder, stops, { microphone, autoplay = true }) {
  const args = [...QUIET, '--js-flags=--expose-gc', '--use-fake-device-for-media-stream'];
  args.push(`--autoplay-policy=${autoplay ? 'no-user-gesture-required' : 'document-user-activation-required'}`);
  args.push(`--use-fake-ui-for-media-stream${microphone === 'denied' ? '=deny' : ''}`);
  if (microphone instanceof Uint8Array) {
    writeFileSync(join(folder, 'microphone.wav'), microphone);
    args.push(`--use-file-for-fake-audio-capture=${join(folder, 'microphone.wav')}`);
  }
  const browser = await chromium.launch({ executablePath: findProgram('chromium'), args });
  stops.push(() => browser.close());
  return { version: browser.version(), open: (url, options) => openPage(browser, url, options) };
}

async function launchFirefox(folder, stops) {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: findProgram('firefox'),
    protocolTimeout: 900_000,
    env: { ...process.env, ...(await startSound(folder, stops)) },
    extraPrefsFirefox: {
      'media.autoplay.default': 0,
      'media.cubeb.sandbox': false,
      'privacy.reduceTimerPrecision': false,
    },
  });
  stops.push(() => browser.close());
  return { version: (await browser.version()).split('/')[1], open: (url) => openPage(browser, url) };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function launchWebkit(folder, stops) {
  const display = spawn(findProgram('xvfb'), ['-displayfd', '1', '-nolisten', 'tcp'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  stops.push(() => display.kill());
  const [number] = await once(display.stdout, 'data');
  const port = await freePort();
  const env = { ...process.env, ...(await startSound(folder, stops)), DISPLAY: `:${Number(number)}`, HOME: folder };
  const driver = spawn(findProgram('webkit'), [`--port=${port}`], { stdio: 'ignore', env });
  stops.push(() => driver.kill());
  const send = async (path, body, method = 'POST') => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  };
  await until('WebKitWebDriver', () => send('/status', undefined, 'GET').catch(() => false));
  const capabilities = {
    timeouts: { script: 170_000 },
    'webkitgtk:browserOptions': { args: ['--automation', '--autoplay-policy=allow'] },
  };
  const session = await send('/session', { capabilities: { alwaysMatch: capabilities } });
  const path = `/session/${session.sessionId}`;
  stops.push(() => send(path, undefined, 'DELETE'));
  const page = {
    evaluate: (text) => send(`${path}/execute/sync`, { script: `return ${text}`, args: [] }),
    // WebDriver reports no page events, so the page collects them in a list.
    async close() {
      page.errors = await page.evaluate('globalThis.pageErrors');
      await send(`${path}/url`, { url: 'about:blank' });
    },
  };
  const open = async (url) => {
    await send(`${path}/url`, { url });
    // WebDriver reports that navigation is complete before the page's modules have run.
    await until('The page', () => page.evaluate("location.host && document.readyState === 'complete'"));
    return page;
  };
  return { version: session.capabilities.browserVersion, open };
}

export async function launch(name, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'binfold-'));
  const stops = [() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 })];
  const close = async () => {
    for (const stop of stops.reverse()) await stop();
  };
  try {
    return {
      ...(await { chromium: launchChromium, firefox: launchFirefox, webkit: launchWebkit }[name](
        folder,
        stops,
        options,
      )),
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
