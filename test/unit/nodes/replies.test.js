import { createCaptureNode, createFilterBankNode, createFilterNode, createPlayerNode } from 'binfold';
import { encodeWav } from 'binfold/io';
import { expect, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { cut, largestStep, noise, peak } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

const createPlayer = (options) => createPlayerNode(simulatedContext(), { sampleRate: 48000, ...options });
const level = (frames, value = 0.5) => new Float32Array(frames).fill(value);

test.each([
  ['MP3', 'ID3\x04\0\0\0\0\0\0\0\0'],
  ['MP3', `\xff\xfb\x90\0${'\0'.repeat(413)}`.repeat(3)],
  ['Ogg', 'OggS\0\x02\0\0\0\0\0\0'],
  ['FLAC', 'fLaC\0\0\0\x22\0\0\0\0'],
  ['WebM', '\x1aE\xdf\xa3\x9fB\x86\x81\x01B\xf7\x81'],
])('%s is refused by name', async (kind, text) => {
  const [player, bytes] = [await createPlayer({ format: 'int16' }), Buffer.from(text, 'latin1')];
  expectRefusal(() => player.write(bytes), 'invalid-audio', new RegExp(`${kind}.*decodeAudioData`));
  void player.clear();
  player.write(bytes.subarray(0, 1));
  expectRefusal(() => player.write(bytes.subarray(1)), 'invalid-audio', new RegExp(kind));
  expect(player.bufferedFrames).toBe(0);
});

test('a reply keeps its rate, and a write at another changes nothing', async () => {
  const player = await createPlayer();
  player.write(level(800), { sampleRate: 8000 });
  player.write(level(800));
  expectRefusal(() => player.write(encodeWav(level(9), 16000)), 'invalid-audio', /end\(\)/);
  expectRefusal(() => player.write(level(9), { sampleRate: 1, reply: 'next' }), 'limit-exceeded');
  player.write(level(800));
  const ending = player.end();
  expect([player.run(20000).findLastIndex(Boolean) + 1, (await ending).playedFrames]).toEqual([14400, 2400]);
});

test('any number of rates leaves only a few resamplers', async () => {
  const player = await createPlayer({ quality: 'speech' });
  for (let rate = 8000; rate < 28000; rate += 1000) {
    player.write(level(rate / 100), { sampleRate: rate });
    const ending = player.end();
    player.run(1000);
    expect((await ending).playedFrames).toBe(rate / 100);
  }
  expect(player.processor.runtime.resamplers.size).toBe(8);
});

test('a source is read at most a minute ahead, and clear cancels it and those behind it', async () => {
  const player = await createPlayer({ sampleRate: 1000 });
  const sources = [0, 1].map(() => ({ pull: vi.fn((controller) => controller.enqueue(level(1000))), cancel: vi.fn() }));
  const plays = sources.map((source, reply) =>
    player.play(new ReadableStream(source, { highWaterMark: 0 }), { reply }),
  );
  const reads = async () => settle().then(() => sources.map(({ pull }) => pull.mock.calls.length));
  expect(await reads()).toEqual([60, 0]);
  expectRefusal(() => player.write(level(1)), 'invalid-audio', /play is reading/);
  player.run(72192);
  expect(await reads()).toEqual([62, 0]);
  await player.clear();
  expect(await Promise.all(plays)).toEqual(
    [1504, 0].map((playedFrames, reply) => ({ playedFrames, reply, finished: false })),
  );
  expect(sources.map(({ cancel }) => cancel.mock.calls.length)).toEqual([1, 1]);
});

test('sources play in turn, and one that fails rejects once its audio has played', async () => {
  const player = await createPlayer({ format: 'wav', sampleRate: undefined });
  async function* speech(value, error) {
    yield* cut(encodeWav(level(500, value), 48000), [5, 77]);
    if (error) throw error;
  }
  const outcomes = [];
  for (const source of [speech(0.5, new Error('lost')), speech(0.25), level(4)])
    player.play(source).then(
      ({ playedFrames }) => outcomes.push(playedFrames),
      ({ code, message }) => outcomes.push(code ?? message),
    );
  await settle();
  expect(outcomes).toEqual(['invalid-audio']);
  expect([...player.run(1024)].filter(Boolean)).toEqual([...level(500), ...level(500, 0.25)]);
  await settle();
  expect(outcomes).toEqual(['invalid-audio', 'lost', 500]);
});

test('a source that never answers is given up with the player', async () => {
  const player = await createPlayer();
  const playing = player.play({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) });
  const ending = player.end();
  player.dispose();
  expect([await playing, await ending]).toEqual(Array(2).fill({ playedFrames: 0, finished: false }));
});

