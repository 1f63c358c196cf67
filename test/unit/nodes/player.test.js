import { createPlayerNode, resample } from 'binfold';
import { encodePcm } from 'binfold/io';
import { expect, onTestFinished, test, vi } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import {
  cut,
  decibels,
  errorDb,
  fitTone,
  join,
  largestStep,
  noise,
  peak,
  random,
  tone,
} from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';

async function createPlayer(options, rate = 48000) {
  const player = await createPlayerNode(simulatedContext(rate), { sampleRate: 24000, ...options });
  const events = [];
  for (const type of ['underrun', 'ended'])
    player.addEventListener(type, ({ playedFrames }) => events.push([type, playedFrames]));
  return { player, events };
}

const level = (frames, value = 0.5) => new Float32Array(frames).fill(value);
const sum = (signal) => signal.reduce((total, sample) => total + sample, 0);

test('two minutes written at once play whole and in order', async () => {
  const { player, events } = await createPlayer();
  const signal = noise(120 * 24000);
  for (const piece of cut(signal, [4801])) player.write(piece);
  const ending = player.end();
  expect(player.bufferedFrames).toBe(signal.length);
  expect(errorDb(player.run(121 * 48000).subarray(0, 120 * 48000), resample(signal, 24000, 48000))).toBeLessThan(-115);
  expect(await ending).toEqual({ playedFrames: signal.length, finished: true });
  expect([events, player.bufferedFrames, player.playedFrames]).toEqual([[['ended', signal.length]], 0, signal.length]);
});

test('chunks up to 150 ms late cause no underrun behind a prebuffer of 200 ms', async () => {
  const { player, events } = await createPlayer({ prebuffer: 0.2 });
  const next = random(3);
  const arrivals = Array.from({ length: 500 }, (_, chunk) => 0.02 * chunk + (chunk < 10 ? 0 : 0.15 * next()));
  for (let quantum = 0; arrivals.length > 0; quantum++) {
    for (; arrivals[0] <= quantum / 375; arrivals.shift()) player.write(level(480));
    player.step();
  }
  await settle();
  expect(events).toEqual([]);
  expect(player.playedFrames).toBeGreaterThan(200_000);
});

test('a reply shorter than the prebuffer waits, and plays whole at its end', async () => {
  const { player } = await createPlayer({ prebuffer: 0.2 });
  player.write(noise(1200));
  expect(peak(player.run(4800))).toBe(0);
  void player.end();
  expect(errorDb(player.run(4800).subarray(0, 2400), resample(noise(1200), 24000, 48000))).toBeLessThan(-115);
});

test.each(['linear', 'minimum'])('with %s phase, a stall fades out and in, and loses no frame', async (phase) => {
  const { player, events } = await createPlayer({ phase });
  player.write(level(12000));
  const first = player.run(0.8 * 48000);
  player.write(level(12000));
  const ending = player.end();
  const output = join([first, player.run(48000)]);
  expect(largestStep(output.subarray(2400, 55000))).toBeLessThan(0.02);
  // Each fade takes half the level from 5 ms.
  expect(Math.abs(sum(output) / 0.5 - (48000 - 240))).toBeLessThan(8);
  expect((await ending).playedFrames).toBe(24000);
  expect(events.map(([type]) => type)).toEqual(['underrun', 'ended']);
});

test('clear fades the old reply, drops half a sample, and the new one plays whole', async () => {
  const { player, events } = await createPlayer({ format: 'int16' });
  const reply = noise(2400).map((sample) => Math.round(sample * 9000) / 32768);
  player.write(encodePcm(level(48000), 'int16'));
  player.write(Uint8Array.of(7));
  const old = player.run(128 * 188);
  const cleared = player.clear();
  player.write(encodePcm(reply, 'int16'));
  const ending = player.end();
  expect(player.bufferedFrames).toBe(2400);
  const output = player.run(9600);
  expect(largestStep(join([old.subarray(-10), output.subarray(0, 240)]))).toBeLessThan(0.003);
  expect(errorDb(output.subarray(240, 5040), resample(reply, 24000, 48000))).toBeLessThan(-115);
  expect([await cleared, await ending, events]).toEqual([
    { playedFrames: 12032, interrupted: true },
    { playedFrames: 2400, finished: true },
    [['ended', 2400]],
  ]);
});

