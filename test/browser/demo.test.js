import { describe, expect, test } from 'vitest';
import { decibels, fitTone, gainAt, tone } from '../support/signals.js';
import { PATIENCE, textFile, useDemo, wavFile } from './demo-page.js';

const openDemo = useDemo();

const toneFile = (frequency, level) => wavFile('tone.wav', tone(48000, frequency, 48000, 0, level), 48000);
const valuesOf = (page, selector) => page.$$eval(`${selector} option`, (options) => options.map(({ value }) => value));

describe('the page', () => {
  test('shows spectra before any click, and they follow the settings', async () => {
    // The browser counts a test's scripts as gestures, and would start the context by itself.
    const prepare = () => {
      globalThis.AudioContext = class extends AudioContext {
        constructor() {
          super();
          this.suspend();
        }
      };
    };
    const { page, eventually, navigate } = await openDemo('', { autoplay: false, prepare });
    await eventually('#input .strongest').toBe('strongest: −14 dB near 1 kHz');
    await navigate('#filter?filter.low=2000');
    await eventually('#output .strongest').toBe('strongest: −26 dB near 3 kHz');
    expect(await page.textContent('#run')).toBe('Start');
  });

  test('plays each view only while it is listened to', async () => {
    const { click, choose, play, hearing, eventually } = await openDemo('');
    await play(toneFile(1000, 0.5));
    await eventually('#input .strongest').toMatch(/−6 dB near 1 kHz/);
    for (const [view, listen] of [
      ['resample', () => choose('#listen', 'binfold')],
      ['filter', () => click('#listen')],
      ['bank', () => choose('#listen', 'A')],
      ['measure', () => click('#listen')],
    ]) {
      await click(`#tab-${view}`);
      await hearing().toBeLessThan(1e-4);
      await listen();
      await hearing().toBeGreaterThan(0.05);
    }
    await click('#tab-resample');
    await choose('#listen', 'nothing');
    await hearing().toBeLessThan(1e-4);
    await choose('#listen', 'naive');
    await hearing().toBeGreaterThan(0.4);
  });

  test('never starts sound from an address', async () => {
    const { page, idle, click, choose, navigate, hearing, eventually, hash } = await openDemo(
      '#filter?filter.kind=text&filter.text=Preamp:+12+dB&filter.listen=true',
    );
    await eventually('#run').toBe('Pause');
    for (const link of ['resample.listen=naive', 'bank.listen=A', 'measure.listen=true', 'filter.listen=true']) {
      await page.waitForTimeout(400);
      await navigate(`#${link.split('.')[0]}?${link}`);
    }
    await page.waitForTimeout(400);
    expect([await page.evaluate('spy.loudest'), await page.isChecked('#listen')]).toEqual([0, false]);

    await click('#listen');
    await choose('#kind', 'lowpass');
    await hearing().toBeGreaterThan(0.05);
    expect(await hash()).toBe('#filter?filter.kind=lowpass');
    await navigate('#filter?filter.kind=highpass');
    await hearing().toBeLessThan(1e-4);
    await click('#listen');
    await page.reload();
    await idle();
    expect(await page.isChecked('#listen')).toBe(false);
  });

  test('turns down a source file that exceeds full scale, and says so', async () => {
    const { page, click, play, hearing, text } = await openDemo('#filter');
    await play(toneFile(1000, 100));
    await click('#listen');
    await hearing().toBeCloseTo(0.4, 2);
    expect(await text('#loud-source')).toMatch(/turned down by 48 dB/);
    await play(toneFile(1000, 0.9));
    await hearing().toBeCloseTo(0.9, 2);
    expect(await page.locator('#loud-source').count()).toBe(0);
  });

  test('never plays anything above full scale', async () => {
    const { page, click, paste, play, load, hearing, text } = await openDemo('#filter');
    await click('#listen');
    await paste('48000');
    expect(await text('#loud')).toMatch(/up to 94 dB/);
    await hearing().toSatisfy((level) => level > 0.2 && level < 0.5);
    for (const loud of ['3e38\n3e38\n3e38', 'Preamp: 55 dB', 'Notes\n1200\n800\n1600']) {
      await load(textFile('loud.txt', loud));
      expect([await page.isChecked('#normalize'), await text('#code')]).toEqual([
        true,
        expect.stringMatching(/'peak'/),
      ]);
    }
    expect(await page.evaluate('spy.loudest')).toBeLessThan(0.6);
    // A source far above full scale, through the most gain that is not normalized.
    await play(toneFile(1000, 1000));
    await paste('Preamp: 12 dB');
    expect(await page.locator('#loud').count()).toBe(0);
    await hearing().toBe(1);
    expect(await text('#clipping')).toMatch(/exceeds full scale/);
    await click('#normalize');
    await page.waitForSelector('#clipping', { state: 'detached' });
    expect(await page.evaluate('spy.loudest')).toBe(1);
  });

  test.each([44100, 48000])(
    'takes every combination of its lists at %i Hz',
    { timeout: 400_000 },
    async (sampleRate) => {
      const { page, click, choose, messages, download, play, text } = await openDemo('', { sampleRate });
      /** Calls `check` for every combination of the lists' entries. */
      async function forEach([list, ...others], check) {
        if (!list) return check();
        for (const value of await valuesOf(page, list)) {
          await choose(list, value);
          expect([await page.inputValue(list), await messages()]).toEqual([value, []]);
          await forEach(others, check);
        }
      }
      await play(toneFile(1000, 0.5));
      await click('#record');
      await expect.poll(async () => Number.parseFloat(await text('#recorded')), PATIENCE).toBeGreaterThan(0.3);
      await click('#record');
      await forEach(['#rate', '#quality', '#phase'], async () => {
        await forEach(['#listen'], () => {});
        const rate = Number(await page.inputValue('#rate'));
        const file = await download('#download');
        expect([file.name, file.sampleRate]).toEqual([`binfold-${rate}.wav`, rate]);
        expect(fitTone(file.channels[0].subarray(rate / 10, rate / 5), 1000, rate).level).toBeCloseTo(0.5, 2);
      });
      await click('#tab-filter');
      await forEach(['#kind'], async () => (await page.isVisible('#phase')) && forEach(['#phase'], () => {}));
      await click('#tab-bank');
      await forEach(['#bandwidth', '#listen'], () => {});
      await click('#tab-measure');
      await forEach(['#speaker', '#highest'], () => {});
    },
  );
});

