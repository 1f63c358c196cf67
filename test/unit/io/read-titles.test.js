import { loadImpulseResponse, readImpulseResponse } from 'binfold/io';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { wavFile } from '../../support/audio-files.js';
import { expectRefusal, expectTaps } from '../../support/expectations.js';
import { someRuns } from '../support/model.js';
import { TITLES } from '../support/titles.js';

const [LEFT, RIGHT] = [
  [0.25, 0.5, 0.25, -0.125],
  [-0.5, 0.75, 0, 0.125],
];
const LAYOUTS = {
  column: (left) => [left.join('\n'), 1],
  row: (left) => [left.join(', '), 1],
  table: (left, right) => [left.map((tap, index) => `${tap},${right[index]}`).join('\n'), 2],
};

/** Returns whether it was read. If it was, it must have been read right. */
function isRead(title, layout, print = String) {
  const [text, count] = LAYOUTS[layout](LEFT.map(print), RIGHT.map(print));
  let channels;
  try {
    ({ channels } = readImpulseResponse(`${title}\n${text}`));
  } catch (error) {
    expect(error.name).toBe('BinfoldError');
    return false;
  }
  expect(
    channels.map((samples) => [...samples]),
    title,
  ).toEqual([LEFT, RIGHT].slice(0, count));
  return true;
}

test.each(Object.keys(LAYOUTS))('above a %s, no title becomes a tap, and all are read', (layout) => {
  expect(TITLES.length).toBeGreaterThan(100);
  expect(TITLES.filter((title) => !isRead(title, layout))).toEqual([]);
});

test('a printed list with any remark above it gives its taps or a refusal', () => {
  const words = fc.array(
    fc.constantFrom('sum', 'of', 'Peak', 'data', 'b', 'c', 'x', 'gain', 'response', 'mic', 'values', '(left)'),
    { minLength: 1, maxLength: 3 },
  );
  const number = fc.oneof(
    fc.integer({ min: -99, max: 99999 }),
    fc.integer({ min: -9999, max: 9999 }).map((digits) => digits / 1e4),
  );
  const remarks = fc
    .tuple(
      words,
      fc.constantFrom(' ', ': ', ' = ', '=', '\t', ',', ';'),
      fc.array(number, { maxLength: 3 }),
      fc.constantFrom('', '', ' dB', '.', ';'),
    )
    .map(([name, mark, numbers, end]) => name.join(' ') + mark + numbers.join(', ') + end)
    // That is a channel with its name.
    .filter((remark) => !/^b\W+[\d.]+,/.test(remark));
  const prints = fc.constantFrom(
    String,
    (tap) => tap.toFixed(4),
    (tap) => tap.toExponential(6),
  );
  fc.assert(
    fc.property(remarks, fc.constantFrom(...Object.keys(LAYOUTS)), prints, (...input) => void isRead(...input)),
    someRuns(30),
  );
});

test('an ID3 tag hides no file', () => {
  const tagged = (file) => Buffer.concat([Buffer.from('ID3\x04\0\0\0\0\0\x06abc\0\0\0'), file]);
  expectTaps(tagged(wavFile([LEFT])), [LEFT], 8000);
  expectRefusal(() => readImpulseResponse(tagged(Buffer.from('fff15040259ffc', 'hex'))), 'unreadable-file', /is AAC/);
});

test.each([
  ['plain AAC', '1390', 22050],
  ['HE-AAC', '2b920800', 44100],
  ['HE-AAC that says so in an extension', '139056e5a0', 44100],
])('%s in M4A is decoded at its own rate', async (_, configuration, rate) => {
  const hex = (text) => Buffer.from(text, 'hex');
  const file = Buffer.concat([
    Buffer.from('\0\0\0\x0cftypM4A \0\0\x01\0moov\0\0\0\x20mdhd'),
    hex(`${'00'.repeat(12)}00005622`),
    Buffer.from('soun\0\0\0\0esds\0\0\0\0'),
    hex(`0380808025000100048080801740${'00'.repeat(12)}050${configuration.length / 2}${configuration}060102`),
  ]);
  const buffer = { numberOfChannels: 1, length: 1, getChannelData: () => Float32Array.of(1) };
  vi.stubGlobal(
    'OfflineAudioContext',
    class {
      decodeAudioData = async () => buffer;
    },
  );
  onTestFinished(vi.unstubAllGlobals);
  expect((await loadImpulseResponse(file)).sampleRate).toBe(rate);
});

test("a request whose signal is aborted gives the signal's reason", () =>
  expect(loadImpulseResponse(new Request('data:,1', { signal: AbortSignal.abort('enough') }))).rejects.toBe('enough'));
