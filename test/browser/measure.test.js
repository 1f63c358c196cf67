import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { encodeWav, readCurve } from '../../dist/io.js';
import { bundleExample } from '../support/examples.js';
import { BROWSERS } from '../support/programs.js';
import { noise, peak } from '../support/signals.js';
import { usePages } from '../support/suite.js';

const TONE_LOOP = `import { measureResponse } from 'binfold/measure';
  import * as Tone from 'tone';
  await Tone.start();
  const [output, input] = [new Tone.Volume(-6), new Tone.Delay(0.125)];
  output.connect(input);
  export const { latency } = await measureResponse(Tone.getContext(), { input, output, duration: 0.5, tail: 0.4 });`;

describe.each(BROWSERS)('in %s', (name) => {
  const { run } = usePages(name);

  test('a loop gives its delay to a frame and its response to 0.2 dB, and the result serves as taps', async () => {
    const result = await run(
      async ({ bufferOf, createFilterNode, decibels, gainAt, live, measureResponse, peakIndex, reverb }, isWebkit) => {
        const context = await live({ sampleRate: 48000 });
        const { sampleRate } = context;
        // WebKitGTK's own ConvolverNode is far from exact convolution, and an IIRFilterNode takes 20 taps.
        const taps = reverb(isWebkit ? 20 : 2000).map((tap, index) => tap / 3 + Number(index === 0));
        const output = new DelayNode(context, { delayTime: 0.125 });
        const input = output.connect(
          isWebkit
            ? new IIRFilterNode(context, { feedforward: [...taps], feedback: [1] })
            : new ConvolverNode(context, { buffer: bufferOf([taps], sampleRate), disableNormalization: true }),
        );
        const shares = [];
        const measured = await measureResponse(context, {
          input,
          output,
          duration: 1,
          tail: 0.5,
          onprogress: (share) => shares.push(share),
        });
        await createFilterNode(context, { taps: measured });
        return {
          lateBy: Math.abs(measured.latency - 0.125) * sampleRate,
          channels: measured.channels.length,
          startsJustBefore: peakIndex(measured.channels[0]) < 0.02 * sampleRate,
          errors: [30, 60, 200, 1000, 3000, 8000].map((at) =>
            decibels(gainAt(measured.channels[0], at, sampleRate) / gainAt(taps, at, sampleRate)),
          ),
          progress: [
            shares.length > 10,
            shares.every((share, index) => share >= (shares[index - 1] ?? 0)),
            shares.at(-1),
          ],
        };
      },
      name === 'webkit',
    );
    expect(result).toMatchObject({ channels: 1, startsJustBefore: true, progress: [true, true, 1] });
    expect(result.lateBy).toBeLessThan(1);
    expect(peak(result.errors)).toBeLessThan(0.2);
  });

  test('bad loops are refused, and leave the context fit for the next', async () => {
    const outcomes = await run(async ({ live, measureResponse, noise, outcome, play }) => {
      const context = await live();
      const measure = (build, options) => {
        const output = new GainNode(context);
        const measuring = measureResponse(context, {
          output,
          input: build(output),
          duration: 1,
          tail: 0.3,
          ...options,
        });
        return outcome(measuring.then(({ channels }) => `${channels.length} channels`));
      };
      const gain = (level) => new GainNode(context, { gain: level });
      const noisy = (level, hiss) => (output) => {
        const input = output.connect(gain(level));
        return play(context, [noise(99991).map((sample) => (hiss / level) * sample)], { loop: true }).connect(input);
      };
      const refused = await Promise.all([
        measure(() => gain(1)),
        measure((output) => output.connect(gain(3)).connect(new WaveShaperNode(context, { curve: [-1, 1] }))),
        measure(noisy(0.001, 0.1)),
        measure((output) => output.connect(new DelayNode(context, { delayTime: 0.4 }))),
        // This delay is longer than the period of 1.8 s.
        measure((output) => output.connect(new DelayNode(context, { delayTime: 1.875, maxDelayTime: 2 }))),
      ]);
      const passed = await Promise.all([
        measure((output) => output.connect(gain(3))),
        measure(noisy(0.1, 0.01)),
        measure(noisy(0.1, 0.001), { band: [30, 300] }),
        measure((output) => output.connect(new StereoPannerNode(context, { pan: 0.5 }))),
        measure((output) => output.connect(new StereoPannerNode(context, { pan: 0.5 })), { channels: 1 }),
      ]);
      return [...refused, ...passed];
    });
    expect(outcomes).toEqual(
      [
        /invalid-audio: input is silent/,
        /input is clipped/,
        /too much noise/,
        /0\.40 s late.*Set tail/,
        /first sweep.*Raise tail/,
        /^1 /,
        /^1 /,
        /^1 /,
        /^2 /,
        /^1 /,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test('a knock with no sweep is refused, and so is a microphone that ends midway', async () => {
    const outcomes = await run(async ({ live, measureResponse, noise, play, reverb }) => {
      const context = await live();
      const refusalOf = (options) =>
        measureResponse(context, { duration: 1, tail: 0.7, ...options }).then(
          () => 'measured',
          ({ code, option }) => `${code} ${option}`,
        );
      const room = play(context, [noise(99991).map((sample) => sample / 1e4)], { loop: true }).connect(
        new GainNode(context),
      );
      let hasKnocked = false;
      const knocked = refusalOf({
        input: room,
        output: new GainNode(context),
        onprogress(fraction) {
          if (fraction < 0.3 || hasKnocked) return;
          hasKnocked = true;
          play(context, [reverb(2000)]).connect(room);
        },
      });
      const loudspeaker = new MediaStreamAudioDestinationNode(context);
      const [track] = loudspeaker.stream.getAudioTracks();
      const ended = refusalOf({
        input: loudspeaker.stream,
        output: loudspeaker,
        onprogress: (fraction) => fraction > 0.15 && track.stop(),
      });
      return [await knocked, await ended];
    });
    expect(outcomes).toEqual(['invalid-audio output', 'invalid-audio input.active']);
  });

  test('a disturbed take is replaced, up to twice, and a single sweep is played once', async () => {
    const outcomes = await run(
      async ({ block, decibels, gainAt, live, measureResponse, noise, play, record, rendered }) => {
        const context = await live({ sampleRate: 48000 });
        const measure = async (disturb, options) => {
          const output = new GainNode(context);
          const input = output.connect(new DelayNode(context, { delayTime: 0.0625 })).connect(new GainNode(context));
          const fractions = [];
          const recording = await record(output);
          const onprogress = (fraction) => {
            if (fractions.push(fraction) === 1) disturb(input);
            // A page that stalls here misses the start of the next period, which must then not count as a take.
            if (fraction === 0.9) block(600);
          };
          const result = await measureResponse(context, {
            input,
            output,
            duration: 1,
            tail: 0.5,
            onprogress,
            ...options,
          }).then(
            ({ channels, latency }) => [
              latency,
              Math.abs(decibels(gainAt(channels[0], 4000, 48000))) < 0.1,
              fractions.at(-1),
            ],
            ({ option }) => option,
          );
          await rendered(context, 0.8);
          // A sweep of 1 s at an amplitude of 0.5 has an energy of about 6,000.
          const energy = (await recording.stop()).reduce((sum, sample) => sum + sample ** 2, 0);
          return [
            result,
            Math.round(energy / 6000),
            fractions.every((each, index) => each >= (fractions[index - 1] ?? 0)),
          ];
        };
        const cough = (input, seconds, seed) =>
          play(context, [noise(14400, seed).map((sample) => 2 * sample)], {
            when: context.currentTime + seconds,
          }).connect(input);
        return Promise.all([
          measure((input) => cough(input, 0.9, 1)),
          measure((input) => [0, 1, 2, 3, 4, 5].map((take) => cough(input, 0.9 + 2 * take, take))),
          measure(() => {}, { sweeps: 1 }),
        ]);
      },
    );
    expect(outcomes).toEqual([
      [[0.0625, true, 1], 3, true],
      ['sweeps', 4, true],
      [[0.0625, true, 1], 1, true],
    ]);
  });

  test('an abort stops the sweep at once, and so does a context that stops', async () => {
    const outcomes = await run(async ({ live, measureResponse, outcome, peak, record, rendered }) => {
      const stopped = async (stop) => {
        const [context, controller] = [await live(), new AbortController()];
        const output = new GainNode(context);
        const onprogress = (share) => share > 0.05 && stop(context, controller);
        const ending = await outcome(
          measureResponse(context, { input: output, output, duration: 10, signal: controller.signal, onprogress }),
        );
        if (context.state !== 'running') return ending;
        const recording = await record(output);
        await rendered(context, 0.2);
        return `${ending} ${peak(await recording.stop())}`;
      };
      const once = (method) => (context) => context.state === 'running' && context[method]().catch(() => {});
      return [
        await stopped((_, controller) => controller.abort()),
        await stopped(once('suspend')),
        await stopped(once('close')),
      ];
    });
    expect(outcomes).toEqual(
      [/^AbortError.* 0$/, /suspended.*resume/, /context-closed/].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});

describe('in Chromium', () => {
  const examples = {
    autoeq: 'equalizer',
    room: 'correction',
    crossover: 'split',
    latency: 'latency',
    sliders: 'design',
    files: 'measurement',
    delay: 'frames',
  };
  const { run } = usePages('chromium', {
    routes: {
      ...Object.fromEntries(
        Object.entries(examples).map(([name, names]) => [`/${name}.js`, bundleExample(name, names)]),
      ),
      '/tone-loop.js': buildSync({
        stdin: { contents: TONE_LOOP, resolveDir: import.meta.dirname },
        bundle: true,
        format: 'esm',
        write: false,
      }).outputFiles[0].text,
    },
    microphone: encodeWav(
      noise(480_000).map((sample) => sample / 10),
      48000,
    ),
  });

  test("the curves of a file's filters are those of BiquadFilterNode", async () => {
    const filters = [
      ['PK Fc 3000 Hz Gain -9 dB Q 6', { type: 'peaking', frequency: 3000, gain: -9, Q: 6 }],
      ['LSC 12 dB Fc 105 Hz Gain 7 dB', { type: 'lowshelf', frequency: 105, gain: 7 }],
      ['HSC Fc 10000 Hz Gain -6 dB Q 0.70711', { type: 'highshelf', frequency: 10000, gain: -6 }],
      ['LPQ Fc 8000 Hz Q 10', { type: 'lowpass', frequency: 8000, Q: 20 }],
      ['HPQ Fc 80 Hz Q 1', { type: 'highpass', frequency: 80, Q: 0 }],
      ['BP Fc 1000 Hz Q 2', { type: 'bandpass', frequency: 1000, Q: 2 }],
      ['NO Fc 800 Hz', { type: 'notch', frequency: 800, Q: 30 }],
      ['AP Fc 800 Hz Q 1', { type: 'allpass', frequency: 800, Q: 1 }],
    ];
    for (const [line, options] of filters) {
      const curve = readCurve(`Filter: ON ${line}`, { sampleRate: 44100 });
      // Half-way between two points is where a straight line is furthest off.
      const halves = curve
        .slice(1)
        .map(([at, gain], index) => [Math.sqrt(at * curve[index][0]), (gain + curve[index][1]) / 2]);
      const points = halves.filter(([, gain]) => gain > -50);
      const gains = await run(
        ({ decibels, offline }, [given, frequencies]) => {
          const [at, levels, phases] = [0, 1, 2].map(() => Float32Array.from(frequencies));
          new BiquadFilterNode(offline(128, 44100), given).getFrequencyResponse(at, levels, phases);
          return Array.from(levels, decibels);
        },
        [options, points.map(([at]) => at)],
      );
      expect(peak(points.map(([, gain], index) => gain - gains[index])), line).toBeLessThan(0.03);
    }
  });

  test("a refused microphone's advice, followed as written, turns all processing off", async () => {
    const [choices, ending] = await run(async ({ live, measureResponse }) => {
      const context = await live();
      const refusalOf = async (audio) => {
        const input = await navigator.mediaDevices.getUserMedia({ audio });
        const error = await measureResponse(context, { input, duration: 0.5, tail: 0.2 }).catch((reason) => reason);
        for (const track of input.getTracks()) track.stop();
        return error;
      };
      const first = await refusalOf({ echoCancellation: false, autoGainControl: false, noiseSuppression: true });
      return [first.choices, (await refusalOf(first.choices[0])).option];
    });
    expect(choices).toEqual([{ echoCancellation: false, noiseSuppression: false, autoGainControl: false }]);
    // The test's microphone plays noise, so it passes the check and then hears no sweep.
    expect(ending).toBe('output');
  });

  test('Tone.js nodes serve as input and output', async () => {
    expect(await run(async ({ importExample }) => (await importExample('tone-loop')).latency)).toBeCloseTo(0.125, 4);
  });

  test('the mistakes of a first try are named', async () => {
    const outcomes = await run(async ({ live, measureResponse, microphone, offline, outcome }) => {
      const context = await live();
      const measure = (options, where = context) =>
        outcome(measureResponse(where, { duration: 0.5, tail: 0.2, ...options }));
      const processed = await navigator.mediaDevices.getUserMedia({ audio: true });
      const results = [await measure({ input: context.createMediaStreamSource(processed) })];
      for (const track of processed.getTracks()) track.stop();
      const idle = await live();
      await idle.suspend();
      return [
        ...results,
        await measure({ input: processed }),
        await measure({ input: await microphone() }),
        await measure({}),
        await measure({ input: context.destination }),
        await measure({ input: new GainNode(idle) }),
        await measure({ input: new GainNode(idle) }, idle),
        await measure({ input: new GainNode(context) }, offline(128)),
        await measure({ input: new GainNode(context), signal: AbortSignal.abort() }),
      ];
    });
    expect(outcomes).toEqual(
      [
        /echoCancellation, noiseSuppression, autoGainControl on.*echoCancellation: false/,
        /no live audio track/,
        /no sweep was heard/,
        /input is undefined/,
        /because it is recorded/,
        /of this context/,
        /suspended/,
        /a live one/,
        /^AbortError/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test("the manual's headphones, crossover and sliders", async () => {
    const levels = await run(async ({ decibels, fitTone, importExample, offline, peakIndex, play, render, tone }) => {
      const heard = async (example, frequency, channels) => {
        const context = offline(48000, 48000, channels);
        const file = new Blob(['Preamp: -6 dB\nFilter 1: ON LS Fc 105 Hz Gain 6 dB Q 0.70']);
        await importExample(example, { context, file, source: play(context, [tone(48000, frequency, 48000)]) });
        return (await render(context)).map((samples) =>
          Math.max(-99, Math.round(decibels(fitTone(samples.subarray(24000), frequency, 48000).level))),
        );
      };
      const outputs = [await heard('autoeq', 105, 2), await heard('crossover', 2000, 3)];
      const { design } = await importExample('sliders');
      return [...outputs, [0, 3, 12].map((gain) => peakIndex(design(gain)))];
    });
    expect(levels).toEqual([
      [-3, -3],
      [-99, -6, -6],
      [4095, 4095, 4095],
    ]);
  });

  test("the manual's room, latency and files", async () => {
    const results = await run(
      async ({
        designSweep,
        encodeWav,
        importExample,
        resample,
        join,
        live,
        gainAt,
        record,
        rendered,
        play,
        tone,
        fitTone,
        decibels,
      }) => {
        const context = await live({ sampleRate: 48000 });
        // The loudspeakers are a node that leads through a room, and the microphone is the room's output.
        const loudspeakers = new DelayNode(context, {
          delayTime: 0.0625,
          channelCount: 1,
          channelCountMode: 'explicit',
        });
        const room = loudspeakers.connect(
          new BiquadFilterNode(context, { type: 'peaking', frequency: 100, gain: 5, Q: 2 }),
        );
        Object.defineProperty(context, 'destination', { value: loudspeakers });
        context.createMediaStreamSource = () => room;
        const { latency } = await importExample('latency', { context, microphone: room });
        const source = new GainNode(context);
        await importExample('room', { source, file: new Blob(['20 0\n20000 0']) });
        for (const frequency of [100, 300])
          play(context, [tone(48000, frequency, 48000, 0, 0.1)], { loop: true }).connect(source);
        await rendered(context, 0.7);
        const recording = await record(room);
        await rendered(context, 0.5);
        const heard = await recording.stop();
        // The sweep's file is at 44.1 kHz, and the recording at 48 kHz.
        const sweep = designSweep({ sampleRate: 44100 });
        const take = join([new Float32Array(480), resample(sweep, 44100, 48000), new Float32Array(95520)]);
        const { measurement } = await importExample('files', {
          file: new Blob([encodeWav(sweep, 44100)]),
          bytes: encodeWav(join([take, take]), 48000),
        });
        const { frames } = await importExample('delay', { bytes: encodeWav(take, 48000) });
        return [
          latency,
          decibels(fitTone(heard, 100, 48000).level / fitTone(heard, 300, 48000).level),
          frames,
          measurement.latency,
          decibels(gainAt(measurement.channels[0], 50, 48000)),
        ];
      },
    );
    expect(results).toEqual([0.0625, expect.closeTo(0, 0), expect.closeTo(480, 1), 0.01, expect.closeTo(0, 1)]);
  });
});