describe('a refusal', () => {
  test('undoes the change, and stays beside its control until its cause is gone', async () => {
    const { page, press, choose, click, text, messages, hash } = await openDemo('#resample?resample.budget=10');
    const before = [await text('#plan'), await text('#code'), await hash()];
    await choose('#rate', 8000);
    expect(await text('#rate-message p')).toBe('That needs a latency budget of at least 12 ms, not 10 ms.');
    expect([await text('#plan'), await text('#code'), await hash()]).toEqual(before);
    expect(await page.inputValue('#rate')).toBe('16000');
    await click('#compare');
    expect(await messages()).toHaveLength(1);
    await choose('#phase', 'minimum');
    expect(await messages()).toEqual([]);

    await choose('#rate', 8000);
    await choose('#phase', 'linear');
    await click('#phase-message button');
    expect([await page.inputValue('#phase'), await text('#budget-value')]).toEqual(['linear', '12 ms']);
    await press('#budget', 'Home');
    expect([await text('#budget-message p'), await text('#budget-value')]).toEqual([
      expect.stringMatching(/12 ms/),
      '12 ms',
    ]);
  });

  test('of the budget leaves the other controls working', async () => {
    const { press, choose, click, hearing, text, messages } = await openDemo('#bank');
    await choose('#listen', 'A');
    await hearing().toBeGreaterThan(0.1);
    await press('#budget', 'Home');
    expect(await messages()).toEqual(['That needs a latency budget of at least 15 ms, not 0 ms. It is still 70 ms.']);
    await choose('#listen', 'nothing');
    expect(await messages()).toEqual([]);
    await hearing().toBeLessThan(1e-4);
    await click('#tab-filter');
    await click('#tab-bank');
    expect([await text('#code'), await text('#budget-value')]).toEqual([expect.stringMatching(/BankNode/), '70 ms']);
  });

  test('of a file keeps the old filter, and shows its name as text', async () => {
    const { page, load, idle, click, text, eventually, messages } = await openDemo('#filter', { width: 320 });
    const code = await text('#code');
    await load(textFile('<b>bad</b>.txt', '0.5\noops'));
    expect(await text('#file-message')).toMatch(/^“<b>bad<\/b>.txt” was not applied. Line 2 /);
    await page.evaluate(() => {
      const record = () =>
        Object.assign(spy, { progress: spy.progress ?? document.querySelector('#reading-file')?.textContent });
      new MutationObserver(record).observe(document.body, { childList: true, subtree: true });
      scrollTo(0, document.body.scrollHeight);
    });
    await page.setInputFiles('#file', wavFile('long.wav', new Float32Array(90 * 44100), 44100));
    await idle();
    expect(await page.evaluate('spy.progress')).toBe('Reading “long.wav”…');
    expect(await text('#file-message')).toMatch(/It lasts 90 s, and this page takes responses of up to 20 s/);
    expect((await page.locator('#file-message').boundingBox()).y).toSatisfy((top) => top >= 0 && top < 768);
    expect([await text('#code'), await page.inputValue('#kind')]).toEqual([code, 'bandpass']);
    await click('#listen');
    expect(await messages()).toHaveLength(1);
    await load(textFile('<i>tenth</i>.txt', '0.1'));
    await eventually('#output .strongest').toMatch(/−34 dB near 1 kHz/);
    expect([await text('#kind [value=file]'), await messages()]).toEqual(['<i>tenth</i>.txt', []]);
  });
});

