/** Base64 plays as its bytes however it is split, and text that is not audio is refused. */
import { createPcmConverter } from 'binfold';
import { decodePcm, encodePcm } from 'binfold/io';
import { describe, expect, test } from 'vitest';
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