test('playedFrames leaves out the silence of an underrun', async () => {
  const { player } = await createPlayer();
  player.write(level(6000));
  player.run(48000);
  player.write(level(48000));
  const ending = player.end();
  player.run(128 * 94);
  expect(await player.clear()).toEqual({ playedFrames: 12016, interrupted: true });
  expect(await ending).toEqual({ playedFrames: 12016, finished: false });
  expect([player.playedFrames, player.bufferedFrames]).toEqual([12016, 0]);
});

test('replies queue behind each other, and each is counted on its own', async () => {
  const { player, events } = await createPlayer({ sampleRate: 48000 });
  const endings = [300, 0, 500].map((frames) => {
    player.write(noise(frames, frames));
    return player.end();
  });
  expect(player.run(1024).subarray(0, 800)).toEqual(join([noise(300, 300), noise(500, 500)]));
  expect((await Promise.all(endings)).map(({ playedFrames }) => playedFrames)).toEqual([300, 0, 500]);
  expect(events.length).toBe(3);
});

test.each([200, -200])(
  'a live feed that is %i ppm off stays near the prebuffer for an hour',
  async (partsPerMillion) => {
    const { player, events } = await createPlayer({ sampleRate: 16000, live: true, prebuffer: 0.06 });
    const chunk = tone(320, 1000, 16000);
    let [chunks, furthest] = [0, 0];
    for (let quantum = 0; quantum < 3600 * 375; quantum++) {
      for (; chunks * 0.02 <= (quantum / 375) * (1 + partsPerMillion / 1e6); chunks++) player.write(chunk);
      player.step();
      if (quantum % 1000 !== 999) continue;
      await settle();
      furthest = Math.max(furthest, Math.abs(player.bufferedFrames / 16000 - 0.06));
    }
    expect(furthest).toBeLessThan(0.05);
    const ending = player.end();
    const last = player.run(9600).subarray(0, 480);
    const nearby = Array.from({ length: 101 }, (_, step) => 1000 * (1 + (partsPerMillion + step - 50) / 1e6));
    expect(decibels(Math.min(...nearby.map((frequency) => fitTone(last, frequency, 48000).rest)))).toBeLessThan(-100);
    expect([await ending, events.length]).toEqual([{ playedFrames: 320 * chunks, finished: true }, 1]);
  },
);

test('wrong data, and a write past the limit, are refused whole', async () => {
  const { player } = await createPlayer({ sampleRate: 100, format: 'int16' });
  player.write(new Int16Array(179_990));
  expectRefusal(() => player.write(new Uint8Array(23)), 'queue-full', /limit is 1800 s/);
  expectRefusal(() => player.write(new Float32Array(4)), 'invalid-audio', /format is 'int16'/);
  expectRefusal(() => player.write('{"audio":0}'), 'invalid-audio', /Base64/);
  player.write(new Uint8Array(19));
  expect(player.bufferedFrames).toBe(179_999);
});

test('on a stopped context, end waits half a second for it to run', async () => {
  const context = simulatedContext();
  const player = await createPlayerNode(context, { sampleRate: 48000 });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(vi.useRealTimers);
  const endAfter = async (milliseconds) => {
    context.enter('suspended');
    player.write(level(100));
    const ending = player.end();
    await vi.advanceTimersByTimeAsync(milliseconds);
    context.enter('running');
    player.run(256);
    return (await ending).finished;
  };
  expect([await endAfter(499), await endAfter(500)]).toEqual([true, false]);
});
