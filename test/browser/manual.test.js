/** Runs the manual's examples as they are printed. */
import { describe, expect, test } from 'vitest';
import { encodeWav } from '../../dist/io.js';
import { bundleExample } from '../support/examples.js';
import { DATA, HAS_REAL_FILES } from '../support/expectations.js';
import { tone } from '../support/signals.js';
import { usePages } from '../support/suite.js';

describe('in Chromium', () => {
  const exported = {
    player: 'player',
    filter: 'filter',
    convolver: '',
    bank: '',
    tuner: '',
    'worker-page': 'worker',
    worker: '',
    processor: '',
    denoiser: '',
    equalizer: '',
    head: '',
    surround: '',
    ratio: 'resampler',
  };
  const routes = Object.fromEntries(
    Object.entries(exported).map(([name, names]) => [`/${name}.js`, bundleExample(name, names)]),
  );
  const suite = usePages('chromium', {
    routes: { ...routes, '/data/': DATA },
    microphone: encodeWav(tone(480_000, 1000, 48000, 0, 0.5), 48000),
  });
  const { run } = suite;

  test('RNNoise in a 44.1 kHz worklet lowers the noise, and keeps a voice with no dropout', async () => {
    const { noiseDb, voiceLevels } = await run(async ({ decibels, noise, offline, play, render }) => {
      const context = offline(4 * 44100, 44100);
      await context.audioWorklet.addModule('/denoiser.js');
      // Two seconds of hiss, and then a sung vowel over it.
      const signal = noise(4 * 44100).map((hiss, frame) => {
        const angle = (2 * Math.PI * 140 * frame) / 44100 + 3 * Math.sin(frame / 1400);
        let vowel = 0;
        for (let partial = 1; partial < 20; partial++)
          vowel += Math.sin(partial * angle) / (1 + (partial - 4) ** 2 / 8);
        return 0.02 * hiss + (frame < 2 * 44100 ? 0 : 0.05 * vowel);
      });
      const node = new AudioWorkletNode(context, 'denoiser', { channelCount: 1, channelCountMode: 'explicit' });
      play(context, [signal]).connect(node).connect(context.destination);
      const [output] = await render(context);
      const level = (samples, start, length) => Math.hypot(...samples.subarray(start, start + length));
      const gain = (start, length) => level(output, start, length) / level(signal, start, length);
      return {
        noiseDb: decibels(gain(44100, 40000)),
        voiceLevels: Array.from({ length: 30 }, (_, index) => gain(94000 + 630 * index, 630)),
      };
    });
    expect(noiseDb).toBeLessThan(-15);
    expect(Math.min(...voiceLevels)).toBeGreaterThan(0.5);
  });

  test('a ratio that changes gives the frames of its mean rate', async () => {
    const frames = await run(
      async ({ importExample, through }) =>
        through((await importExample('ratio')).resampler, new Float32Array(48000)).length,
    );
    expect(frames).toBe(48008);
  });

  test('the player plays its bytes', async () => {
    expect(
      await run(
        async ({ importExample, live }) =>
          (await importExample('player', { context: await live(), bytes: new ArrayBuffer(4800) })).player.playedFrames,
      ),
    ).toBe(2400);
  });

  test.each([
    ['filter', 1000, 1000, 1],
    ['convolver', 1000, 1000, (0.00125 * 44100) / 48000],
    ['equalizer', 1000, 1000, 1.98],
    ['tuner', 19100, 2600, 1],
  ])('the %s example turns %i Hz into %i Hz', async (name, input, output, expected) => {
    const level = await run(
      async ({ bufferOf, encodeWav, fitTone, importExample, offline, play, render, tone }, [example, from, to]) => {
        const context = offline(9600);
        await importExample(example, {
          context,
          source: play(context, [tone(9600, from, 48000)]),
          audioBuffer: bufferOf([[0.5]], 48000),
          file: new Blob([encodeWav([0.1], 44100)]),
        });
        return fitTone((await render(context))[0].subarray(2000), to, 48000).level;
      },
      [name, input, output],
    );
    expect(level).toBeCloseTo(expected, expected < 0.1 ? 6 : expected > 1 ? 1 : 3);
  });

  test('turning the head changes to the nearest pair', async () => {
    const ears = await run(async ({ importExample, offline, play, render }) => {
      const context = offline(128, 48000, 2);
      const { place } = await importExample('head', { context, source: play(context, [[1]]) });
      const pairOf = (level) => ({ channels: [Float32Array.of(level), Float32Array.of(-level)], sampleRate: 48000 });
      const turn = await place([1, 2, 3, 4].map(pairOf));
      await turn(-80);
      return (await render(context)).map(([first]) => first);
    });
    expect(ears).toEqual([4, -4]);
  });

  test('head tracking keeps the delay between the ears of 44.1 kHz responses', async () => {
    const arrivals = await run(async ({ importExample, impulse, offline, peakIndex, play, render }) => {
      const context = offline(1024, 48000, 2);
      const { place } = await importExample('head', { context, source: play(context, [[1]]) });
      const pairOf = (delays) => ({ channels: delays.map((delay) => impulse(512, delay)), sampleRate: 44100 });
      const turn = await place([pairOf([147, 147]), pairOf([294, 441])]);
      await turn(180);
      return (await render(context)).map(peakIndex);
    });
    expect(arrivals).toEqual([320, 480]);
  });

  test.runIf(HAS_REAL_FILES)(
    'real files: through a HeSuVi file, each loudspeaker is heard on its own side',
    async () => {
      const sides = await run(async ({ decibels, importExample, impulse, offline, play, render }) => {
        const context = offline(8 * 4000, 48000, 2);
        const source = play(
          context,
          Array.from({ length: 8 }, (_, channel) => impulse(8 * 4000, channel * 4000)),
        );
        await importExample('surround', { context, source, address: '/data/ir/hesuvi-14ch-kemar-48000.wav' });
        const ears = await render(context);
        return Array.from({ length: 8 }, (_, channel) => {
          const [left, right] = ears.map((samples) =>
            decibels(Math.hypot(...samples.subarray(channel * 4000, channel * 4000 + 4000))),
          );
          return Math.abs(left - right) < 2 ? 'C' : left > right ? 'L' : 'R';
        }).join('');
      });
      expect(sides).toBe('LRCCLRLR');
    },
  );

  test('the bank finds its tone', async () => {
    const levels = await run(async ({ importExample, offline, play, render, tone, until }) => {
      const [context, shown] = [offline(48000), []];
      await importExample('bank', {
        context,
        source: play(context, [tone(48000, 852, 48000)]),
        show: (_, level) => shown.push(level),
      });
      await render(context);
      await until(() => shown.length >= 160);
      return shown.slice(156, 160);
    });
    expect(levels).toEqual([0, 0, 1, 0].map((level) => expect.closeTo(level, 3)));
  });

  test('a Worker filters the chunks', async () => {
    const [hum, voice] = await run(
      async ({ collect, fitTone, importExample, join, offline, play, render, tone, until }) => {
        const context = offline(48000);
        const source = play(context, [tone(48000, 50, 48000), tone(48000, 1000, 48000)]);
        const messages = collect((await importExample('worker-page', { context, source })).worker, 'message');
        await render(context);
        await until(() => messages.length >= 45);
        return [50, 1000].map(
          (frequency) => fitTone(join(messages.map(({ data }) => data)).subarray(4000, 12000), frequency, 16000).level,
        );
      },
    );
    expect([hum, voice]).toEqual([expect.closeTo(0, 4), expect.closeTo(0.5, 3)]);
  });

  test("a stream runs in a processor of the user's own", async () => {
    const error = await run(async ({ designLowpass, errorDb, exactUpfirdn, noise, offline, play, render }) => {
      const [context, signal] = [offline(2560), noise(2560)];
      await context.audioWorklet.addModule('/processor.js');
      play(context, [signal]).connect(new AudioWorkletNode(context, 'soft-clipper')).connect(context.destination);
      const taps = designLowpass({ sampleRate: 48000, passband: 4000, stopband: 5000 });
      return errorDb(
        (await render(context))[0],
        exactUpfirdn(
          taps,
          signal.map((sample) => Math.tanh(4 * sample)),
        ).subarray(0, 2560),
      );
    });
    expect(error).toBeLessThan(-120);
  });
});
