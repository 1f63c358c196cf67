import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { encodeWav, readImpulseResponse } from '../../dist/io.js';
import { ROOT } from '../../tools/entries.js';
import { launch } from '../support/browsers.js';
import { serve } from '../support/server.js';
import { decibels, fitTone, gainAt, tone } from '../support/signals.js';

let site;

beforeAll(async () => {
  execSync('npm run build:demo', { cwd: ROOT, env: { ...process.env, NODE_ENV: 'production' } });
  site = await serve({ '/some/folder/': join(ROOT, 'dist-demo') });
});

afterAll(() => site.close());

async function openDemo(view, options, viewport) {
  const browser = await launch('chromium', options);
  const page = await browser.open(`${site.url}/some/folder/#${view}`, viewport && { viewport });
  onTestFinished(async () => {
    await browser.close();
    expect(page.errors).toEqual([]);
  });
  const eventually = (selector) => expect.poll(() => page.textContent(selector), { timeout: 30_000 });
  await eventually('#output .strongest').toMatch(/dB near/);
  return { page, eventually };
}

test('a 10 kHz tone at the microphone shows in the input spectrum, and not in the output', async () => {
  const { page, eventually } = await openDemo('resample', {
    microphone: encodeWav(tone(48000 * 40, 10000, 48000, 0, 0.5), 48000, { format: 'int16' }),
  });
  await page.click('#use-microphone');
  await eventually('#input .strongest').toMatch(/−[5-7] dB near 10 kHz/);
  await eventually('#output .strongest').toMatch(/silent|−(8|9|1\d)\d dB/);
  await page.selectOption('#rate', '24000');
  await eventually('#output .strongest').toMatch(/−[5-7] dB near 10 kHz/);
});

test('spectra show before any click, and a denied microphone gets a plain message', async () => {
  const { page, eventually } = await openDemo('resample', { microphone: 'denied', autoplay: false });
  await eventually('#input .strongest').toMatch(/−14 dB near 1 kHz/);
  await page.selectOption('#source', 'microphone');
  await eventually('#source-message').toMatch(/microphone is blocked/);
  expect(await page.inputValue('#source')).toBe('sweep');
});

test('the plan and the code follow the controls, and the take downloads', async () => {
  const { page, eventually } = await openDemo('resample');
  await page.selectOption('#listen-resample', 'binfold');
  await page.press('#budget', 'Home');
  await eventually('#message').toMatch(/needs at least/);
  await page.selectOption('#phase', 'minimum');
  await page.press('#budget', 'ArrowRight');
  await page.press('#budget', 'ArrowRight');
  await eventually('#code').toMatch(/phase: 'minimum',\s+latencyBudget: 0.0005/);
  await eventually('#plan').toMatch(/Latency {2}0\.[0-4]/);
  await eventually('#message').toBe('');
  const download = async () => {
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.waitForTimeout(500).then(() => page.click('#download')),
    ]);
    const { channels, sampleRate } = readImpulseResponse(readFileSync(await file.path()));
    return [sampleRate, fitTone(channels[0], 1000, sampleRate).level];
  };
  await expect.poll(download, { timeout: 30_000 }).toEqual([16000, expect.closeTo(0.2, 1)]);
});

test('dragging an edge changes the filter, and a file name stays text', async () => {
  const { page, eventually } = await openDemo('filter');
  const [lower, upper] = await Promise.all(
    ['Lower edge', 'Upper edge'].map((name) => page.getByRole('slider', { name }).boundingBox()),
  );
  await page.mouse.move(lower.x, lower.y + 30);
  await page.mouse.down();
  await page.mouse.move(lower.x + 0.7 * (upper.x - lower.x), lower.y + 30, { steps: 10 });
  await page.mouse.up();
  await eventually('#output .strongest').toMatch(/−26 dB near 3 kHz/);
  await page.setInputFiles('#response-file', {
    name: '<b>bad</b>.txt',
    mimeType: 'text/plain',
    buffer: Buffer.from('0.5\noops'),
  });
  await eventually('#message').toMatch(/^<b>bad<\/b>.txt: Line 2/);
  await page.setInputFiles('#response-file', {
    name: '<i>tenth</i>.txt',
    mimeType: 'text/plain',
    buffer: Buffer.from('0.1'),
  });
  await eventually('#output .strongest').toMatch(/−34 dB near 1 kHz/);
  await eventually('#kind [value=file]').toBe('<i>tenth</i>.txt');
});

