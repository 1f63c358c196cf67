/** Runs the recipes that are built on a capture, as the manual prints them. */
import { describe, expect, test } from 'vitest';
import { bundleExample } from '../support/examples.js';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

const exported = { preroll: 'detector, recorder' };
const routes = Object.fromEntries(
  Object.entries(exported).map(([name, names]) => [`/${name}.js`, bundleExample(name, names)]),
);

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes });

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