test('a skip is faded, and leaves the queue at the prebuffer', async () => {
  const player = await createPlayer({ sampleRate: 16000, live: true, prebuffer: 0.2, maxDelay: 0.5 });
  player.write(level(32000));
  expect(largestStep(player.run(9600).subarray(1000))).toBeLessThan(0.004);
  await settle();
  expect(player.bufferedFrames / 16000).toBeCloseTo(0.1, 1);
});

test('a clear gives the name and the count of one reply, whatever is written meanwhile', async () => {
  const player = await createPlayer({ prebuffer: 0 });
  for (const [reply, frames] of Object.entries({ first: 300, second: 500 })) {
    player.write(level(frames), { reply });
    void player.end();
  }
  // Both play out, and the page has yet to hear of it.
  player.run(1280);
  const clears = [player.clear(), player.clear()];
  player.write(level(0), { reply: 'third' });
  expect(await Promise.all(clears)).toEqual(Array(2).fill({ reply: 'second', playedFrames: 500, interrupted: false }));
  player.write(level(100), { reply: 'third' });
  expect(await player.clear()).toEqual({ reply: 'third', playedFrames: 0, interrupted: true });
});

test('the prebuffer may be set, and a clear ends a pause', async () => {
  const player = await createPlayer({ prebuffer: 1 });
  player.write(level(4800));
  expect(peak(player.run(1280))).toBe(0);
  player.prebuffer = 0.05;
  expectRefusal(() => Object.assign(player, { prebuffer: 200 }), 'invalid-option', /seconds/);
  expect([player.prebuffer, peak(player.run(128))]).toEqual([0.05, 0.5]);
  void player.pause();
  player.run(256);
  await player.clear();
  player.write(level(4800, 0.25));
  expect([player.paused, player.run(128)]).toEqual([false, level(128, 0.25)]);
  await expect(createPlayer({ maxDelay: 1 })).rejects.toThrow(/live/);
});

test.each([
  ['int24', 0],
  ['mulaw', 0xff],
  ['uint8', 128],
])('a capture in %s has chunks of chunkFrames, and pads the last with silence', async (format, silence) => {
  const node = await createCaptureNode(simulatedContext(), { sampleRate: 16000, chunkFrames: 511, format });
  const chunks = [];
  node.onchunk = (chunk) => chunks.push(chunk);
  node.run(1920, noise(1920));
  await node.flush({ pad: true });
  const size = format === 'int24' ? 3 : 1;
  expect(chunks.map(({ frame, data }) => [frame, data.length / size])).toEqual([
    [0, 511],
    [511, 511],
  ]);
  expect(new Set(chunks[1].data.subarray(size * 129))).toEqual(new Set([silence]));
});

test.each([
  [createCaptureNode, { sampleRate: 8000 }],
  [createPlayerNode, { sampleRate: 8000 }],
  [createFilterNode, { taps: [1] }],
  [createFilterBankNode, { bands: [{ frequency: 0, decimation: 1, taps: [1] }] }],
])('a signal gives up %o with its reason, or disposes of the node', async (create, options) => {
  const context = simulatedContext();
  await expect(create(context, { ...options, signal: AbortSignal.abort('early') })).rejects.toBe('early');
  const [during, after] = [new AbortController(), new AbortController()];
  const creation = create(context, { ...options, signal: during.signal });
  during.abort('meanwhile');
  await expect(creation).rejects.toBe('meanwhile');
  const node = await create(context, { ...options, signal: after.signal });
  expect(node.step()).toBe(true);
  after.abort();
  expect(node.step()).toBe(false);
});