test('at phone width, the bank works by keyboard alone', async () => {
  const { page, eventually } = await openDemo('resample', {}, { width: 360, height: 740 });
  for (const key of ['Tab', 'ArrowLeft', 'ArrowLeft']) await page.keyboard.press(key);
  await eventually('#code').toMatch(/frequency: 1000,/);
  await page.getByRole('slider', { name: 'Band 1' }).press('PageUp');
  await eventually('#output .strongest').toMatch(/−20 dB near 10 kHz/);
  await page.press('#add-band', 'Enter');
  await page.press('#listen-bank', 'End');
  await eventually('#code').toMatch(/bank.connect\(context.destination, 3\)/);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

/** Runs in the page: from now on, whatever goes to the loudspeakers also goes to a meter, and new worklet nodes are counted. */
function eavesdrop() {
  const { connect } = AudioNode.prototype;
  globalThis.connections = 0;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioWorkletNode) globalThis.connections++;
    if (target instanceof AudioDestinationNode && target.context instanceof AudioContext) {
      globalThis.meter ??= new AnalyserNode(target.context);
      connect.call(this, meter, ...rest);
    }
    return connect.call(this, target, ...rest);
  };
  globalThis.heard = () => {
    const samples = new Float32Array(2048);
    globalThis.meter?.getFloatTimeDomainData(samples);
    return Math.max(...samples);
  };
}

const hearing = (page) => expect.poll(() => page.evaluate('heard()'), { timeout: 30_000 });

async function drag(page, name, right, down) {
  const { x, y, width, height } = await page.getByRole('slider', { name }).boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + right, y + height / 2 + down, { steps: 6 });
  await page.mouse.up();
}

test('each view can be listened to, with a file as the source, and is silent otherwise', async () => {
  const { page, eventually } = await openDemo('resample');
  await page.evaluate(eavesdrop);
  const buffer = Buffer.from(encodeWav(tone(48000, 1000, 48000, 0, 0.5), 48000));
  await page.setInputFiles('#source-file', { name: 'tone.wav', mimeType: 'audio/wav', buffer });
  await eventually('#input .strongest').toMatch(/−6 dB near 1 kHz/);
  for (const [view, listen] of [
    ['resample', () => page.selectOption('#listen-resample', 'binfold')],
    ['filter', () => page.selectOption('#kind', 'room').then(() => page.check('#listen-filter'))],
    ['bank', () => page.selectOption('#listen-bank', 'band 1')],
  ]) {
    await page.click(`#tab-${view}`);
    await hearing(page).toBeLessThan(1e-4);
    await listen();
    await hearing(page).toBeGreaterThan(0.01);
  }
});

test('dragging a point of the equalizer changes what is heard, on the same node', async () => {
  const { page, eventually } = await openDemo('filter');
  await page.selectOption('#kind', 'equalizer');
  await eventually('#code').toMatch(/\[1000, 0\]/);
  await page.evaluate(eavesdrop);
  await drag(page, 'Point 3', 0, -200);
  await eventually('#code').toMatch(/\[(99|100)\d, 12\]/);
  await eventually('#output .strongest').toMatch(/−2 dB near 1 kHz/);
  await page.getByRole('slider', { name: 'Point 1' }).press('ArrowDown');
  await eventually('#code').toMatch(/\[120, 5\]/);
  expect(await page.evaluate('connections')).toBe(0);
});

test('bands come, move and go on the same node', async () => {
  const { page, eventually } = await openDemo('bank');
  await page.evaluate(eavesdrop);
  await page.click('#add-band');
  await eventually('#plan').toMatch(/4 bands|3 bands\)\nStage/);
  await drag(page, 'Band 1', 100, 0);
  await eventually('#output .strongest').toMatch(/near 10 kHz/);
  for (let band = 0; band < 2; band++) await page.click('#remove-band');
  await eventually('#code').not.toMatch(/frequency: 10000/);
  await eventually('#output .strongest').not.toMatch(/near 10 kHz/);
  expect([await page.evaluate('connections'), await page.textContent('#message')]).toEqual([0, '']);
});

