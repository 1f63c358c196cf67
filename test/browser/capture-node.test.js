import { describe, expect, test } from 'vitest';
import { encodeWav } from '../../dist/io.js';
import { BROWSERS } from '../support/programs.js';
import { tone } from '../support/signals.js';
import { usePages } from '../support/suite.js';

/** Runs in the page: a signal through an offline capture. */
async function captureOffline(
  { createCaptureNode, collect, fitTone, join, offline, play, render, tone },
  { frames, rate, levels = [1], ...options },
) {
  const context = offline(frames, rate);
  const capture = await createCaptureNode(context, options);
  const chunks = collect(capture);
  play(
    context,
    levels.map((level) => tone(frames, 1000, rate, 0, level)),
  ).connect(capture);
  await render(context);
  await capture.flush();
  const samples = join(chunks.map(({ data }) => data));
  const channels = options.channels ?? 1;
  const fit = (channel) =>
    fitTone(
      Float64Array.from(samples)
        .filter((_, index) => index % channels === channel)
        .subarray(500, -500),
      1000,
      options.sampleRate,
    );
  return {
    kind: samples.constructor.name,
    lengths: chunks.map(({ data }) => data.length),
    bytes: chunks.map(({ data }) => data.buffer.byteLength),
    positions: chunks.map(({ frame }) => frame),
    rates: [...new Set(chunks.map(({ sampleRate }) => sampleRate))],
    fits: Array.from({ length: channels }, (_, channel) => fit(channel)),
  };
}

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser);

  test.each([8000, 16000, 44100, 48000, 96000])(
    'three seconds in a context at %i Hz are three seconds, at the same pitch',
    async (rate) => {
      for (const sampleRate of [16000, 24000]) {
        const { lengths, rates, fits } = await run(captureOffline, { frames: 3 * rate, rate, sampleRate });
        expect([lengths.reduce((sum, length) => sum + length), rates, fits[0].level]).toEqual([
          3 * sampleRate,
          [sampleRate],
          expect.closeTo(1, 4),
        ]);
        expect(fits[0].rest).toBeLessThan(1e-6);
      }
    },
  );

  test('flush delivers the last word', async () => {
    const { lengths, positions } = await run(captureOffline, { frames: 49200, rate: 48000, sampleRate: 16000 });
    expect(lengths).toEqual([...Array(51).fill(320), 80]);
    expect(positions).toEqual(lengths.map((_, index) => 320 * index));
  });

  test.each([
    [0.02, 640],
    [0.025, 800],
    [0.1, 3200],
  ])('chunks of %f s in int16 have %i bytes, and none is empty', async (chunkDuration, size) => {
    const { bytes, kind } = await run(captureOffline, {
      frames: 48000,
      rate: 48000,
      sampleRate: 16000,
      format: 'int16',
      chunkDuration,
    });
    expect([kind, bytes]).toEqual(['Int16Array', Array(32000 / size).fill(size)]);
  });

  test('a voice on one side of a stereo input reaches a mono capture, and stays there in a stereo one', async () => {
    const job = { frames: 9600, rate: 48000, sampleRate: 16000, levels: [0, 0.5] };
    expect((await run(captureOffline, job)).fits).toMatchObject([{ level: expect.closeTo(0.25, 4) }]);
    expect((await run(captureOffline, { ...job, channels: 2 })).fits).toMatchObject([
      { level: 0 },
      { level: expect.closeTo(0.5, 4) },
    ]);
  });

  test.each(['float32', 'int16', 'mulaw', 'alaw'])(
    'at equal rates, %s chunks hold the input as it was, clipped',
    async (format) => {
      const [captured, expected] = await run(async ({ createCaptureNode, encodePcm, offline, play, render }, kind) => {
        const [context, samples] = [offline(6), [1, 1.2, -1, -1.2, 0.123, Number.NaN]];
        const capture = await createCaptureNode(context, { sampleRate: 48000, format: kind });
        const chunk = new Promise((resolve) => Object.assign(capture, { onchunk: resolve }));
        play(context, [samples]).connect(capture);
        await render(context).then(capture.flush);
        return [[...(await chunk).data], [...encodePcm(samples.with(5, 0), kind)]];
      }, format);
      expect(captured).toEqual(expected);
    },
  );

  test('a blocked page, a suspension and a flush lose no sample', async () => {
    const { gaps, contiguous, seconds } = await run(
      async ({ createCaptureNode, block, collect, join, live, play, rendered, until }) => {
        const context = await live();
        const capture = await createCaptureNode(context, { sampleRate: context.sampleRate });
        const chunks = collect(capture);
        play(context, [Float32Array.from({ length: 2 ** 20 }, (_, frame) => frame + 1)]).connect(capture);
        await until(() => chunks.length > 5);
        block(500);
        await context.suspend();
        await capture.flush();
        await context.resume();
        await rendered(context, 0.7);
        await until(() => chunks.at(-1).frame > context.sampleRate);
        const counter = join(chunks.map(({ data }) => data));
        const start = counter.findIndex(Boolean);
        return {
          gaps: counter.subarray(start).filter((value, frame) => value !== frame + 1).length,
          contiguous: chunks
            .slice(1)
            .every(({ frame }, index) => frame === chunks[index].frame + chunks[index].data.length),
          seconds: (counter.length - start) / context.sampleRate,
        };
      },
    );
    expect([gaps, contiguous]).toEqual([0, true]);
    expect(seconds).toBeGreaterThan(0.6);
  });

  test('with a port, chunks reach a Worker and not the page', async () => {
    const result = await run(async ({ createCaptureNode, collect, offline, outcome, render }) => {
      const source =
        'onmessage = ({ data: port }) => { let frames = 0; port.onmessage = ({ data }) => postMessage(frames += data.data.length); }';
      const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
      const [context, { port1, port2 }] = [offline(4900), new MessageChannel()];
      worker.postMessage(port2, [port2]);
      const capture = await createCaptureNode(context, { sampleRate: 16000, port: port1 });
      const again = await outcome(createCaptureNode(context, { sampleRate: 16000, port: 'port' }));
      const chunks = collect(capture);
      const total = new Promise((resolve) =>
        worker.addEventListener('message', ({ data }) => data % 320 && resolve(data)),
      );
      await render(context).then(capture.flush);
      return [await total, chunks.length, again];
    });
    expect(result).toEqual([1634, 0, expect.stringMatching(/invalid-option.*MessageChannel/)]);
  });
});

