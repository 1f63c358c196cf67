/** Runs the voice page's recipes as they are printed, against a service that sends slowly and in odd pieces. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { decodePcm, encodePcm, encodeWav } from '../../dist/io.js';
import { wavFile } from '../support/audio-files.js';
import { bundleExample } from '../support/examples.js';
import { DATA, HAS_REAL_FILES } from '../support/expectations.js';
import { trickle } from '../support/server.js';
import { fitTone, tone } from '../support/signals.js';
import { usePages } from '../support/suite.js';

const REACT = `import { createElement, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
const Speaker = ({ context }) => useSpeech(context, '/endless.wav');
export function mount(context) {
  const root = createRoot(document.createElement('div'));
  root.render(createElement(StrictMode, null, createElement(Speaker, { context })));
  return root;
}`;
const SPEECH = wavFile([tone(22050, 1000, 22050, 0, 0.5)], { sampleRate: 22050, dataSize: -1 });
const requests = { open: 0, all: 0 };

describe('in Chromium', () => {
  const routes = {
    '/voice.js': bundleExample('voice', 'player, hangUp'),
    '/speech.js': bundleExample('speech', 'player, finished'),
    '/opus.js': bundleExample('opus', 'player'),
    '/react.js': bundleExample('react', '', REACT),
    ...Object.fromEntries(
      ['truncate', 'captions', 'reconnect', 'prompt', 'talk', 'meter', 'call', 'echo-page'].map((name) => [
        `/${name}.js`,
        bundleExample(name),
      ]),
    ),
    '/echo.js': bundleExample('echo', '', '', { external: ['fs', 'path'], banner: { js: 'var WebRtcAec3Wasm;' } }),
    '/webrtcaec3.wasm': readFileSync(
      new URL('../../node_modules/@ennuicastr/webrtcaec3.js/dist/webrtcaec3-0.3.0.wasm', import.meta.url),
    ),
    '/data/': DATA,
    '/speech.wav': (_, response) => trickle(SPEECH, (piece) => response.write(piece)).then(() => response.end()),
    '/endless.wav': (_, response) => {
      requests.open++;
      requests.all++;
      response.on('close', () => requests.open--);
      void trickle(SPEECH, (piece) => response.write(piece));
    },
  };
  const suite = usePages('chromium', { routes, microphone: encodeWav(tone(480_000, 1000, 48000, 0, 0.5), 48000) });
  const { run } = suite;

  function serveSocket(talk) {
    const server = new WebSocketServer({ server: suite.pages.site.server });
    onTestFinished(() => server.close());
    return server.on('connection', talk);
  }

  test('Base64 in JSON: one reply is held and goes on, and the next is interrupted', async () => {
    const [chunks, reports] = [[], []];
    const second = Buffer.from(encodePcm(tone(24000, 500, 24000, 0, 0.5), 'int16').buffer);
    const server = serveSocket(async (socket) => {
      const say = (type, more) => socket.send(JSON.stringify({ type, ...more }));
      const speak = (id, bytes) => trickle(bytes, (piece) => say('audio', { id, audio: piece.toString('base64') }));
      socket.on('message', (text) => {
        const message = JSON.parse(text);
        if (message.audio) chunks.push(Buffer.from(message.audio, 'base64'));
        else reports.push(message);
      });
      await speak('first', second);
      say('done', { id: 'first' });
      say('maybe-speech');
      await sleep(300);
      say('only-noise');
      say('audio', { id: 'second', audio: Buffer.alloc(48000 * 60).toString('base64') });
      await vi.waitUntil(() => chunks.length > 150, { timeout: 60_000 });
      for (const type of ['maybe-speech', 'interrupt']) say(type, { id: 'second' });
      await Promise.all([speak('second', second), speak('third', second.subarray(0, 9600))]);
      for (const id of ['first', 'third', 'third']) say('done', { id });
    });
    const endings = await run(async ({ collect, importExample, until }) => {
      const { player, hangUp } = await importExample('voice', { address: `ws://${location.host}` });
      const ended = collect(player, 'ended');
      await until(() => ended.length > 1);
      await hangUp();
      return ended.map(({ reply, playedFrames }) => [reply, playedFrames]);
    });
    await vi.waitUntil(() => server.clients.size === 0, { timeout: 20000 });
    expect([endings, suite.pages.errors]).toEqual([
      [
        ['first', 24000],
        ['third', 4800],
      ],
      [],
    ]);
    expect(reports).toEqual([{ id: 'second', heardSeconds: expect.any(Number) }]);
    expect(new Set(chunks.slice(0, -1).map(({ length }) => length))).toEqual(new Set([640]));
    expect(Math.max(...chunks.map((chunk) => fitTone(decodePcm(chunk, 'int16'), 1000, 16000).level))).toBeGreaterThan(
      0.01,
    );
  });

  test.each(['playing', 'stalled'])('truncation counts a reply that was reopened, and is now %s', async (moment) => {
    const { sent, heard, state } = await run(
      async ({ createPlayerNode, importExample, live, record, until }, moment) => {
        const [context, sent] = [await live(), []];
        const { interrupt } = await importExample('truncate', {
          socket: { send: (text) => sent.push(JSON.parse(text)) },
        });
        const player = await createPlayerNode(context, { sampleRate: 24000, endAfter: 0.1 });
        const recording = await record(player);
        const write = (seconds) => player.write(new Float32Array(24000 * seconds).fill(0.5), { reply: 'a' });
        await interrupt(player);
        write(0.5);
        await until(() => player.state === 'idle');
        write(moment === 'playing' ? 30 : 0.25);
        await until(() => (moment === 'playing' ? player.playedFrames > 2400 : player.state === 'idle'));
        await interrupt(player);
        write(1);
        const { state } = player;
        return {
          sent,
          state,
          heard: (await recording.stop()).filter((sample) => sample > 1e-3).length / context.sampleRate,
        };
      },
      moment,
    );
    expect([sent, state]).toEqual([[{ id: 'a', heardSeconds: expect.closeTo(heard, 1.8) }], 'idle']);
    expect(heard).toBeGreaterThan(0.59);
  });

  test('captions wait during an underrun, and the light goes off on a clear', async () => {
    const seen = await run(async ({ createPlayerNode, importExample, live, record, rendered, until }) => {
      const [context, element, seen] = [await live(), document.createElement('p'), []];
      const player = await createPlayerNode(context, { sampleRate: 24000 });
      const words = Object.entries({ one: 0, two: 0.1, three: 1.1, four: 50 }).map(([text, start]) => ({
        text,
        start,
      }));
      (await importExample('captions', { context })).showCaptions(player, new Map([['a', words]]), element);
      await record(player);
      const look = () => seen.push([element.textContent, element.className]);
      player.write(new Float32Array(24000), { reply: 'a' });
      await until(() => player.currentTime === 1 && player.state === 'buffering');
      await rendered(context, 0.4);
      look();
      player.write(new Float32Array(24000 * 60), { reply: 'a' });
      await until(() => element.textContent.endsWith('three'));
      look();
      await player.clear();
      look();
      return seen;
    });
    expect(seen).toEqual([
      ['one two', ''],
      ['one two three', 'speaking'],
      ['one two three', ''],
    ]);
  });

  test('captions show a word that starts within the output latency of the end', async () => {
    const text = await run(async ({ createPlayerNode, importExample, live, record, until }) => {
      const context = Object.defineProperty(await live(), 'outputLatency', { value: 0.6 });
      const [element, player] = [document.createElement('p'), await createPlayerNode(context, { sampleRate: 24000 })];
      const words = new Map([[undefined, [{ text: 'last', start: 0.5 }]]]);
      (await importExample('captions', { context })).showCaptions(player, words, element);
      await record(player);
      player.write(new Float32Array(24000));
      await player.end();
      await until(() => element.textContent);
      return element.textContent;
    });
    expect(text).toBe('last');
  });

  test('a reconnect does not cut off the audio that has arrived', async () => {
    let connections = 0;
    serveSocket((socket) => {
      const isFirst = connections++ === 0;
      socket.send(
        JSON.stringify({ type: 'audio', id: 1, audio: Buffer.alloc(isFirst ? 96_000 : 4800).toString('base64') }),
      );
      socket.close(isFirst ? 1012 : 1000);
    });
    const frames = await run(async ({ collect, createPlayerNode, importExample, live, until }) => {
      const player = await createPlayerNode(await live(), { sampleRate: 24000, format: 'int16' });
      const ended = collect(player, 'ended');
      (await importExample('reconnect', { address: `ws://${location.host}` })).connect(player);
      await until(() => ended.length > 1);
      return ended.map(({ playedFrames }) => playedFrames);
    });
    expect(frames).toEqual([48000, 2400]);
  });

  test('after a reconnect, a name that was cleared plays again', async () => {
    let connections = 0;
    serveSocket((socket) => {
      const isFirst = connections++ === 0;
      socket.send(
        JSON.stringify({ type: 'audio', id: 1, audio: Buffer.alloc(isFirst ? 960_000 : 4800).toString('base64') }),
      );
      socket.send(JSON.stringify({ type: isFirst ? 'interrupt' : 'done', id: 1 }));
      socket.close(isFirst ? 1012 : 1000);
    });
    const result = await run(async ({ collect, createPlayerNode, importExample, live, until }) => {
      const player = await createPlayerNode(await live(), { sampleRate: 24000, format: 'int16' });
      const ended = collect(player, 'ended');
      (await importExample('reconnect', { address: `ws://${location.host}` })).connect(player);
      await until(() => ended.length > 0);
      return [ended[0].reply, player.playedFramesOf(1)];
    });
    expect([result, connections, suite.pages.errors]).toEqual([[1, 2400], 2, []]);
  });

  test('with an output latency of 200 ms, the take after a prompt has none of the prompt', async () => {
    const peaks = await run(
      async ({ collect, createCaptureNode, createPlayerNode, importExample, live, peak, until }) => {
        const context = Object.defineProperty(await live(), 'outputLatency', { value: 0.2 });
        const { ask } = await importExample('prompt', { context });
        const player = await createPlayerNode(context, { sampleRate: 24000 });
        const capture = await createCaptureNode(context, { sampleRate: 16000 });
        player.connect(new DelayNode(context, { delayTime: 0.2 + context.baseLatency })).connect(capture);
        const peakAfter = async (asking) => {
          await asking;
          const chunks = collect(capture);
          await until(() => chunks.length > 15);
          return Math.max(...chunks.map(({ data }) => peak(data)));
        };
        const prompt = new Blob([new Float32Array(9600).fill(0.5)]);
        return [await peakAfter(ask(player, capture, prompt)), await peakAfter(player.play(prompt))];
      },
    );
    // The second take does not wait, which shows that the test can hear the prompt.
    expect(peaks).toEqual([0, expect.closeTo(0.5, 0.5)]);
  });

  test('streamed speech over HTTP plays whole', async () => {
    const result = await run(async ({ importExample, live }) => {
      const starts = [];
      const { player, finished } = await importExample('speech', {
        context: await live(),
        address: '/speech.wav',
        show: (_, time) => starts.push(time),
      });
      return [finished, player.playedFrames, starts.length];
    });
    expect(result).toEqual([true, 22050, 1]);
  });

  test('Opus packets play through WebCodecs', async () => {
    serveSocket((socket) => {
      let sending = Promise.resolve();
      socket.on('message', (packet) => {
        sending = sending.then(() => sleep(7)).then(() => (packet.length > 0 ? socket.send(packet) : socket.close()));
      });
    });
    const [frames, level] = await run(async ({ collect, importExample, live, peak, record, tone, until }) => {
      const socket = new WebSocket(`ws://${location.host}`);
      const { player } = await importExample('opus', { context: await live(), socket });
      const [ended, recording] = [collect(player, 'ended'), await record(player)];
      await until(() => socket.readyState === WebSocket.OPEN);
      const output = (chunk) => {
        const bytes = new Uint8Array(chunk.byteLength);
        chunk.copyTo(bytes);
        socket.send(bytes);
      };
      const encoder = new AudioEncoder({ output, error: console.error });
      const shape = { sampleRate: 48000, numberOfChannels: 1 };
      encoder.configure({ codec: 'opus', ...shape });
      encoder.encode(
        new AudioData({
          ...shape,
          format: 'f32',
          numberOfFrames: 24000,
          timestamp: 0,
          data: tone(24000, 500, 48000, Math.PI / 2, 0.5),
        }),
      );
      await encoder.flush();
      socket.send(new Uint8Array(0));
      await until(() => ended.length > 0);
      return [ended[0].playedFrames, peak(await recording.stop())];
    });
    expect([frames >= 24000 && frames < 26000, level, suite.pages.errors]).toEqual([
      true,
      expect.closeTo(0.5, 0.5),
      [],
    ]);
  });

  test('push to talk sends only while the button is down, and mute sends silence', async () => {
    const result = await run(
      async ({ collect, createCaptureNode, importExample, live, microphone, peak, rendered, until }) => {
        const [context, stream, log, button] = [await live(), await microphone(), [], document.createElement('button')];
        const { mute, pushToTalk } = await importExample('talk', { socket: { send: (text) => log.push(text) } });
        const capture = await createCaptureNode(context, { sampleRate: 16000 });
        context.createMediaStreamSource(stream).connect(capture);
        pushToTalk(capture, button);
        await capture.flush();
        const chunks = collect(capture);
        await rendered(context, 0.2);
        const before = chunks.length;
        button.dispatchEvent(new PointerEvent('pointerdown'));
        await until(() => chunks.some(({ data }) => peak(data) > 0.3));
        mute(stream, true);
        await until(() => peak(chunks.at(-1).data) === 0);
        button.dispatchEvent(new PointerEvent('pointerup'));
        await until(() => log.length > 0);
        const { length } = chunks;
        await rendered(context, 0.2);
        return [before, chunks.length - length, log];
      },
    );
    expect(result).toEqual([0, 0, ['{"type":"done"}']]);
  });

  test("a meter reads a player's level", async () => {
    const decibels = await run(async ({ createPlayerNode, importExample, live, tone, until }) => {
      const player = await createPlayerNode(await live(), { sampleRate: 24000 });
      const read = (await importExample('meter')).createMeter(player);
      player.write(tone(24000 * 30, 3000, 24000, 0, 0.5));
      await until(() => player.playedFrames > 4000);
      return read();
    });
    expect(decibels).toBeCloseTo(-9, 0);
  });

  test('a recorded call has both sides in step', async () => {
    const peaks = await run(
      async ({ createPlayerNode, decodeWav, importExample, impulse, offline, peakIndex, play, render }) => {
        const context = offline(48000);
        const player = await createPlayerNode(context, { sampleRate: 16000 });
        const stop = await (await importExample('call', { context })).recordCall(
          play(context, [impulse(48000, 12000)]),
          player,
        );
        player.write(impulse(16000, 4000));
        await render(context);
        return decodeWav(await (await stop()).arrayBuffer()).channels.map((samples) => [
          samples.length,
          peakIndex(samples),
        ]);
      },
    );
    expect(peaks).toEqual(Array(2).fill([24000, 6000]));
  });

  /** Plays speech into a room for 12 s, and lets the near talker speak alone afterwards. */
  async function expectEchoCancelled(files) {
    const { removedDb, keptDb } = await run(async (kit, files) => {
      const { createFilterNode, decibels, importExample, join, loadImpulseResponse, offline, play, render } = kit;
      const load = async (url) => (await loadImpulseResponse(url)).channels[0];
      // The canceller treats sound that never pauses as background noise, and leaves most of it in.
      const speech = files ? kit.resample(await load(files.speech), 48000, 44100) : kit.speechLike(5 * 44100, 44100);
      // A loudspeaker near the microphone: the direct sound, followed by a tail that is 10 dB weaker.
      const room = files ? await load(files.room) : kit.reverb(9000).fill(3, 0, 1);
      const context = offline(16 * 44100, 44100, 2);
      const player = play(context, [join([speech, speech, speech]).subarray(0, 12 * 44100)]);
      const microphone = new GainNode(context);
      player
        .connect(new DelayNode(context, { delayTime: 0.04 }))
        .connect(await createFilterNode(context, { taps: room, channels: 1, normalize: true }))
        .connect(new GainNode(context, { gain: 0.3 }))
        .connect(microphone);
      play(context, [speech], { when: 13.5 }).connect(microphone);
      const merger = new ChannelMergerNode(context, { numberOfInputs: 2 });
      (await (await importExample('echo-page', { context })).cancelEcho(microphone, player)).connect(merger, 0, 0);
      microphone.connect(merger, 0, 1).connect(context.destination);
      const sides = await render(context);
      const lossOver = (from, to) => {
        const [after, before] = sides.map((samples) =>
          samples.subarray(from * 44100, to * 44100).reduce((sum, sample) => sum + sample ** 2, 0),
        );
        return decibels(before / after) / 2;
      };
      return { removedDb: lossOver(5, 12), keptDb: -lossOver(14, 16) };
    }, files);
    expect(removedDb).toBeGreaterThan(25);
    expect(keptDb).toBeGreaterThan(-3);
  }

  test('the echo recipe takes 25 dB off speech through a room, and keeps the near talker', () => expectEchoCancelled());

  test.runIf(HAS_REAL_FILES)('the echo recipe does the same on real files', () =>
    expectEchoCancelled({ speech: '/data/speech/voice-48000.wav', room: '/data/ir/true-stereo-kitchen-44100.wav' }),
  );

  test("in React's strict mode, one node is alive after mounting and none after unmounting", async () => {
    const counts = await run(async ({ importExample, live, until }) => {
      const alive = new Set();
      globalThis.AudioWorkletNode = class extends AudioWorkletNode {
        constructor(...inputs) {
          super(...inputs);
          alive.add(this);
          const close = this.port.close.bind(this.port);
          this.port.close = () => alive.delete(this) && close();
        }
      };
      const root = (await importExample('react')).mount(await live());
      await until(() => [...alive].some((node) => node.playedFrames > 5000));
      const mounted = alive.size;
      root.unmount();
      return [mounted, alive.size];
    });
    await vi.waitUntil(() => requests.open === 0, { timeout: 20000 });
    expect([counts, requests.all, suite.pages.errors]).toEqual([[1, 0], 1, []]);
  });
});
