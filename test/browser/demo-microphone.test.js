/** The demo with a stand-in microphone that works, is denied, is missing, never answers or is unplugged. */
import { describe, expect, test } from 'vitest';
import { encodeWav } from '../../dist/io.js';
import { fitTone, tone } from '../support/signals.js';
import { PATIENCE, useDemo, wavFile } from './demo-page.js';

const openDemo = useDemo();

const toneAt = (frequency, level) =>
  encodeWav(tone(48000 * 60, frequency, 48000, 0, level), 48000, { format: 'int16' });

/** Runs in the page. Each request for the microphone waits until the test calls `allow` or `fail`. */
function holdPrompt() {
  const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  navigator.mediaDevices.getUserMedia = (constraints) =>
    new Promise((resolve, reject) => {
      globalThis.fail = (name) => reject(new DOMException('', name));
      globalThis.allow = async () => {
        const stream = await open(constraints);
        [globalThis.track] = stream.getAudioTracks();
        resolve(stream);
      };
    });
  // When a device is unplugged, the browser ends its track and fires this event.
  globalThis.unplug = () => {
    track.stop();
    track.dispatchEvent(new Event('ended'));
  };
}

describe.each([
  {
    use: 'the source',
    hash: '#resample',
    start: '#use-microphone',
    stop: '#cancel-source',
    message: '#source-message',
  },
  {
    use: 'a measurement',
    hash: '#measure?measure.speaker=own',
    start: '#sweep',
    stop: '#sweep',
    message: '#sweep-message',
  },
])('a microphone for $use', ({ hash, start, stop, message }) => {
  async function expectReset({ page, eventually, idle }) {
    await eventually(start).toMatch(/Use the microphone|Play the sweeps/);
    await eventually('.controls').not.toMatch(/Waiting/);
    await idle();
    expect(await page.inputValue('#source')).toBe('sweep');
    await eventually('#output .strongest').toMatch(/dB near/);
  }

  test('that is denied gets a message', async () => {
    const demo = await openDemo(hash, { microphone: 'denied' });
    await demo.click(start);
    await demo.eventually(message).toMatch(/^The microphone is blocked/);
    await expectReset(demo);
  });

  test('that is missing gets a message', async () => {
    const demo = await openDemo(hash, { prepare: holdPrompt });
    await demo.click(start);
    await demo.page.evaluate("fail('NotFoundError')");
    await demo.eventually(message).toMatch(/^No microphone was found/);
    await expectReset(demo);
  });

  test('that is never answered blocks nothing, can be stopped, and is closed if it is allowed later', async () => {
    const demo = await openDemo(hash, { prepare: holdPrompt });
    await demo.click(start);
    await demo.eventually('.controls').toMatch(/Waiting for the microphone/);
    await demo.press('#budget', 'End');
    expect(await demo.text('#code')).toMatch(/latencyBudget: 0\.2\b/);
    await demo.click(stop);
    await expectReset(demo);
    await demo.page.evaluate('allow()');
    expect(await demo.page.evaluate('track.readyState')).toBe('ended');
    await expectReset(demo);
    expect(await demo.messages()).toEqual([]);
  });

  test('that is unplugged midway gets a message', async () => {
    const demo = await openDemo(hash, { prepare: holdPrompt, microphone: toneAt(440, 0.1) });
    await demo.click(start);
    await demo.page.evaluate('allow()');
    const isInUse = "source.value === 'microphone' || globalThis.progress?.value > 0.1";
    await expect.poll(() => demo.page.evaluate(isInUse), PATIENCE).toBe(true);
    await demo.page.evaluate('unplug()');
    await demo.eventually(message).toMatch(/^The microphone was disconnected/);
    await expectReset(demo);
  });
});