describe('with a WAV file as the microphone', () => {
  const { run } = usePages('chromium', {
    microphone: encodeWav(tone(480_000, 1000, 48000, 0, 0.5), 48000, { format: 'int16' }),
  });

  test('it reaches the page as contiguous chunks at 16 kHz, from SIMD', async () => {
    const { positions, backend, cleanest, level } = await run(
      async ({ createCaptureNode, collect, decodePcm, fitTone, live, microphone, until }) => {
        const context = await live();
        const capture = await createCaptureNode(context, { sampleRate: 16000, format: 'int16' });
        const chunks = collect(capture);
        context.createMediaStreamSource(await microphone()).connect(capture);
        await until(() => chunks.length >= 100);
        const fits = chunks
          .slice(50, 100)
          .map(({ data }) => fitTone(decodePcm(data, 'int16'), 1000, 16000))
          .sort((a, b) => a.rest - b.rest);
        return {
          positions: chunks.slice(0, 100).map(({ frame }) => frame),
          backend: capture.plan.backend,
          cleanest: fits[25].rest,
          level: fits[25].level,
        };
      },
    );
    expect([positions, backend, level]).toEqual([
      positions.map((_, index) => 320 * index),
      'simd',
      expect.closeTo(0.5, 2),
    ]);
    expect(cleanest).toBeLessThan(1e-3);
  });
});