describe('the address', () => {
  test('restores the settings after a reload and after Back, with one step for a drag', async () => {
    const { page, idle, click, choose, drag, load, paste, navigate, text, hash, messages } = await openDemo('');
    const steps = [];
    for (const act of [
      () => choose('#rate', 24000),
      () => choose('#source', 'noise'),
      () => click('#tab-filter'),
      () => drag('Lower edge', 80),
      () => drag('Lower edge', -40),
      () => load(textFile('half.txt', '0.5')),
      () => paste('Preamp: -6 dB'),
    ]) {
      steps.push([await hash(), await text('#code'), await text('#plan'), await page.inputValue('#source')]);
      await act();
    }
    const code = await text('#code');
    for (const step of steps.toReversed()) {
      await navigate(-1);
      expect([await hash(), await text('#code'), await text('#plan'), await page.inputValue('#source')]).toEqual(step);
    }
    await navigate(steps.length);
    await page.reload();
    await idle();
    expect([await text('#code'), await page.inputValue('#text'), await messages()]).toEqual([
      code,
      'Preamp: -6 dB',
      [],
    ]);
    await navigate(-1);
    expect(await text('#notice')).toMatch(/Choose “half.txt” again/);
    await click('#tab-resample');
    expect([await page.inputValue('#rate'), await page.inputValue('#source')]).toEqual(['24000', 'noise']);
  });

  test('names each setting that it had to reset, and each reason', async () => {
    const { text } = await openDemo('#filter?source=file&filter.kind=file&filter.file=room.wav');
    expect(await text('#notice')).toMatch(
      /reset: source, filter.kind, filter.file\..*audio file again.*“room.wav” again/,
    );
  });

  test('is checked like any other input, and stays text', async () => {
    const { page, navigate, text, hash } = await openDemo('#resample?resample.rate=<b>9</b>&resample.phase=minimum');
    expect(await text('#notice')).toMatch('“resample.rate=<b>9</b>”');
    expect(await hash()).toBe('#resample?resample.phase=minimum');
    for (const [link, corrected] of [
      ['#resample?resample.rate=8000&resample.budget=1', '#resample?resample.rate=8000'],
      ['#filter?source=microphone&filter.low=500', '#filter?filter.low=500'],
      ['#filter?filter.low=3900', '#filter'],
      ['#filter?filter.points=100:99', '#filter'],
      ['#filter?filter.kind=text&filter.text=<img>', '#filter'],
      ['#bank?bank.bands=A:1000:9000', '#bank'],
      ['#bank?bank.bands=A:1000:500,A:2000:500', '#bank'],
      ['#constructor?%', '#resample'],
    ]) {
      await navigate(link);
      expect([await hash(), await page.isVisible('#notice:not(:empty)')]).toEqual([corrected, true]);
    }
  });
});

