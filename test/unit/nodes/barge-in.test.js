/** Replies that are named, promised, ended late or cleared. */
import { createCaptureNode, createPlayerNode } from 'binfold';
import { encodeWav } from 'binfold/io';
import { expect, onTestFinished, test, vi } from 'vitest';
import { largestStep, peak } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

const level = (frames, value = 0.5) => new Float32Array(frames).fill(value);

async function createPlayer(options) {
  const player = await createPlayerNode(simulatedContext(), { sampleRate: 48000, prebuffer: 0, ...options });
  const ended = [];
  player.onended = ({ reply, playedFrames }) => ended.push([reply, playedFrames]);
  return { player, ended };
}

test('a clear reaches a request that is under way, and cancels its body when it comes', async () => {
  const { player } = await createPlayer();
  const cancel = vi.fn();
  let respond;
  const playing = player.play(new Promise((resolve) => (respond = resolve)));
  expect(await player.clear()).toEqual({ playedFrames: 0, interrupted: true });
  respond(new Response(new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(400)), cancel })));
  await settle();
  expect([await playing, cancel.mock.calls.length, player.bufferedFrames]).toEqual([
    { playedFrames: 0, finished: false },
    1,
    0,
  ]);
});

test('a request that fails rejects at once, and keeps the place of no reply', async () => {
  const { player } = await createPlayer();
  player.write(level(9000));
  await expect(player.play(Promise.reject(new Error('offline')))).rejects.toThrow('offline');
  await expect(player.play(Promise.resolve(new Response('', { status: 503 })))).rejects.toThrow(/503/);
  player.write(level(100, 0.25));
  void player.end();
  expect(player.run(9216).subarray(8999, 9001)).toEqual(Float32Array.of(0.5, 0.25));
});

test('a late end leaves the next reply whole, and a second end gives the same result', async () => {
  const { player, ended } = await createPlayer();
  player.write(level(500), { reply: 1 });
  player.write(level(12052), { reply: 2 });
  player.run(1280);
  expect(await player.end({ reply: 1 })).toEqual({ reply: 1, playedFrames: 500, finished: true });
  player.write(level(12000), { reply: 2 });
  expect(player.playing).toBe(true);
  const endings = [player.end(), player.end()];
  player.run(24000);
  expect([...(await Promise.all(endings)), await player.end()]).toEqual(
    Array(3).fill({ reply: 2, playedFrames: 24052, finished: true }),
  );
  expect(await player.clear(new Event('click'))).toEqual({ reply: 2, playedFrames: 24052, interrupted: false });
  expect([ended, player.playedFrames, player.playing]).toEqual([
    [
      [1, 500],
      [2, 24052],
    ],
    24052,
    false,
  ]);
});

test('a write that crosses the end made by endAfter is not lost', async () => {
  const { player, ended } = await createPlayer({ endAfter: 0.01, prebuffer: 1 });
  player.write(level(500), { reply: 'a' });
  expect(player.run(2000).filter(Boolean)).toHaveLength(500);
  player.write(level(300), { reply: 'a' });
  await settle();
  expect(player.run(2000).filter(Boolean)).toHaveLength(300);
  await settle();
  expect([ended, player.bufferedFrames]).toEqual([
    [
      ['a', 500],
      ['a', 300],
    ],
    0,
  ]);
});

test('on a suspended context, a source of more than a minute settles, and plays later', async () => {
  const { player, ended } = await createPlayer({ sampleRate: 100 });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(vi.useRealTimers);
  player.context.enter('suspended');
  const playing = [70, 1].map((seconds) => player.play(ReadableStream.from(Array(seconds).fill(level(100)))));
  await settle();
  await vi.advanceTimersByTimeAsync(500);
  expect(await Promise.all(playing)).toEqual(Array(2).fill({ playedFrames: 0, finished: false }));
  player.context.enter('running');
  for (let second = 0; second < 72; second++, await settle()) player.run(48000);
  expect(ended.map(([, frames]) => frames)).toEqual([7000, 100]);
});

test.each([0.2, 0.03])(
  'maxDelay holds for a backlog of replies of %f s, and every frame is accounted for',
  async (seconds) => {
    const { player, ended } = await createPlayer({ live: true, prebuffer: 0.1, maxDelay: 0.5 });
    let skipped = 0;
    player.onskipped = ({ skippedFrames }) => (skipped += skippedFrames);
    const count = Math.round(4 / seconds);
    for (let reply = 0; reply < count; reply++) player.write(level(48000 * seconds), { reply });
    void player.end();
    player.run(0.15 * 48000);
    await settle();
    expect(player.bufferedFrames / 48000).toBeLessThan(0.1);
    player.run(9600);
    await settle();
    expect([ended.length, ended.reduce((sum, [, frames]) => sum + frames, skipped)]).toEqual([
      count,
      count * 48000 * seconds,
    ]);
  },
);

test.each([
  ['auto', 'fft.js'],
  ['simd', 'backend-unavailable'],
])(
  "with no memory for a new rate's resampler, the back end %s gives %s, and the player lives",
  async (backend, expected) => {
    const { player } = await createPlayer({ backend });
    const { heap } = player.processor.runtime.resamplers.get(48000).engine.kernels;
    vi.spyOn(heap, 'findGap').mockImplementation(() => ({ start: 2 ** 40, end: Infinity }));
    player.write(encodeWav(level(800), 8000));
    const outcome = player.end().then(
      () => player.plan.backend,
      ({ code }) => code,
    );
    let isSettled = false;
    for (void outcome.then(() => (isSettled = true)); !isSettled; await settle()) player.run(1280);
    player.write(level(1000, 0.25));
    void player.end();
    expect([await outcome, peak(player.run(1280))]).toEqual([expected, 0.25]);
  },
);

test('a cleared reply fades, and the one behind it plays whole', async () => {
  const { player } = await createPlayer();
  player.write(level(9000), { reply: 1 });
  player.write(level(1000, -0.25), { reply: 2 });
  void player.end();
  player.run(1280);
  const clearing = player.clear({ reply: 1 });
  const output = player.run(2000);
  expect(largestStep(output.subarray(0, 240))).toBeLessThan(0.003);
  expect([output.subarray(240, 1240), await clearing]).toEqual([
    level(1000, -0.25),
    { reply: 1, playedFrames: 1280, interrupted: true },
  ]);
});

test('a paused capture has flushed, gives no chunk, and goes on counting', async () => {
  const capture = await createCaptureNode(simulatedContext(), { sampleRate: 16000 });
  const chunks = [];
  capture.onchunk = ({ frame, data }) => chunks.push([frame, data.length]);
  capture.run(1152);
  await capture.pause();
  capture.run(9600);
  await capture.flush();
  expect([capture.paused, chunks]).toEqual([
    true,
    [
      [0, 320],
      [320, 64],
    ],
  ]);
  await capture.resume();
  capture.run(768);
  await capture.pause({ pad: true });
  expect(chunks.slice(2)).toEqual([[384, 320]]);
});
