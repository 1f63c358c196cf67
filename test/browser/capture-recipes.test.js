/** Runs the recipes that are built on a capture, as the manual prints them. */
import { describe, expect, test } from 'vitest';
import { bundleExample } from '../support/examples.js';
import { BROWSERS } from '../support/programs.js';
import { decibels } from '../support/signals.js';
import { usePages } from '../support/suite.js';

const exported = { monitor: 'capture', preroll: 'detector, recorder', spectrum: 'capture' };
const routes = Object.fromEntries(
  Object.entries(exported).map(([name, names]) => [`/${name}.js`, bundleExample(name, names)]),
);

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes });

  test('the monitor plays what is sent, late by monitorLatency and without what 16 kHz cannot hold', async () => {
    const { error, latency, sent } = await run(async (kit) => {
      const { fitTone, importExample, join, largestDifference, offline, play, render, tone } = kit;
      const [context, chunks] = [offline(22050, 44100), []];
      const [voice, hiss] = [1000, 12000].map((frequency) => tone(22050, frequency, 44100, 0, 0.4));
      const source = play(context, [voice.map((sample, frame) => sample + hiss[frame])]);
      const socket = { send: (data) => chunks.push(data) };
      const { capture } = await importExample('monitor', { context, source, socket });
      const [output] = await render(context);
      await capture.flush();
      const delay = Math.round(capture.monitorLatency * 44100);
      return {
        error: largestDifference(output.subarray(2000 + delay), voice.subarray(2000, -delay)),
        latency: capture.monitorLatency,
        sent: fitTone(join(chunks).subarray(1000, 7000), 1000, 16000).level / 32768,
      };
    });
    expect(decibels(error)).toBeLessThan(-85);
    expect([latency, sent]).toEqual([expect.closeTo(0.012, 3), expect.closeTo(0.4, 3)]);
  });

  test('a live monitor delivers every frame while its output is connected and disconnected', async () => {
    const steps = await run(async ({ collect, createCaptureNode, join, live, play, rendered }) => {
      const context = await live({ sampleRate: 48000 });
      const capture = await createCaptureNode(context, { sampleRate: 48000, monitor: true });
      const chunks = collect(capture);
      const ramp = Float32Array.from({ length: 48000 }, (_, frame) => frame + 1);
      const source = play(context, [ramp], { loop: true });
      source.connect(capture);
      const muted = new GainNode(context, { gain: 0 });
      muted.connect(context.destination);
      for (const change of [() => {}, () => capture.connect(muted), () => capture.disconnect()]) {
        change();
        const count = chunks.length;
        while (chunks.length < count + 10) await rendered(context, 0.05);
      }
      await context.close();
      const samples = join(chunks.map(({ data }) => data)).filter((sample) => sample > 0);
      return [...new Set(samples.subarray(1).map((sample, frame) => (sample - samples[frame] + 48000) % 48000))];
    });
    expect(steps).toEqual([1]);
  });

  test('the spectrum example prints the frequency and the level of a tone', async () => {
    const lines = await run(async ({ importExample, offline, play, render, tone }) => {
      const [context, lines] = [offline(24000), []];
      console.log = (...parts) => lines.push(parts);
      const source = play(context, [tone(24000, 1250, 48000, 0, 0.1)]);
      const { capture } = await importExample('spectrum', { context, source });
      await render(context);
      await capture.flush();
      return lines;
    });
    // 8,000 frames hold six transforms of 2,048 frames that start 1,024 frames apart.
    expect(lines).toEqual(Array(6).fill([1250, 'Hz at', expect.closeTo(-20, 1), 'dB']));
  });

  // Of the three browsers, only Chromium can suspend an offline render.
  test.runIf(browser === 'chromium')('the voice detector sends each word whole, with its quiet start', async () => {
    const utterances = await run(async ({ importExample, join, offline, play, render, tone }) => {
      const context = offline(4 * 48000);
      // Each word begins with 150 ms that are too quiet for the detector.
      const word = join([tone(7200, 1000, 48000, 0, 0.01), tone(9600, 1000, 48000, 0, 0.5)]);
      const source = play(context, [join([new Float32Array(48000), word, new Float32Array(60000), word])]);
      const sent = [[]];
      const socket = { send: (data) => (typeof data === 'string' ? sent.push([]) : sent.at(-1).push(data)) };
      const { detector, recorder } = await importExample('preroll', { context, source, socket });
      // The page handles its chunks every 1,024 frames, as it would in a live context. The two calls change nothing,
      // but resolve only after each node's earlier messages.
      for (let frame = 1024; frame < context.length; frame += 1024)
        context.suspend(frame / 48000).then(async () => {
          await detector.resume();
          await (recorder.paused ? recorder.pause() : recorder.resume());
          context.resume();
        });
      await render(context);
      return sent.map((chunks) => {
        const samples = join(chunks);
        const start = samples.findIndex((sample) => Math.abs(sample) > 100);
        const end = samples.findLastIndex((sample) => Math.abs(sample) > 5000);
        return chunks.length > 0 ? { silence: start / 16000, word: (end - start) / 16000 } : 'nothing';
      });
    });
    const whole = { silence: expect.closeTo(0.11, 1), word: expect.closeTo(0.35, 2) };
    expect(utterances).toEqual([whole, whole, 'nothing']);
  });
});