describe('the Filter view', () => {
  test('states the real delay of its taps', async () => {
    const { choose, text } = await openDemo('#filter');
    expect(await text('#plan')).toMatch(/^Latency {2}46\.\d\d ms: 46\.\d\d ms in the filter/);
    expect(await text('#delay')).toMatch(/at 1.26 kHz is 46\.\d ms/);
    await choose('#phase', 'minimum');
    expect(await text('#delay')).toMatch(/is [0-3]\.\d ms/);
  });

  test('follows a drag while paused', async () => {
    const { click, drag, eventually } = await openDemo('#filter');
    await eventually('#output .strongest').toMatch(/−14 dB near 1 kHz/);
    await click('#run');
    await eventually('#run').toBe('Start');
    await drag('Lower edge', 230);
    await eventually('#output .strongest').toMatch(/−26 dB near 3 kHz/);
    await eventually('#run').toBe('Start');
  });

  test('changes what is heard on the same node when a point is dragged', async () => {
    const { page, drag, slider, eventually } = await openDemo('#filter?filter.kind=equalizer');
    const inputs = await page.evaluate('spy.workletInputs');
    await drag('Point 3', 0, -100);
    await eventually('#code').toMatch(/\[(99|100)\d, 12\]/);
    await eventually('#output .strongest').toMatch(/−2 dB near 1 kHz/);
    await slider('Point 1').press('ArrowDown');
    await eventually('#code').toMatch(/\[120, 5\]/);
    expect(await page.evaluate('spy.workletInputs')).toBe(inputs);
  });

  test('applies text only when it is confirmed, keeps refused text, and takes a dropped file', async () => {
    const { page, idle, press, paste, text, eventually } = await openDemo('#filter');
    const settings = 'Preamp: -10 dB\nFilter 1: ON PK Fc 1000 Hz Gain 16 dB Q 2';
    await page.fill('#text', settings);
    await idle();
    expect(await text('#code')).toMatch(/designBandpass/);
    await press('#text', 'Control+Enter');
    await eventually('#output .strongest').toMatch(/−8 dB near 1 kHz/);
    await paste(`${settings}\nDelay: 5 ms`);
    expect([await text('#text-message'), await page.inputValue('#text')]).toEqual([
      expect.stringMatching(/Line 3 /),
      `${settings}\nDelay: 5 ms`,
    ]);
    for (const [pasted, message] of [
      ['', /^Paste some settings first/],
      ['hello', /looks like “Filter 1/],
      ['Preamp: 90 dB', /between −120 and 60 dB/],
      ['Filter 1: ON PK Fc 90000 Hz Gain 4 dB Q 1', /Line 1 has a frequency/],
    ]) {
      await paste(pasted);
      expect(await text('#text-message')).toMatch(message);
    }
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['frequency,raw,equalization\n20,9,-20\n200,9,-20\n20000,9,-20'], 'headphones.csv'));
      return transfer;
    });
    await page.dispatchEvent('#output', 'drop', { dataTransfer });
    await eventually('#output .strongest').toMatch(/−34 dB near 1 kHz/);
  });
});

