/** Times whole jobs, including decoding, encoding, allocating the results and creating the streams. */
import { createPcmConverter, createResampler, resample } from '../../dist/dsp.js';
import { decodePcm, encodePcm } from '../../dist/io.js';
import { cut, fitTone, join, noise, tone } from '../support/signals.js';
import { createSpeexPackets, speexOnce } from './support/peers.js';
import { atLeast, atMost, check, printTable, race } from './support/timing.js';

const repeated =
  (action, units, calls = 100) =>
  () => {
    for (let call = 0; call < calls; call++) action();
    return calls * units;
  };
const converterOf = (inputRate, outputRate, from = 'int16', to = 'int16') =>
  createPcmConverter({ from: { sampleRate: inputRate, format: from }, to: { sampleRate: outputRate, format: to } });
const bytesOf = (samples, format = 'int16') => new Uint8Array(encodePcm(samples, format).buffer);
const packetOf = (rate, format) =>
  bytesOf(
    noise(rate / 50).map((sample) => sample / 3),
    format,
  );
const nameOf = (inputRate, outputRate) => `${inputRate / 1000}→${outputRate / 1000}`;

printTable(
  '20 ms of int16, from bytes to a new array, beside Speex quality 8',
  ['kHz', 'binfold, ns', 'Speex, ns', 'Times faster', 'Target'],
  [
    [48000, 16000, 4],
    [44100, 16000, 12],
    [8000, 24000, 3.5],
    [24000, 8000, 3],
  ].map(([inputRate, outputRate, target]) => {
    const converter = converterOf(inputRate, outputRate);
    const contestants = [
      (bytes) => converter.process(bytes),
      createSpeexPackets(inputRate, outputRate, inputRate / 50),
    ];
    for (const convert of contestants) {
      const output = join(cut(bytesOf(tone(inputRate, 1000, inputRate, 0, 0.5)), [inputRate / 25]).map(convert));
      check(
        Math.abs(fitTone(decodePcm(output, 'int16').subarray(1000), 1000, outputRate).level - 0.5) < 1e-3,
        'a tone in packets',
      );
    }
    const packet = packetOf(inputRate);
    const times = race(contestants.map((convert) => repeated(() => convert(packet), inputRate / 50)));
    return [nameOf(inputRate, outputRate), ...times, ...atLeast(times[1] / times[0], target)];
  }),
);

printTable(
  'Mu-law at 8 kHz and int16 at 24 kHz, beside int16 alone',
  ['kHz', 'Mu-law, ns', 'int16, ns', 'Ratio', 'Target'],
  [
    [8000, 24000, 'mulaw', 'int16'],
    [24000, 8000, 'int16', 'mulaw'],
  ].map(([inputRate, outputRate, ...formats]) => {
    const times = race(
      [formats, []].map((sides) => {
        const [converter, packet] = [converterOf(inputRate, outputRate, ...sides), packetOf(inputRate, sides[0])];
        return repeated(() => converter.process(packet), inputRate / 50);
      }),
    );
    return [nameOf(inputRate, outputRate), ...times, ...atMost(times[0] / times[1], 1.3)];
  }),
);

printTable(
  '`process` on 960 frames, beside `processInto`',
  ['kHz', 'process, ns', 'processInto, ns', 'Ratio', 'Target'],
  [
    [48000, 16000],
    [44100, 48000],
    [24000, 48000],
  ].map(([inputRate, outputRate]) => {
    const [stream, input, output] = [createResampler({ inputRate, outputRate }), noise(960), new Float32Array(4096)];
    const times = race([
      repeated(() => stream.process(input), 960),
      repeated(() => stream.processInto(input, output), 960),
    ]);
    return [nameOf(inputRate, outputRate), ...times, ...atMost(times[0] / times[1], 1.4)];
  }),
);

printTable(
  'From nothing, at 44.1→16 kHz, beside Speex quality 8 being created and destroyed',
  ['Job', 'binfold, µs', 'Speex, µs', 'Times faster', 'Target'],
  [
    ['`resample` on 20 ms', 882, 2],
    ['`resample` on 1 s', 44100, 12],
    ['Creating and disposing of a stream', 0, 1],
  ].map(([name, frames, target]) => {
    const clip = noise(frames);
    const ours = frames
      ? () => resample(clip, 44100, 16000)
      : () => createResampler({ inputRate: 44100, outputRate: 16000 }).dispose();
    const times = race([repeated(ours, 1000, 10), repeated(() => speexOnce(clip, 44100, 16000), 1000, 2)], {
      rounds: 40,
    });
    return [name, ...times, ...atLeast(times[1] / times[0], target)];
  }),
);

function memoryInUse(converter) {
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers + converter.holder.resampler.engine.kernels.heap.vacant.at(-1).start;
}

const [one, packet] = [converterOf(8000, 24000), packetOf(8000)];
const before = memoryInUse(one);
const many = Array.from({ length: 1000 }, () => converterOf(8000, 24000));
const serveAll = () => many.reduce((frames, converter) => frames + converter.process(packet).length / 3, 0);
serveAll();
await Promise.resolve();
const kilobytes = (memoryInUse(one) - before) / 1e6;
const times = race([serveAll, repeated(() => one.process(packet), 160, 1000)]);
printTable(
  '1,000 converters served in turn, 8→24 kHz',
  ['ns', 'One alone, ns', 'Ratio', 'Target', 'kB each', 'Target'],
  [[...times, ...atMost(times[0] / times[1], 1.5), ...atMost(kilobytes, 24)]],
);
