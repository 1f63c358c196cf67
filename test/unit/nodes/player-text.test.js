/** Base64 plays as its bytes however it is split, and text that is not audio is refused. */
import { createPcmConverter } from 'binfold';
import { decodePcm, encodePcm } from 'binfold/io';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { cut, largestDifference, noise } from '../../support/signals.js';
import { createSimulatedPlayer, hear, typed } from '../support/listening.js';
import { bytesOf } from '../support/pcm-formats.js';
import { regularSignals } from '../support/quiet-signals.js';

const createPlayer = (options) =>
  createSimulatedPlayer({ sampleRate: 48000, format: 'int16', prebuffer: 0, ...options });
const cutText = (text, length) => text.match(new RegExp(`.{1,${length}}`, 'g'));
const encodeEach = (bytes, length) => cut(bytes, [length]).map((piece) => piece.toString('base64url'));
const LOUD = bytesOf(encodePcm(noise(3000), 'int16'));

describe.each([
  ['one text that is cut', undefined, (bytes, length) => cutText(bytes.toString('base64'), length)],
  ['separate pieces without padding', undefined, encodeEach],
  ["'base64-stream'", 'base64-stream', (bytes, length) => cutText(bytes.toString('base64url'), length)],
])('%s', (_, encoding, split) => {
  test.each(Object.keys(regularSignals(1)))('of %s plays exactly, at 30 sizes', async (name) => {
    const player = await createPlayer();
    const wrongSizes = Array.from({ length: 30 }, (_, index) => 980 + index).filter((length) => {
      const samples = encodePcm(regularSignals(6000 + (length % 3), length)[name], 'int16');
      for (const piece of split(bytesOf(samples), length)) player.write(piece, { encoding });
      void player.end();
      const heard = player.run(samples.length + 128).subarray(0, samples.length);
      return largestDifference(heard, decodePcm(samples, 'int16')) > 0;
    });
    expect(wrongSizes).toEqual([]);
  });
});

test("'base64-stream' holds nothing back, even if it is cut after every character", async () => {
  const player = await createPlayer();
  for (const [index, character] of [...LOUD.subarray(0, 60).toString('base64')].entries()) {
    player.write(character, { encoding: 'base64-stream' });
    expect(player.bufferedFrames).toBe(Math.floor((6 * (index + 1)) / 16));
  }
});

test.each(['triangular dither', 'steps of 0 and 1', 'a square wave'])(
  'separate pieces of %s are not held back until their end',
  async (name) => {
    const player = await createPlayer();
    for (const piece of encodeEach(bytesOf(encodePcm(regularSignals(4800)[name], 'int16')), 640)) player.write(piece);
    expect(player.bufferedFrames).toBe(4800);
  },
);

test.each([
  ['data: {"audio":"AAAA"}\n\n', ''],
  ['event: audio\ndata: AAAA\n\n', ''],
  ['[{"audio":"AAAA"}]', ''],
  ['\ufeff{\n  "error": "quota"\n}', 'audio/pcm'],
  ['Too many requests', 'text/plain'],
  [LOUD.toString('base64'), 'application/octet-stream'],
  [LOUD.toString('base64').slice(0, 400), 'text/plain'],
])('the body %j with the type %j is refused as text', async (text, type) => {
  const { outcome, samples } = await hear(await createPlayer(), new Blob([text], { type }));
  expect(outcome).toMatchObject({ code: 'invalid-audio', option: 'detect', message: expect.stringMatching(/text/) });
  expect(samples.some(Boolean)).toBe(false);
});

test.each([
  ['base64-stream', 'base64', 'application/octet-stream'],
  ['base64-stream', 'base64', 'text/plain'],
  ['base64', 'base64', 'text/plain'],
  ['hex', 'hex', 'text/plain'],
])("with encoding '%s', a body of %s typed %s plays", async (encoding, form, type) => {
  const body = ReadableStream.from(cut(Buffer.from(LOUD.toString(form)), [995, 1, 6]));
  const { samples } = await hear(await createPlayer(), typed(body, type), { encoding });
  expect(samples).toEqual(decodePcm(LOUD, 'int16'));
});

