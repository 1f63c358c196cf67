import { describe, expect, test } from 'vitest';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser);

  test('random chunks written before an offline render play as one clean tone', async () => {
    const { difference, spur, ending } = await run(
      async ({
        createPlayerNode,
        cut,
        decibels,
        fitTone,
        freezeTimers,
        largestDifference,
        offline,
        random,
        render,
        tone,
      }) => {
        freezeTimers();
        const [signal, next] = [tone(24000, 997, 24000), random(1)];
        const through = async (pieces) => {
          const context = offline(45000, 44100);
          const player = await createPlayerNode(context, { sampleRate: 24000 });
          player.connect(context.destination);
          for (const piece of pieces) player.write(piece);
          const ended = player.end();
          return [(await render(context))[0], await ended];
        };
        const [[whole], [pieces, ended]] = [
          await through([signal]),
          await through(
            cut(
              signal,
              Array.from({ length: 99 }, () => Math.floor(700 * next())),
            ),
          ),
        ];
        return {
          difference: largestDifference(pieces, whole),
          spur: decibels(fitTone(pieces.subarray(1000, 43000), 997, 44100).rest),
          ending: ended,
        };
      },
    );
    expect([difference, ending]).toEqual([0, { playedFrames: 24000, finished: true }]);
    expect(spur).toBeLessThan(-120);
  });

  test.each(['float32', 'int16', 'mulaw', 'alaw'])(
    'stereo %s bytes may be cut anywhere, and stay usable',
    async (format) => {
      const result = await run(
        async ({ createPlayerNode, cut, decodePcm, encodePcm, largestDifference, noise, offline, render }, kind) => {
          const context = offline(6000, 48000, 2);
          const player = await createPlayerNode(context, { sampleRate: 48000, format: kind, channels: 2 });
          const bytes = new Uint8Array(encodePcm([noise(6000, 1), noise(6000, 2)], kind).buffer);
          player.connect(context.destination);
          for (const [index, piece] of cut(bytes, [1, 3, 4097]).entries())
            player.write(index % 2 ? piece : piece.slice().buffer);
          void player.end();
          return [
            largestDifference(encodePcm(await render(context), 'float32'), decodePcm(bytes, kind)),
            bytes.length > 0,
          ];
        },
        format,
      );
      expect(result).toEqual([0, true]);
    },
  );

  test('live, currentTime is within 5 ms of the output, through an underrun, a pause and a blocked page', async () => {
    const errors = await run(async ({ block, createPlayerNode, freezeTimers, live, rendered, sleep, until }) => {
      freezeTimers();
      const context = await live();
      const { sampleRate } = context;
      // For each quantum, this processor posts the frame at its end, and how many frames of sound it has received.
      const counter = `registerProcessor('counter', class extends AudioWorkletProcessor {
        heard = 0;
        process([[samples = []]]) {
          for (const sample of samples) if (sample > 1e-3) this.heard++;
          this.port.postMessage([currentFrame + 128, this.heard]);
          return true;
        }
      });`;
      await context.audioWorklet.addModule(URL.createObjectURL(new Blob([counter], { type: 'text/javascript' })));
      const [player, node] = [
        await createPlayerNode(context, { sampleRate: 24000 }),
        new AudioWorkletNode(context, 'counter'),
      ];
      const [counts, readings] = [[], []];
      node.port.onmessage = ({ data }) => counts.push(data);
      player.connect(node).connect(context.destination);
      await until(() => counts.length > 0);
      const read = () => {
        const [before, position, after] = [context.currentTime, player.currentTime, context.currentTime];
        if (before === after) readings.push([Math.round(after * sampleRate), position]);
      };
      const watch = async (seconds) => {
        for (const end = context.currentTime + seconds; context.currentTime < end; await sleep(3)) read();
      };
      const start = (action) => {
        const { currentTime } = player;
        action();
        return until(() => player.currentTime > currentTime);
      };
      const write = (seconds) => player.write(new Float32Array(24000 * seconds).fill(0.5), { reply: 'a' });
      await start(() => write(0.5));
      await watch(0.7);
      await start(() => write(30));
      await watch(0.3);
      block(200);
      await watch(0.1);
      await player.pause();
      await watch(0.1);
      await start(() => player.resume());
      await watch(0.3);
      await player.clear();
      await rendered(context, 0.1);
      await until(() => counts.at(-1)[0] >= readings.at(-1)[0]);
      return readings.map(([frame, position]) => position - counts.findLast(([end]) => end <= frame)[1] / sampleRate);
    });
    expect(errors.length).toBeGreaterThan(20);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.005);
  });

  test('live, a stall, a suspension and a barge-in are all reported, and the player goes on', async () => {
    const result = await run(async ({ createPlayerNode, collect, freezeTimers, live, record, rendered, until }) => {
      freezeTimers();
      const context = await live();
      const player = await createPlayerNode(context, { sampleRate: context.sampleRate });
      const [underruns, endings] = [collect(player, 'underrun'), collect(player, 'ended')];
      const recording = await record(player);
      player.write(new Float32Array(9000).fill(0.5));
      await until(() => underruns.length > 0);
      player.write(new Float32Array(30000).fill(0.5));
      const ending = player.end();
      await until(() => player.playedFrames > 10000);
      await context.suspend();
      await context.resume();
      await ending;
      await until(() => endings.length > 0);
      player.write(new Float32Array(960_000).fill(-0.25));
      await until(() => player.playedFrames > 5000);
      const cleared = player.clear();
      player.write(new Float32Array(1000).fill(0.75));
      const last = await player.end();
      await rendered(context, 0.05);
      const samples = await recording.stop();
      const count = (matches) => samples.filter(matches).length;
      return {
        underruns: underruns.length,
        endings: endings.map(({ playedFrames }) => playedFrames),
        heard: count((sample) => sample > 0 && sample <= 0.5),
        miscounted: Math.abs(count((sample) => sample === -0.25) - (await cleared).playedFrames),
        last: [last, count((sample) => sample === 0.75), player.bufferedFrames],
      };
    });
    expect(result).toEqual({
      underruns: 1,
      endings: [39000, 1000],
      heard: 39000,
      miscounted: 0,
      last: [{ playedFrames: 1000, finished: true }, 1000, 0],
    });
  });
});
