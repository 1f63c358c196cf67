import { describe, expect, test } from 'vitest';
import { DATA, HAS_REAL_FILES } from '../support/expectations.js';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

const ATTRIBUTES = [
  {},
  { channelInterpretation: 'discrete' },
  { channelCount: 1 },
  { channelCount: 1, channelCountMode: 'explicit', channelInterpretation: 'discrete' },
  { channelCountMode: 'explicit' },
  { channelCountMode: 'explicit', channelInterpretation: 'discrete' },
];

describe.each(BROWSERS)('in %s', (browser) => {
  const suite = usePages(browser, { routes: { '/data/': DATA } });
  const { run } = suite;

  // WebKitGTK's own node is far from exact convolution, and so no oracle.
  test.runIf(browser !== 'webkit').each([1, 2, 4])(
    "with a response of %i channels, it equals the browser's own node",
    async (count) => {
      const results = await run(
        async (
          { bufferOf, createConvolverNode, errorDb, join, noise, offline, play, render, reverb },
          [channels, attributeSets],
        ) => {
          const buffer = bufferOf(
            Array.from({ length: channels }, (_, seed) => reverb(700, seed + 1)),
            48000,
          );
          const cases = [1, 2, 3, 6].flatMap((inputs) =>
            attributeSets.map((attributes, index) => [
              inputs,
              { ...attributes, disableNormalization: (index + inputs) % 2 === 0 },
            ]),
          );
          const outcomes = [];
          for (const [inputs, options] of cases) {
            const context = offline(2048, 48000, 4);
            const source = play(
              context,
              Array.from({ length: inputs }, (_, seed) => noise(2048, seed + 9)),
            );
            const merger = new ChannelMergerNode(context, { numberOfInputs: 4 });
            const nodes = [
              await createConvolverNode(context, { buffer, ...options }),
              new ConvolverNode(context, { buffer, ...options }),
            ];
            for (const [index, node] of nodes.entries()) {
              // A splitter leaves the right channel of a mono output silent.
              const splitter = source.connect(node).connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
              for (const channel of [0, 1]) splitter.connect(merger, channel, 2 * index + channel);
            }
            merger.connect(context.destination);
            const output = await render(context);
            const [actual, expected] = [join(output.slice(0, 2)), join(output.slice(2))];
            const gain = options.disableNormalization ? 1 : Math.hypot(...expected) / Math.hypot(...actual);
            outcomes.push({
              inputs,
              options,
              gain,
              error: errorDb(
                actual.map((sample) => gain * sample),
                expected,
              ),
            });
          }
          return outcomes;
        },
        [count, ATTRIBUTES],
      );
      // Chromium takes the calibration as -58 dB, which is 0.7 % more than the specification's 0.00125.
      expect(results.filter(({ gain, error }) => !(error < -110 && Math.abs(gain - 1) < 0.008))).toEqual([]);
    },
  );

  test.each([1, 2, 4])('normalizes %i channels as the specification does', async (count) => {
    const first = await run(async ({ bufferOf, createConvolverNode, offline, play, render }, length) => {
      const context = offline(128);
      const node = await createConvolverNode(context, { buffer: bufferOf(Array(length).fill([0.5, 0, 0, 0]), 48000) });
      play(context, [[1]])
        .connect(node)
        .connect(context.destination);
      return (await render(context))[0][0];
    }, count);
    expect(first / ((0.5 * 0.00125 * 44100) / 48000 / 0.25)).toBeCloseTo(1, 5);
  });

  test('a stereo tail outlasts its source, through a mono response too', async () => {
    const errors = await run(
      async ({ bufferOf, createConvolverNode, errorDb, exactUpfirdn, noise, offline, play, render, reverb }) => {
        const [context, taps, signals] = [offline(6000, 48000, 2), reverb(5001), [noise(1000, 1), noise(1000, 2)]];
        const node = await createConvolverNode(context, {
          buffer: bufferOf([taps], 48000),
          disableNormalization: true,
        });
        play(context, signals, { when: 0 }).connect(node).connect(context.destination);
        return (await render(context)).map((output, channel) => errorDb(output, exactUpfirdn(taps, signals[channel])));
      },
    );
    expect(Math.max(...errors)).toBeLessThan(-110);
  });

  test('buffers of any layout follow each other, normalize counts when one is set, and a render waits for the last', async () => {
    const firsts = await run(async ({ bufferOf, createConvolverNode, offline, play, render }) => {
      const layouts = { 0: null, 1: [[0.5]], 2: [[0.5], [0.25]], 4: [[1], [2], [4], [8]] };
      const outputs = [];
      for (const order of [[], [4, 0], [2, 4, 1], [1, 2], [1, 0, 2, 4]]) {
        const context = offline(128, 48000, 2);
        const node = await createConvolverNode(context);
        node.normalize = false;
        for (const count of order) node.buffer = layouts[count] && bufferOf(layouts[count], 48000);
        node.normalize = true;
        context.destination.channelInterpretation = 'discrete';
        play(context, [[1]])
          .connect(node)
          .connect(context.destination);
        outputs.push((await render(context)).map(([sample]) => sample));
      }
      return outputs;
    });
    expect(firsts).toEqual([
      [0, 0],
      [0, 0],
      [0.5, 0],
      [0.5, 0.25],
      [5, 10],
    ]);
  });

  test('a change of buffer while playing has no click', async () => {
    const [step, last] = await run(async ({ bufferOf, createConvolverNode, largestStep, live, record, rendered }) => {
      const context = await live({ sampleRate: 48000 });
      const node = await createConvolverNode(context, { buffer: bufferOf([[1]], 48000), disableNormalization: true });
      const source = new ConstantSourceNode(context, { offset: 0.5 });
      source.connect(node);
      source.start();
      await rendered(context, 0.1);
      const recording = await record(node);
      for (const rows of [[[-1], [-1]], [[0.5], [0.5], [0.5], [0.5]], [[-0.5]]]) {
        await rendered(context, 0.05);
        node.buffer = bufferOf(rows, 48000);
        await node.ready;
      }
      await rendered(context, 0.05);
      const heard = await recording.stop();
      return [largestStep(heard.subarray(heard.indexOf(0.5))), heard.at(-1)];
    });
    expect([step < 0.002, last]).toEqual([true, -0.25]);
  });

  test('its attributes have the defaults and the limits of the specification, and a refusal changes nothing', async () => {
    const [refusals, state] = await run(async ({ bufferOf, createConvolverNode, offline, outcome }) => {
      const context = offline(128);
      const node = await createConvolverNode(context);
      const changes = [{ channelCount: 3 }, { channelCountMode: 'max' }, { buffer: bufferOf([[1], [1], [1]], 48000) }];
      const causeOf = async (attempt) => outcome(attempt().catch(({ name, cause }) => `${name} ${cause.name}`));
      const attempts = changes.flatMap((change) => [
        async () => Object.assign(node, change),
        () => createConvolverNode(context, change),
      ]);
      const {
        buffer,
        normalize,
        channelCount,
        channelCountMode,
        channelInterpretation,
        numberOfInputs,
        numberOfOutputs,
      } = await Promise.allSettled(attempts.map(causeOf)).then(() => node);
      return [
        await Promise.all(attempts.map(causeOf)),
        [
          buffer,
          normalize,
          channelCount,
          channelCountMode,
          channelInterpretation,
          numberOfInputs,
          numberOfOutputs,
          node instanceof AudioNode,
        ],
      ];
    });
    expect(refusals).toEqual(Array(6).fill('BinfoldError NotSupportedError'));
    expect(state).toEqual([null, true, 2, 'clamped-max', 'speakers', 1, 1, true]);
  });

  test('a buffer that has lost a channel to a transfer is silence, and undefined is null', async () => {
    const result = await run(async ({ bufferOf, createConvolverNode, offline, peak, play, render }) => {
      const [context, buffer] = [offline(128), bufferOf([[1], [1]], 48000)];
      const lost = buffer.getChannelData(1).buffer;
      structuredClone(lost, { transfer: [lost] });
      const nodes = [
        await createConvolverNode(context, { buffer }),
        await createConvolverNode(context, { buffer: { channels: [[1]] } }),
      ];
      const wasBuffer = nodes[1].buffer instanceof AudioBuffer;
      nodes[1].buffer = undefined;
      for (const node of nodes)
        play(context, [[1]])
          .connect(node)
          .connect(context.destination);
      return [peak((await render(context))[0]), wasBuffer, nodes[1].buffer];
    });
    expect(result).toEqual([0, true, null]);
  });

  test('with a mono response, the output is mono again after a stereo tail', async () => {
    const rights = await run(async ({ bufferOf, createConvolverNode, live, peak, play, record, rendered }) => {
      const context = await live();
      const node = await createConvolverNode(context, {
        buffer: bufferOf([[1, 0, 0.5]], context.sampleRate),
        disableNormalization: true,
      });
      const right = new GainNode(context);
      node.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 })).connect(right, 1);
      play(context, [[0.25]], { loop: true }).connect(node);
      const peaks = [];
      for (const channels of [[[0.5], [-1]], [[0.5]], [[0.5], [-1]], [[0.5]]]) {
        const recording = await record(right);
        await rendered(context, 0.05);
        play(context, channels).connect(node);
        await rendered(context, 0.5);
        peaks.push(peak(await recording.stop()) > 0.1);
      }
      return peaks;
    });
    expect(rights).toEqual([true, false, true, false]);
  });

  test('a stereo tail that begins while the page is blocked keeps its right side', async () => {
    const frames = await run(async ({ block, bufferOf, createConvolverNode, live, play, record, rendered }) => {
      const context = await live({ sampleRate: 48000 });
      const buffer = bufferOf([new Float32Array(24000).fill(0.5)], 48000);
      const node = await createConvolverNode(context, { buffer, disableNormalization: true });
      const right = new GainNode(context);
      node.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 })).connect(right, 1);
      const recording = await record(right);
      // The first tail ends during the block, and the page hears of that while the second rings.
      play(context, [[0.5], [-0.25]], { when: context.currentTime + 0.1 }).connect(node);
      play(context, [[0.5], [-1]], { when: context.currentTime + 0.9 }).connect(node);
      await rendered(context, 0.02);
      block(1050);
      await rendered(context, 1.5);
      return (await recording.stop()).filter((sample) => Math.abs(sample + 0.5) < 0.01).length;
    });
    expect(frames).toBe(24000);
  });

  test('with a mono response, a long stereo tail is whole, and input that is no number does no lasting harm', async () => {
    const ends = await run(async ({ bufferOf, createConvolverNode, offline, play, render }) => {
      const context = offline(240000, 48000, 2);
      const buffer = bufferOf([new Float32Array(192000).fill(0.5)], 48000);
      const node = await createConvolverNode(context, { buffer, disableNormalization: true });
      node.connect(context.destination);
      const wrong = [NaN, Infinity, -Infinity];
      play(context, [wrong, wrong]).connect(node);
      play(context, [[0.5], [-1]], { when: 0.5 }).connect(node);
      return (await render(context)).map((samples) => samples[215000]);
    });
    expect(ends).toEqual([expect.closeTo(0.25, 4), expect.closeTo(-0.5, 4)]);
  });

  test.runIf(browser === 'chromium').each([
    ['keeps a stereo tail through a change to a mono response', 0.25, -0.5],
    ['is mono again once it is suspended after a stereo tail', 0.85, 0],
  ])('an offline render %s', async (_, time, right) => {
    const sample = await run(async ({ bufferOf, createConvolverNode, offline, play, render }, time) => {
      const context = offline(48000, 48000, 1);
      const row = new Float32Array(24000).fill(0.5);
      const node = await createConvolverNode(context, {
        buffer: bufferOf([row, row], 48000),
        disableNormalization: true,
      });
      node.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 })).connect(context.destination, 1);
      const source = play(context, [[0.5], [-1]]);
      source.connect(node);
      const steps = [
        [0.1, () => source.disconnect()],
        [0.15, () => Object.assign(node, { buffer: bufferOf([row], 48000) })],
        [0.2, () => new Promise((resolve) => setTimeout(resolve, 50))],
        [0.8, () => play(context, [[1]]).connect(node)],
      ];
      for (const [when, step] of steps)
        void context
          .suspend(when)
          .then(step)
          .then(() => context.resume());
      return (await render(context))[0][48000 * time];
    }, time);
    expect(sample).toBeCloseTo(right, 4);
  });

  test('two in a row, with a buffer at another rate, keep their gain', async () => {
    const level = await run(
      async ({ bufferOf, createConvolverNode, designLowpass, fitTone, offline, play, render, tone }) => {
        const context = offline(9600);
        const options = {
          buffer: bufferOf([designLowpass({ sampleRate: 22050, passband: 3000, stopband: 4000 })], 22050),
          disableNormalization: true,
        };
        const nodes = [await createConvolverNode(context, options), await createConvolverNode(context, options)];
        play(context, [tone(9600, 1000, 48000)])
          .connect(nodes[0])
          .connect(nodes[1])
          .connect(context.destination);
        return fitTone((await render(context))[0].subarray(4800), 1000, 48000).level;
      },
    );
    expect(level).toBeCloseTo(1, 2);
  });

  test('a response that cannot be fetched is named, with its status', async () => {
    const outcomes = await run(async ({ encodeWav, loadImpulseResponse, outcome }) => {
      const file = encodeWav([0.5], 44100);
      const sources = [file, new Blob([file]), new Response(file), new URL(URL.createObjectURL(new Blob([file])))];
      const loaded = await Promise.all(sources.map((source) => loadImpulseResponse(source)));
      const failures = ['/none.wav', '/index.html', new TextEncoder().encode('fLaC\0 and no more')].map((source) =>
        outcome(loadImpulseResponse(source)),
      );
      return [
        ...loaded.map(({ channels, sampleRate }) => `${channels} ${sampleRate}`),
        ...(await Promise.all(failures)),
      ];
    });
    expect(outcomes).toEqual([
      ...Array(4).fill('0.5 44100'),
      ...[/fetch-failed.*none.wav.*404/, /index.html.*web page/, /unreadable-file.*FLAC/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    ]);
  });

  // WebKitGTK's decoders are plugins of the system.
  test.runIf(browser !== 'webkit' && HAS_REAL_FILES).each([
    ['flac', 0.001],
    ['ogg', 1],
    ['mp3', 1],
    ['m4a', 1],
  ])("real files: cab.%s has the WAV's rate, and its gain within %f dB", async (ending, tolerance) => {
    const result = await run(async ({ decibels, gainAt, loadImpulseResponse, outcome }, name) => {
      const wav = await loadImpulseResponse('/data/ir/guitar-cab-vintage-uk-44100.wav');
      const gainOf = ({ channels, sampleRate }) =>
        Math.hypot(...[200, 400, 800, 1600, 3200].map((frequency) => gainAt(channels[0], frequency, sampleRate)));
      return outcome(
        loadImpulseResponse(`/data/containers/${name}`).then((other) => [
          other.sampleRate,
          Math.abs(decibels(gainOf(other) / gainOf(wav))),
        ]),
      );
    }, `cab.${ending}`);
    expect(result).toEqual([44100, expect.closeTo(0, -Math.log10(2 * tolerance))]);
  });
});