test("with encoding 'base64', a body that is not typed as text plays if it is PCM, and is refused if it is text", async () => {
  const player = await createPlayer();
  const play = (body) => hear(player, new Blob([body]), { encoding: 'base64' });
  expect((await play(LOUD)).samples).toEqual(decodePcm(LOUD, 'int16'));
  expect((await play(LOUD.toString('base64'))).outcome.message).toMatch(/'base64-stream'/);
});

test('PCM that a server types as text/plain plays', async () => {
  expect((await hear(await createPlayer(), typed(LOUD, 'text/plain'))).samples).toEqual(decodePcm(LOUD, 'int16'));
});

test.each([
  ['int16', Buffer.from('{"error": "no"} ')],
  ['int16', Buffer.from('OggS\0\x02\0\0')],
  ['float32', bytesOf(new Float32Array(100).fill(9000))],
])('%s bytes that are refused for their content are accepted with detect: false', async (format, bytes) => {
  const sides = { from: { sampleRate: 8000, format }, to: { sampleRate: 8000, format: 'int16' } };
  const [strict, lenient] = [await createPlayer({ format }), await createPlayer({ format, detect: false })];
  for (const refused of [() => strict.write(bytes), () => createPcmConverter(sides).process(bytes)]) {
    const error = expectRefusal(refused, 'invalid-audio', /detect: false/);
    expect([error.option, error.choices]).toEqual(['detect', [false]]);
  }
  lenient.write(bytes);
  const { length } = decodePcm(bytes, format);
  const converted = createPcmConverter({ ...sides, detect: false }).process(bytes);
  expect([lenient.bufferedFrames, converted.length]).toEqual([length, length]);
});

test('a short error text with no media type rejects', async () =>
  expect((await hear(await createPlayer(), new Blob(['Too many requests']))).outcome.option).toBe('detect'));

test('a hexadecimal body that is not typed as text is not called Base64', async () => {
  const { outcome } = await hear(await createPlayer(), new Blob([LOUD.toString('hex')]), { encoding: 'hex' });
  expect(outcome.message).toMatch(/as strings, with { encoding: 'hex' }/);
});

test('constant and slowly changing samples play, although their bytes are printable', async () => {
  const player = await createPlayer();
  for (const step of [0, 1]) {
    player.write(Int16Array.from({ length: 60 }, (_, index) => 0x4130 + step * index));
    void player.end();
  }
  expect(player.bufferedFrames).toBe(120);
});

test('a JSON message within a reply is refused, and the audio around it plays', async () => {
  const player = await createPlayer();
  player.write(LOUD.subarray(0, 961));
  expectRefusal(() => player.write(Buffer.from('{"type":"keepalive","t":1234}\n')), 'invalid-audio', /text/);
  player.write(LOUD.subarray(961));
  void player.end();
  expect(player.run(3072).subarray(0, 3000)).toEqual(decodePcm(LOUD, 'int16'));
});

test('a data: URL is refused if its media type contradicts the player', async () => {
  const player = await createPlayer();
  const write = (type, options) => player.write(`data:${type};base64,${LOUD.toString('base64')}`, options);
  for (const type of ['audio/L16;rate=16000', 'audio/PCMU', 'audio/pcm;channels=2', 'audio/pcm;format=s16be'])
    expectRefusal(() => write(type), 'invalid-audio', /play\(fetch/);
  for (const type of ['', 'audio/pcm', 'audio/L16;rate=48000', 'application/octet-stream']) write(type);
  write('audio/L16;rate=16000', { sampleRate: 48000 });
  expect(player.bufferedFrames).toBe(5 * 3000);
});

test('a name that differs from a queued one only in its type logs a warning', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const player = await createPlayer();
  player.write(LOUD, { reply: 1 });
  for (const reply of ['1', '2', 1]) void player.clear({ reply });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/named '1', but one is named 1/)]]);
});
