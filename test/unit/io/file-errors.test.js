import { decodeWav, encodeWav, loadImpulseResponse, readCurve, readImpulseResponse } from 'binfold/io';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expectRefusal, expectTaps } from '../../support/expectations.js';
import { noise } from '../../support/signals.js';

afterEach(() => vi.unstubAllGlobals());

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

test.each([
  ['frequency,raw,target\n20,1,2', readCurve, 'column', ['raw', 'target'], 2],
  ['Freq,dB,dB\n20,1,2', readCurve, 'column', ['dB', 2], 2],
  ['Preamp: -1 dB\nChannel: C\nPreamp: -2 dB', readCurve, 'channel', ['L', 'R', 'C'], 2],
  ['# taps\n1,5\n2,5', readImpulseResponse, 'decimal', ['.', ','], 2],
  ['0.3 0.1 0.2\n0.1 0.5 0.2\n0.2 0.1 0.7', readImpulseResponse, 'layout', ['columns', 'rows', 'list'], 1],
  ['x = [0.1, 0.2]\ny = [0.3, 0.4]', readImpulseResponse, 'layout', ['rows'], 2],
  ['20 0.1\n200 0.3\n2000 0.2', readImpulseResponse, 'indexColumn', [true, false], 1],
])('the error for %j offers choices, and each of them reads the file', (text, read, option, choices, line) => {
  expect(errorOf(() => read(text))).toMatchObject({ name: 'BinfoldError', option, choices, line });
  for (const choice of choices) expect(errorOf(() => read(text, { [option]: choice }))).toBeUndefined();
});

test.each([
  ['0.1\n0.2\noops\n0.3', readImpulseResponse, { line: 3 }],
  ['b0 = 0.1\nb2 = 0.2', readImpulseResponse, { line: 2 }],
  ['\nInclude: room.txt', readCurve, { line: 2 }],
  ['Filter: ON LP Fc 30000 Hz', readCurve, { line: 1, option: 'sampleRate' }],
  [Float32Array.of(0.5, 0.25), readImpulseResponse, { option: 'raw', choices: expect.arrayContaining(['float32']) }],
])('the error for %j has its details', (source, read, details) =>
  expect(errorOf(() => read(source))).toMatchObject(details),
);

test.each([
  ['Sample rate: 22,050 Hz', 22050],
  ['Sample rate: 44,100.0 Hz', 44100],
  ['fs = 11.025 kHz', 11025],
  ['fs = 1,000,000', 1e6],
  ['fs = 2.048 MHz', 2.048e6],
  ['fs = 8000 Kaiser window', 8000],
  ['0 dB FS = 32768', undefined],
  ['Full scale (FS): 32768', undefined],
])('the remark %j gives the rate %s', (remark, rate) => expectTaps(`# ${remark}\n0.5\n0.25`, [[0.5, 0.25]], rate));

describe('limits', () => {
  // The word at the end would be reported first if the lines were parsed before they were counted.
  test.each([
    ['a column', (count) => `Taps\n${'0.5\n'.repeat(count)}oops`],
    ['a row', (count) => `${'0.5,'.repeat(count)}\noops`],
    ['a list', (count) => `h = [${'0.5,\n'.repeat(count)}]\n/*`],
    ['a column with comments', (count) => `${'0.5 # tap\n'.repeat(count)}oops`],
  ])('%s of one tap too many is refused before it is parsed', (_, write) =>
    expectRefusal(() => readImpulseResponse(write(2 ** 22 + 1)), 'limit-exceeded', /4194305 frames/),
  );

  test('a list of exactly the limit is read', () =>
    expect(readImpulseResponse(`[${'1,'.repeat(2 ** 22 - 1)}1]`).channels[0].length).toBe(2 ** 22));

  test('a table of one point too many is refused', () =>
    void expectRefusal(() => readCurve('20 1\n'.repeat(2 ** 20 + 1)), 'limit-exceeded', /1048577 points/));

  test('an endless download is stopped at the limit', async () => {
    const [piece, cancel] = [new Uint8Array(2 ** 24), vi.fn()];
    const body = new ReadableStream({ pull: (controller) => controller.enqueue(piece), cancel });
    await expect(loadImpulseResponse(new Response(body))).rejects.toMatchObject({ code: 'limit-exceeded' });
    expect(cancel).toHaveBeenCalledOnce();
  });
});

test('a download in pieces is joined in order', async () => {
  const body = ReadableStream.from(['0.5\n0.', '25\n', '1'].map((text) => Buffer.from(text)));
  expect((await loadImpulseResponse(new Response(body))).channels).toEqual([Float32Array.of(0.5, 0.25, 1)]);
});

test.each([
  ['fails', () => Promise.reject(new TypeError('Failed to fetch'))],
  ['has the status 404', (url) => Object.defineProperty(new Response('', { status: 404 }), 'url', { value: url })],
  ['returns a page', () => new Response('', { headers: { 'content-type': 'text/html' } })],
])('a long URL is shortened when its request %s', async (_, fetch) => {
  vi.stubGlobal('fetch', fetch);
  const error = await loadImpulseResponse(`https://example.com/${'a'.repeat(9000)}/hall.wav`).catch((error) => error);
  expect(error).toMatchObject({ code: 'fetch-failed', message: expect.stringMatching(/example\.com.*….*hall\.wav/) });
  expect(error.message.length).toBeLessThan(300);
});

describe('a truncated WAV file', () => {
  const channels = [noise(5, 1), noise(5, 2)];
  const file = encodeWav(channels, 8000);
  const start = file.length - 5 * 8;

  test('gives its complete frames with allowTruncated, and the error names that option', () => {
    for (let length = start; length < file.length; length++) {
      const [cut, frames] = [file.subarray(0, length), Math.floor((length - start) / 8)];
      expect(decodeWav(cut, { allowTruncated: true })).toEqual({
        channels: channels.map((samples) => samples.slice(0, frames)),
        sampleRate: 8000,
      });
      expect(expectRefusal(() => decodeWav(cut), 'unreadable-file', /truncated/).option).toBe('allowTruncated');
    }
  });

  test('is refused if its format is missing', () => {
    for (let length = 0; length < 36; length++)
      for (const allowTruncated of [false, true]) {
        const decode = () => decodeWav(file.subarray(0, length), { allowTruncated });
        expect(expectRefusal(decode, 'unreadable-file', /truncated/).option).toBeUndefined();
      }
  });

  test('the option is checked, and decodeWav can be passed to map', () => {
    expectRefusal(() => decodeWav(file, { allowTruncated: 'yes' }), 'invalid-option', /allowTruncated/);
    expect([file, file].map(decodeWav)).toEqual(Array(2).fill({ channels, sampleRate: 8000 }));
  });
});