describe('the Filter bank view', () => {
  test('works by keyboard alone, at phone width', async () => {
    const { page, idle, slider, press, eventually } = await openDemo('', { width: 320 });
    for (const key of ['Tab', 'ArrowLeft', 'ArrowLeft']) await page.keyboard.press(key);
    await idle();
    await slider('Band A').press('PageUp');
    await eventually('#output .strongest').toMatch(/−20 dB near 10 kHz/);
    await press('#add-band', 'Enter');
    await press('#listen', 'End');
    await eventually('#code').toMatch(/bank.connect\(context.destination, 3\); \/\/ Band D/);
  });

  test('adds, moves, resizes and removes any band on the same node, while another is heard', async () => {
    const { page, click, choose, drag, hearing, eventually, text, messages } = await openDemo('#bank');
    await choose('#listen', 'C');
    const inputs = await page.evaluate('spy.workletInputs');
    await eventually('#output .strongest').toMatch(/−14 dB near 1 kHz/);
    await click('[aria-label="Remove Band A"]');
    await eventually('#output .strongest').toMatch(/−20 dB near 10 kHz/);
    await drag('Width of Band C', 60);
    expect(await text('#code')).toMatch(/frequency: 10000, bandwidth: 2000,.*Band C/);
    await click('[aria-label="Remove Band B"]');
    expect(await text('#bands')).toMatch(/^Band C\s+10 kHz, 2 kHz wide\s+×$/);
    expect(await text('#plan')).not.toMatch(/bands\)/);
    await click('#add-band');
    await drag('Band A', -1000);
    await page.getByRole('slider', { name: 'Band A', exact: true }).press('PageUp');
    await drag('Width of Band A', 60);
    await eventually('#output .strongest').toMatch(/−14 dB near 1 kHz/);
    await hearing().toBeGreaterThan(0.09);
    expect([await page.evaluate('spy.workletInputs'), await messages()]).toEqual([inputs, []]);
  });
});

describe('the Measure view', () => {
  test('measures the simulated room, corrects it, plays it both ways and downloads the taps', async () => {
    const { page, click, play, download, hearing, eventually, messages } = await openDemo('#measure', {
      autoplay: false,
    });
    await click('#sweep');
    await expect.poll(() => page.evaluate('progress.value'), PATIENCE).toBeGreaterThan(0.1);
    await click('#sweep');
    await eventually('#sweep').toBe('Play the sweeps');
    await click('#sweep');
    await eventually('#reading').toMatch(/^latency 12\.0 ms, signal-to-noise ratio \d+ dB/);
    const { channels, sampleRate } = await download('#download-taps');
    expect(decibels(gainAt(channels[0], 62, sampleRate))).toBeLessThan(-4);
    await play(toneFile(62, 0.5));
    await click('#listen');
    await hearing().toSatisfy((level) => level > 0.1 && level < 0.2);
    await click('#corrected');
    await hearing().toBeGreaterThan(0.25);
    expect(await messages()).toEqual([]);
  });

  test("does not trust or boost a small loudspeaker's bass, and reports a pause", async () => {
    const { page, click, download, eventually, text } = await openDemo('#measure?measure.speaker=small');
    await click('#sweep');
    await expect.poll(() => page.evaluate('progress.value'), PATIENCE).toBeGreaterThan(0.1);
    await click('#run');
    await eventually('#sweep-message').toMatch(/paused/);
    await click('#sweep');
    await eventually('#trusted').toMatch(/^reliable/);
    expect(Number((await text('#trusted')).match(/from (\d+) Hz/)[1])).toBeGreaterThan(40);
    const { channels, sampleRate } = await download('#download-taps');
    expect(Math.abs(decibels(gainAt(channels[0], 60, sampleRate)))).toBeLessThan(0.5);
  });
});
