/** A player's state, and its position by name. The model test covers random sequences of the same calls. */
import { createPlayerNode } from 'binfold';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

const level = (frames) => new Float32Array(frames).fill(0.5);

async function createPlayer(options) {
  const context = simulatedContext();
  const player = await createPlayerNode(context, { sampleRate: 24000, ...options });
  const changes = [];
  player.onstatechange = (event) => changes.push(event);
  /** Renders `seconds`, rounded up to whole quanta, and lets the reports arrive. */
  const render = async (seconds) => {
    const output = player.run(seconds * 48000);
    await settle();
    return output;
  };
  return { context, player, changes, render, states: () => changes.map(({ state }) => state) };
}

function watchWarnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn;
}

test('statechange reports an underrun, its end, a pause and a clear, each with its time and position', async () => {
  const { player, changes, render } = await createPlayer();
  expect([player.state, player.reply, player.currentTime]).toEqual(['idle', undefined, 0]);
  player.write(level(4800), { reply: 'a' });
  expect([player.state, player.reply]).toEqual(['buffering', 'a']);
  await render(0.4);
  player.write(level(48000), { reply: 'a' });
  await render(0.2);
  void player.pause();
  await render(0.2);
  await player.resume();
  await render(0.2);
  await player.clear();
  const near = (state, seconds, time) => [state, 'a', expect.closeTo(seconds, 1.9), expect.closeTo(time, 2.2)];
  expect(changes.map((each) => [each.state, each.reply, each.playedFrames / 24000, each.contextTime])).toEqual([
    near('buffering', 0, 0),
    near('playing', 0, 0),
    near('buffering', 0.2, 0.2),
    near('playing', 0.2, 0.4),
    near('paused', 0.4, 0.6),
    near('playing', 0.4, 0.8),
    near('idle', 0.6, 1),
  ]);
  expect([player.state, player.reply]).toEqual(['idle', undefined]);
});

test('the state stays playing from one reply to the next, and reply follows the front of the queue', async () => {
  const { player, render, states } = await createPlayer();
  for (const reply of ['a', 'b']) player.write(level(4800), { reply });
  void player.end();
  await render(0.3);
  expect([player.reply, player.currentTime]).toEqual(['b', expect.closeTo(0.1, 2)]);
  await render(0.2);
  expect([states(), player.reply, player.currentTime]).toEqual([['buffering', 'playing', 'idle'], undefined, 0.2]);
});

test.each(['dispose', 'close'])('a paused player becomes idle on %s, and keeps its counts', async (ending) => {
  const { context, player, render, states } = await createPlayer();
  player.write(level(48000), { reply: 'a' });
  await render(0.2);
  await Promise.all([player.pause(), render(0.1)]);
  if (ending === 'dispose') player.dispose();
  else context.enter('closed');
  await settle();
  expect([states().slice(-2), player.playedFramesOf('a')]).toEqual([['paused', 'idle'], 4920]);
});

test('playedFramesOf and currentTime count a name across the end that endAfter made', async () => {
  const { player, render } = await createPlayer({ endAfter: 2.5 });
  player.write(level(48000), { reply: 'a' });
  await render(3);
  player.write(level(48000), { reply: 'a' });
  await render(0.304);
  const { currentTime } = player;
  const { playedFrames } = await player.clear({ reply: 'a' });
  expect([playedFrames, player.playedFramesOf('a'), player.playedFramesOf('b')]).toEqual([7296, 55296, 0]);
  expect([currentTime, player.currentTime]).toEqual(Array(2).fill(expect.closeTo(2.304, 4)));
  expect(expectRefusal(() => player.playedFramesOf({ reply: 'a' }), 'invalid-option').option).toBe('reply');
});

test('currentTime adds up the seconds of replies with one name and different rates', async () => {
  const { player, render } = await createPlayer();
  for (const sampleRate of [8000, 24000]) {
    player.write(level(sampleRate / 4), { reply: 1, sampleRate });
    void player.end();
  }
  await render(0.6);
  expect([player.currentTime, player.playedFramesOf(1), player.playedFramesOf('1')]).toEqual([0.5, 8000, 0]);
});

test('currentTime keeps up with the clock while no report arrives, but not beyond the queued audio', async () => {
  const { player, render } = await createPlayer();
  player.write(level(12000));
  await render(0.2);
  player.run(9600);
  expect(player.currentTime).toBeCloseTo(0.4, 4);
  player.run(9600);
  expect(player.currentTime).toBe(0.5);
});

test('after reset, a cleared name plays again at once, and is counted from 0', async () => {
  const { player, render } = await createPlayer();
  player.write(level(48000), { reply: 1 });
  await render(0.2);
  await player.clear({ reply: 1 });
  player.write(level(48000), { reply: 2 });
  await render(0.2);
  const [ending] = [player.end(), player.pause()];
  const resetting = player.reset();
  expect([player.state, player.playedFrames, player.currentTime]).toEqual(['idle', 0, 0]);
  for (const reply of [1, 2]) player.write(level(2400), { reply });
  void player.end();
  await resetting;
  await render(0.3);
  expect([player.playedFramesOf(1), player.playedFramesOf(2), (await ending).finished]).toEqual([2400, 2400, false]);
});

test('data for a name that was cleared long ago warns once, and late data does not', async () => {
  const { player } = await createPlayer();
  const warn = watchWarnings();
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(vi.useRealTimers);
  await player.clear({ reply: 1 });
  const counts = [4000, 2000, 9000].map((milliseconds) => {
    vi.advanceTimersByTime(milliseconds);
    player.write(level(100), { reply: 1 });
    return warn.mock.calls.length;
  });
  expect([counts, warn.mock.calls[0], player.state]).toEqual([[0, 1, 1], [expect.stringMatching(/reset\(\)/)], 'idle']);
});

test.each([
  [1, 1],
  ['a', 1],
  [{ id: 1 }, 1],
  [{}, 0],
  [new Event('click'), 0],
  [{ playedFrames: 0, finished: true }, 0],
])('clear(%j) drops every reply, with %i warnings', async (argument, count) => {
  const { player } = await createPlayer();
  const warn = watchWarnings();
  for (const reply of [1, 2]) player.write(level(100), { reply });
  await player.clear(argument);
  expect([player.bufferedFrames, warn.mock.calls]).toEqual([
    0,
    Array(count).fill([expect.stringMatching(/{ reply }/)]),
  ]);
});

test('20,000 queued replies play whole, and each name keeps its count', async () => {
  const { player, render } = await createPlayer({ sampleRate: 48000 });
  const names = Array.from({ length: 20_000 }, (_, reply) => reply);
  for (const reply of names) player.write(level(1 + (reply % 7)), { reply });
  void player.end();
  const frames = player.bufferedFrames;
  expect((await render(2)).filter(Boolean).length).toBe(frames);
  expect(names.filter((reply) => player.playedFramesOf(reply) !== 1 + (reply % 7))).toEqual([]);
});
