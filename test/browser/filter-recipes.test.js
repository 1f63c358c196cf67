/** Runs the recipes of the pages on filters, reverbs and filter design, as they are printed. */
import { describe, expect, test } from 'vitest';
import { bundleExample } from '../support/examples.js';
import { BROWSERS } from '../support/programs.js';
import { decibels } from '../support/signals.js';
import { usePages } from '../support/suite.js';

const exported = {
  'lowpass-now': 'groupDelay, lowpass',
  smooth: 'smooth',
  reverb: 'setMix, setRoom',
  'filtered-stream': 'filtered',
  'timed-taps': '',
  'timed-gains': '',
};
const routes = Object.fromEntries(
  Object.entries(exported).map(([name, names]) => [`/${name}.js`, bundleExample(name, names)]),
);

/** Runs in the page. Changes the taps at `frame` with one recipe, and returns the error against the defining sums. */
async function changeTaps(kit, { recipe, frame }) {
  const { createFilterNode, errorDb, exactUpfirdn, importExample, noise, offline, play, render, reverb } = kit;
  const [context, signal, before, after] = [offline(8000), noise(8000), reverb(700, 1), reverb(700, 2)];
  const source = play(context, [signal]);
  const { setTapsAt, crossfadeAt } = await importExample(recipe, { context, source });
  if (crossfadeAt) {
    await crossfadeAt(before, after, frame / 48000);
  } else {
    const filter = await createFilterNode(context, { taps: before });
    source.connect(filter).connect(context.destination);
    setTapsAt(context, filter, after, frame / 48000);
  }
  const [output] = await render(context);
  const start = crossfadeAt ? frame : 128 * Math.ceil(frame / 128);
  // A GainNode's ramp is still at 0 in its first frame, while the fade of `setTaps` has already taken one step.
  const shareAt = (at) => Math.max(0, Math.min(1, (at - start + (crossfadeAt ? 0 : 1)) / 480));
  const [first, second] = [before, after].map((taps) => exactUpfirdn(taps, signal).subarray(0, 8000));
  return errorDb(
    output,
    first.map((sample, at) => sample + shareAt(at) * (second[at] - sample)),
  );
}

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes });

  test('the minimum-phase low-pass delays a tone by the 0.3 ms that the manual states', async () => {
    const result = await run(async ({ fitTone, importExample, offline, play, render, tone }) => {
      const [context, low, high] = [offline(9600), tone(9600, 100, 48000), tone(9600, 5000, 48000)];
      const source = play(context, [low.map((sample, frame) => sample + high[frame])]);
      const { groupDelay, lowpass } = await importExample('lowpass-now', { context, source });
      const [given, heard] = [low, (await render(context))[0]].map((signal) =>
        fitTone(signal.subarray(4800), 100, 48000),
      );
      return {
        ...heard,
        delay: (given.phase - heard.phase) / (200 * Math.PI),
        stated: [...groupDelay],
        latency: lowpass.latency,
      };
    });
    expect(result).toMatchObject({
      level: expect.closeTo(1, 2),
      latency: 0,
      delay: expect.closeTo(result.stated[0], 6),
      stated: [expect.closeTo(0.0003, 4), expect.closeTo(0.001, 4)],
    });
    expect(decibels(result.rest)).toBeLessThan(-100);
  });

  test('smoothing leaves a step where it is, and keeps the level at both ends', async () => {
    const smoothed = await run(async ({ importExample }) => [
      ...(await importExample('smooth')).smooth([...Array(100).fill(100), 105, ...Array(100).fill(110)]),
    ]);
    expect(smoothed).toHaveLength(201);
    expect([0, 100, 200].map((index) => smoothed[index])).toEqual(
      [100, 105, 110].map((level) => expect.closeTo(level, 3)),
    );
  });

  test("the reverb's controls set the mix, the pre-delay and the decay", async () => {
    const { dry, gap, fallDb } = await run(async ({ decibels, importExample, impulse, offline, play, render }) => {
      const context = offline(72000, 48000, 2);
      const source = play(context, [impulse(24001, 24000)]);
      const { setMix, setRoom } = await importExample('reverb', { context, source });
      setMix(0.75);
      await setRoom(0.8, 0.05);
      const response = (await render(context))[0].subarray(24000);
      const levelAt = (start) => Math.hypot(...response.subarray(start, start + 9600));
      return {
        dry: response[0],
        gap: response.findIndex((sample, frame) => frame > 0 && Math.abs(sample) > 1e-6) / 48000,
        fallDb: decibels(levelAt(4800) / levelAt(24000)),
      };
    });
    expect([dry, gap]).toEqual([expect.closeTo(0.25, 3), expect.closeTo(0.05, 3)]);
    // A fall of 60 dB in 0.8 s is 30 dB in the 0.4 s between the two levels.
    expect(Math.abs(fallDb / 30 - 1)).toBeLessThan(0.05);
  });

  test('a MediaRecorder and a WebRTC sender get the filtered audio', async ({ skip }) => {
    const result = await run(async ({ fitTone, importExample, live, play, rendered, tone }) => {
      if (!globalThis.MediaRecorder || !globalThis.RTCPeerConnection) return null;
      const context = await live({ sampleRate: 48000 });
      const [hum, voice] = [50, 1000].map((frequency) => tone(48000, frequency, 48000, 0, 0.3));
      const source = play(context, [hum.map((sample, frame) => sample + voice[frame])], { loop: true });
      const { filtered, record, send } = await importExample('filtered-stream', { context, source });
      const stop = record();
      await rendered(context, 1.5);
      const samples = (await context.decodeAudioData(await (await stop()).arrayBuffer())).getChannelData(0);
      // The connection is never negotiated, so it sends nothing.
      const connection = new RTCPeerConnection();
      const { sender } = connection.addTransceiver('audio');
      await send(sender);
      const isSent = sender.track === filtered.stream.getAudioTracks()[0];
      connection.close();
      await context.close();
      // The median of short windows ignores the gaps that a busy machine leaves in a live recording.
      const levelOf = (frequency) =>
        Array.from(
          { length: Math.floor(samples.length / 1920) },
          (_, index) => fitTone(samples.subarray(1920 * index, 1920 * (index + 1)), frequency, 48000).level,
        )
          .sort((a, b) => a - b)
          .at(samples.length / 3840);
      return { hum: levelOf(50), voice: levelOf(1000), isSent };
    });
    skip(result === null, 'This browser has no MediaRecorder, or no WebRTC');
    expect(result).toEqual({ hum: expect.closeTo(0, 2), voice: expect.closeTo(0.3, 1), isSent: true });
  });

  // Of the three browsers, only Chromium can suspend an offline render.
  const recipes = [
    ['timed-gains', 3001],
    ...(browser === 'chromium'
      ? [
          ['timed-taps', 3072],
          ['timed-taps', 3001],
        ]
      : []),
  ];
  test.each(recipes)('the recipe %s changes the taps at frame %i', async (recipe, frame) => {
    // A fade that started one frame early or late would have an error of about -50 dB.
    expect(await run(changeTaps, { recipe, frame })).toBeLessThan(-110);
  });
});