test('opening the microphone turns Listen off in every view, before any of its sound is played', async () => {
  const { page, click, choose, play, hearing, eventually } = await openDemo('', { microphone: toneAt(1000, 0.5) });
  await play(wavFile('silence.wav', new Float32Array(4800), 48000));
  await choose('#listen', 'naive');
  await click('#tab-filter');
  await click('#listen');
  await hearing().toBeLessThan(1e-6);
  await page.evaluate('spy.loudest = 0');
  await click('#use-microphone');
  await eventually('#output .strongest').toMatch(/−[5-7] dB near 1 kHz/);
  expect(await page.isChecked('#listen')).toBe(false);
  await click('#tab-resample');
  expect(await page.inputValue('#listen')).toBe('nothing');
  expect(await page.evaluate('spy.loudest')).toBeLessThan(1e-4);
  await choose('#listen', 'binfold');
  await hearing().toBeGreaterThan(0.4);
});

test('a 10 kHz tone at the microphone shows in the input spectrum, and in the output only if its rate allows', async () => {
  const { click, choose, eventually } = await openDemo('', { microphone: toneAt(10000, 0.5) });
  await click('#use-microphone');
  await eventually('#input .strongest').toMatch(/−[5-7] dB near 10 kHz/);
  await eventually('#output .strongest').toMatch(/silent|−(8|9|1\d)\d dB/);
  await choose('#rate', 24000);
  await eventually('#output .strongest').toMatch(/−[5-7] dB near 10 kHz/);
});

test('a recording of the microphone survives a pause, changes of the settings and another view', async () => {
  const { click, choose, eventually, text, download } = await openDemo('', { microphone: toneAt(700, 0.5) });
  await click('#use-microphone');
  await eventually('#input .strongest').toMatch(/near (690|700|710) Hz/);
  await click('#record');
  await choose('#quality', 'best');
  await expect.poll(async () => Number.parseFloat(await text('#recorded')), PATIENCE).toBeGreaterThan(1);
  await click('#record');
  const length = await text('#recorded');
  await click('#run');
  await eventually('#run').toBe('Start');
  await choose('#rate', 8000);
  await eventually('#input .strongest').toMatch(/near (690|700|710) Hz/);
  await click('#tab-bank');
  await click('#tab-resample');
  expect(await text('#recorded')).toBe(length);
  const { channels, sampleRate } = await download('#download');
  expect([sampleRate, `${(channels[0].length / 8000).toFixed(1)} s`]).toEqual([8000, length]);
  // A live microphone may lose a buffer, so the tone is fitted to short pieces.
  const pieces = Array.from({ length: 20 }, (_, index) => channels[0].subarray(400 * index, 400 * (index + 1)));
  expect(Math.max(...pieces.map((piece) => fitTone(piece, 700, 8000).level))).toBeCloseTo(0.5, 1);
  expect(fitTone(channels[0], 1000, 8000).level).toBeLessThan(0.01);
});

test('a recording ends when its microphone is unplugged, and does not go on with another source', async () => {
  const { page, click, eventually } = await openDemo('', { prepare: holdPrompt });
  await click('#use-microphone');
  await page.evaluate('allow()');
  await click('#record');
  await eventually('#recorded').not.toBe('0.0 s');
  await page.evaluate('unplug()');
  await eventually('#record-message').toMatch(/microphone was disconnected/);
  expect(await page.isEnabled('#download')).toBe(true);
});

test("a failed measurement of your own loudspeaker does not offer the simulated one's result", async () => {
  const { page, click, choose, eventually, text } = await openDemo('#measure', { microphone: toneAt(440, 0.1) });
  await click('#sweep');
  await eventually('#reading').toMatch(/^latency/);
  await choose('#speaker', 'own');
  await click('#sweep');
  await eventually('#sweep-message').toMatch(/^The microphone did not hear the sweep/);
  expect([await text('#reading'), await page.isDisabled('#download-taps')]).toEqual(['not measured yet', true]);
  expect(await text('#plan')).toMatch(/ 1 tap$/);
  await choose('#speaker', 'large');
  expect([await text('#sweep-message'), await page.isDisabled('#download-taps')]).toEqual(['', false]);
});
