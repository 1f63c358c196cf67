/** What speech services send, and what voice apps do with it. */
import { describe, expect, test } from 'vitest';
import { chunk, wavFile } from '../support/audio-files.js';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

const SILENCE = new Float32Array(801);
const TAGS = chunk('LIST', Buffer.from('INFOISFT\x02\0\0\0a\0'));

describe.each(BROWSERS)('in %s', (browser) => {
  const routes = {
    '/error.json': (_, response) => response.writeHead(200, { 'Content-Type': 'application/json' }).end('{"error":1}'),
    // WebKitGTK takes a body that is merely closed for a whole one, so this is reset.
    '/broken.wav': (_, response) =>
      response.write(wavFile([SILENCE], { dataSize: -1 }), () =>
        setTimeout(() => response.socket.resetAndDestroy(), 300),
      ),
  };
  const { run } = usePages(browser, { routes });

  test('silent WAVs are silence, and their header comes before the options', async () => {
    const files = [
      wavFile([SILENCE], { dataSize: 0 }),
      Buffer.concat(Array(3).fill(wavFile([SILENCE]))),
      wavFile([SILENCE], { dataSize: -1, after: [TAGS] }),
      wavFile([SILENCE, SILENCE], { bits: 8, after: [TAGS] }),
    ];
    const result = await run(
      async ({ createPlayerNode, cut, encodeBase64, offline, peak, render }, lists) => {
        const context = offline(48000);
        const player = await createPlayerNode(context, { sampleRate: 24000, format: 'int16' });
        player.connect(context.destination);
        const endings = lists.map((bytes) => {
          for (const piece of cut(Uint8Array.from(bytes), [3, 30, 501])) player.write(encodeBase64(piece));
          return player.end();
        });
        return [peak((await render(context))[0]), (await Promise.all(endings)).map(({ playedFrames }) => playedFrames)];
      },
      files.map((file) => [...file]),
    );
    expect(result).toEqual([0, [801, 2403, 801, 801]]);
  });

  test('replies at their own rates follow each other with no gap, and say when they start', async () => {
    const [error, starts] = await run(
      async ({ bufferOf, collect, createPlayerNode, encodeWav, errorDb, join, noise, offline, render, resample }) => {
        const context = offline(72000);
        const player = await createPlayerNode(context, { sampleRate: 24000 });
        const started = collect(player, 'started');
        const rates = [16000, 24000, 22050, 8000];
        const signals = rates.map((rate, index) => noise(rate / (index ? 5 : 2), index + 1));
        player.connect(context.destination);
        player.write(signals[0], { sampleRate: 16000, reply: 0 });
        player.write([signals[1], signals[1]], { reply: 1 });
        player.write(encodeWav(signals[2], 22050), { reply: 2 });
        player.write(bufferOf([signals[3]], 8000), { reply: 3 });
        const ending = player.end();
        const [output] = await render(context);
        await ending;
        const expected = join(signals.map((signal, index) => resample(signal, rates[index], 48000)));
        return [
          errorDb(output.subarray(0, expected.length), expected),
          started.map(({ reply, contextTime }) => [reply, Math.round(contextTime * 48000)]),
        ];
      },
    );
    expect(error).toBeLessThan(-115);
    expect(starts).toEqual([0, 24000, 33600, 43200].map((frame, reply) => [reply, frame]));
  });

  test('quad and 5.1 are mixed as the browser mixes them', async () => {
    const errors = await run(async ({ createPlayerNode, errorDb, join, noise, offline, play, render }) => {
      const results = [];
      for (const [from, to] of [1, 2, 4, 6].flatMap((from) => [1, 2, 4, 6].map((to) => [from, to]))) {
        const [own, other] = [offline(256, 48000, to), offline(256, 48000, to)];
        const channels = Array.from({ length: from }, (_, seed) => noise(256, seed + 1));
        const player = await createPlayerNode(own, { sampleRate: 48000, channels: to });
        player.connect(own.destination);
        player.write(channels);
        void player.end();
        play(other, channels).connect(other.destination);
        results.push(errorDb(join(await render(own)), join(await render(other))));
      }
      return results;
    });
    expect(Math.max(...errors)).toBeLessThan(-90);
  });

  test('a pause fades, waits while a capture goes on, and loses no frame', async () => {
    const result = await run(async ({ createPlayerNode, largestStep, live, record, rendered, until }) => {
      const context = await live({ sampleRate: 48000 });
      const player = await createPlayerNode(context, { sampleRate: 48000 });
      const recording = await record(player);
      // In Firefox, a message to the player can overtake the new connection, and the recording would miss the start.
      await rendered(context, 0.1);
      player.write(new Float32Array(96000).fill(0.5));
      let isOver = false;
      const ending = player.end().finally(() => (isOver = true));
      await until(() => player.playedFrames > 0);
      await player.pause();
      const held = player.playedFrames;
      await rendered(context, 0.7);
      const hasWaited = !isOver && player.playedFrames === held && player.paused;
      await player.resume();
      const ended = await ending;
      const heard = await recording.stop();
      const sound = heard.subarray(heard.indexOf(0.5), heard.lastIndexOf(0.5) + 1);
      return {
        hasWaited,
        ended,
        isSmooth: largestStep(sound) < 0.003,
        sum: Math.round(2 * sound.reduce((sum, sample) => sum + sample, 0)),
        hasGap: sound.length > 96000 + 0.69 * 48000,
      };
    });
    // Each fade takes half the level from 5 ms.
    expect(result).toEqual({
      hasWaited: true,
      ended: { playedFrames: 96000, finished: true },
      isSmooth: true,
      sum: 96000 - 240,
      hasGap: true,
    });
  });

  test('late chunks of a cleared reply are dropped', async () => {
    const levels = await run(async ({ createPlayerNode, offline, render }) => {
      const context = offline(1280);
      const player = await createPlayerNode(context, { sampleRate: 48000 });
      const say = (reply, level) => player.write(new Float32Array(100).fill(level), { reply });
      player.connect(context.destination);
      say('old', -1);
      void player.clear();
      for (const reply of ['old', 'new', 'old', 'new']) say(reply, reply === 'new' ? 0.5 : -1);
      void player.end();
      return [...(await render(context))[0]].filter(Boolean);
    });
    expect(levels).toEqual(Array(200).fill(0.5));
  });

  test('with maxDelay, a backlog goes in one skip, and every frame is accounted for', async () => {
    const { skips, played } = await run(async ({ collect, createPlayerNode, live, until }) => {
      const player = await createPlayerNode(await live(), {
        sampleRate: 16000,
        live: true,
        prebuffer: 0.2,
        maxDelay: 0.5,
      });
      const [underruns, skipped] = [collect(player, 'underrun'), collect(player, 'skipped')];
      player.write(new Float32Array(4000));
      await until(() => underruns.length > 0);
      for (let packet = 0; packet < 100; packet++) player.write(new Float32Array(320));
      await until(() => skipped.length > 0);
      return { played: (await player.end()).playedFrames, skips: skipped.map(({ skippedFrames }) => skippedFrames) };
    });
    expect(skips).toEqual([36000 - played]);
    expect(Math.abs(skips[0] / 16000 - 1.7)).toBeLessThan(0.05);
  });

  test('with maxWait, a last word that is shorter than the prebuffer plays', async () => {
    const [start, frames] = await run(async ({ createPlayerNode, offline, render }) => {
      const context = offline(24000);
      const player = await createPlayerNode(context, { sampleRate: 48000, prebuffer: 0.1, maxWait: 0.2 });
      player.connect(context.destination);
      player.write(new Float32Array(2880).fill(0.5));
      const [output] = await render(context);
      return [output.indexOf(0.5), output.filter(Boolean).length];
    });
    expect([Math.abs(start - 9600) <= 128, frames]).toEqual([true, 2880]);
  });

  test('a failed response rejects, after what did arrive has played', async () => {
    const outcomes = await run(async ({ createPlayerNode, live, outcome }) => {
      const player = await createPlayerNode(await live(), { format: 'wav' });
      const attempt = async (path) => outcome(player.play(await fetch(path)));
      return [
        await attempt('/missing.wav'),
        await attempt('/error.json'),
        await attempt('/broken.wav'),
        player.playedFrames,
      ];
    });
    expect(outcomes).toEqual([
      expect.stringMatching(/fetch-failed.*missing.wav.*404/),
      expect.stringMatching(/application\/json/),
      expect.stringMatching(/Error/),
      801,
    ]);
  });
});