test("dragging a band's width changes it on the same node, while it is heard", async () => {
  const { page, eventually } = await openDemo('bank');
  await page.evaluate(eavesdrop);
  await page.selectOption('#listen-bank', 'band 1');
  await hearing(page).toBeGreaterThan(0.1);
  const connections = await page.evaluate('connections');
  await drag(page, 'Width of the band at 1 kHz', 60, 0);
  await eventually('#code').toMatch(/frequency: 1000, bandwidth: 2[24]\d0/);
  await page.getByRole('slider', { name: 'Width of the band at 6 kHz' }).press('PageDown');
  await eventually('#code').toMatch(/frequency: 6000, bandwidth: 500/);
  await hearing(page).toBeGreaterThan(0.1);
  await page.screenshot({ path: join(ROOT, 'test-results/bank.png') });
  expect([await page.evaluate('connections'), await page.textContent('#message')]).toEqual([connections, '']);
});

test('the simulated room is measured, corrected, heard both ways and downloaded', async () => {
  const { page, eventually } = await openDemo('measure', { autoplay: false });
  await page.evaluate(eavesdrop);
  await page.click('#sweep');
  await expect.poll(() => page.evaluate('progress.value'), { timeout: 30_000 }).toBeGreaterThan(0.1);
  await page.getByRole('button', { name: 'Stop' }).click();
  await eventually('#sweep').toBe('Play the sweep');
  await page.click('#sweep');
  await eventually('#reading').toMatch(/^latency 12\.0 ms, \d+ dB/);
  const [file] = await Promise.all([page.waitForEvent('download'), page.click('#download-taps')]);
  const { channels, sampleRate } = readImpulseResponse(readFileSync(await file.path()));
  expect(decibels(gainAt(channels[0], 62, sampleRate))).toBeLessThan(-4);
  await page.screenshot({ path: join(ROOT, 'test-results/measure.png'), fullPage: true });
  const buffer = Buffer.from(encodeWav(tone(48000, 62, 48000, 0, 0.5), 48000));
  await page.setInputFiles('#source-file', { name: 'tone.wav', mimeType: 'audio/wav', buffer });
  await page.check('#listen-measure');
  await hearing(page).toSatisfy((level) => level > 0.1 && level < 0.2);
  await page.uncheck('#corrected');
  await hearing(page).toBeGreaterThan(0.25);
  expect(await page.textContent('#message')).toBe('');
});

test('a microphone that does not hear the sweep gets a plain message, at phone width', async () => {
  const { page, eventually } = await openDemo(
    'measure',
    { microphone: encodeWav(tone(480_000, 440, 48000, 0, 0.1), 48000) },
    { width: 360, height: 740 },
  );
  await page.selectOption('#room', 'real');
  await page.click('#sweep');
  await eventually('#message').toMatch(/too much noise.*sweep is heard/);
  await page.screenshot({ path: join(ROOT, 'test-results/measure-phone.png'), fullPage: true });
  expect([await page.textContent('#sweep'), await page.evaluate('document.documentElement.scrollWidth')]).toEqual([
    'Play the sweep',
    360,
  ]);
});

test('the filter view takes settings that are pasted or dropped', async () => {
  const { page, eventually } = await openDemo('filter');
  await page.fill('#settings', 'Preamp: -10 dB\nFilter 1: ON PK Fc 1000 Hz Gain 16 dB Q 2');
  await eventually('#output .strongest').toMatch(/−8 dB near 1 kHz/);
  await page.screenshot({ path: join(ROOT, 'test-results/settings.png'), fullPage: true });
  await page.fill('#settings', 'Preamp: -10 dB\nFilter 1: ON PK Fc 1000 Hz Gain 16 dB Q 2\nDelay: <b>5</b> ms');
  await eventually('#message').toMatch(/Line 3, 'Delay: <b>5<\/b> ms'/);
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(['frequency,raw,equalization\n20,9,-20\n200,9,-20\n20000,9,-20'], 'headphones.csv'));
    return transfer;
  });
  await page.dispatchEvent('#output', 'drop', { dataTransfer });
  await eventually('#output .strongest').toMatch(/−34 dB near 1 kHz/);
  await eventually('#code').toMatch(/readCurve\(text, \{ column: 'equalization' \}\)/);
});
