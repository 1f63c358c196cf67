import {
  convolve,
  createFilter,
  createFilterBank,
  createPcmConverter,
  createResampler,
  resample,
} from '../../dist/dsp.js';
import { encodeWav, readCurve, readImpulseResponse } from '../../dist/io.js';
import { openPages } from '../support/pages.js';
import { ensureBrowsers } from '../support/programs.js';
import { noise, reverb } from '../support/signals.js';
import {
  atMost,
  bankStepOf,
  check,
  feeding,
  IS_QUICK,
  printTable,
  REPEATS,
  race,
  roundsOf,
  stepOf,
} from './support/timing.js';

const once = (input, action) => () => action(input) && 1;
const bands = (count) =>
  Array.from({ length: count }, (_, band) => ({ frequency: 100 + 230 * band, bandwidth: 800, decimation: 32 }));

/** Each makes a run for a job of this size. */
const JOBS = {
  'Channels of a resampler, 3 to 30': (size) =>
    feeding(stepOf(createResampler({ inputRate: 44100, outputRate: 16000, channels: 3 * size }), 3 * size)),
  'Channels of a 48,000-tap filter, 3 to 30': (size) =>
    feeding(stepOf(createFilter({ taps: reverb(48000), channels: 3 * size }), 3 * size)),
  'Bands, 10 to 100': (size) => feeding(bankStepOf(createFilterBank({ sampleRate: 48000, bands: bands(10 * size) }))),
  // An answer under 32 MB would reuse memory that the allocator keeps, and spare the small job its page faults.
  'Minutes through resample, 3 to 30': (size) =>
    once(noise(180 * 44100 * size), (signal) => resample(signal, 44100, 48000)),
  'Minutes through convolve, 3 to 30': (size) =>
    once(noise(180 * 48000 * size), (signal) => convolve(signal, reverb(4096))),
  'Lines of text to read, 30,000 to 300,000': (size) => once(noise(30_000 * size).join('\n'), readImpulseResponse),
  'Frames of a WAV to read, 400,000 to 4 million': (size) =>
    once(encodeWav(noise(400_000 * size), 48000), readImpulseResponse),
  'Notches for readCurve, 30 to 300': (size) => {
    const notch = (_, index) => `Filter: ON NO Fc ${20 * 1000 ** (index / 30 / size)} Hz`;
    return once(Array.from({ length: 30 * size }, notch).join('\n'), readCurve);
  },
  'WAV files in one call of a converter, 5,000 to 50,000': (size) => {
    const to = { sampleRate: 16000, format: 'int16' };
    const converter = createPcmConverter({ from: { format: 'wav' }, to, chunkFrames: 320 });
    return once(Buffer.concat(Array(5000 * size).fill(encodeWav(noise(8), 8000))), (bytes) => converter.process(bytes));
  },
};

printTable(
  'Ten times the job',
  ['What grows', 'Times the cost'],
  Object.entries(JOBS).map(([name, create]) => {
    const [small, large] = race([create(1), create(10)], { rounds: 8 });
    return [name, large / small];
  }),
);

/** Runs in the page. Queues named replies of 5 ms, and times the calls and then an offline render of all of them. */
async function timeReplies({ createPlayerNode, offline, render }, { count, method }) {
  const context = offline(120 * count, 24000);
  const player = await createPlayerNode(context, { sampleRate: 24000 });
  const samples = new Float32Array(120).fill(0.5);
  async function* source() {
    yield samples;
  }
  player.connect(context.destination);
  const start = performance.now();
  for (let reply = 0; reply < count; reply++) {
    if (method === 'play') void player.play(source(), { reply });
    else player.write(samples, { reply });
  }
  const ending = player.end();
  const queued = performance.now();
  const [output] = await render(context);
  await ending;
  const times = [queued - start, performance.now() - start];
  return { times, isWhole: output.every((sample) => sample === 0.5) };
}

const COUNTS = IS_QUICK ? [100, 1000] : [2000, 20_000];

ensureBrowsers(['chromium']);
const pages = await openPages('chromium');
const rows = [];
try {
  for (const method of ['write', 'play']) {
    const best = COUNTS.map(() => [Infinity, Infinity]);
    for (let round = 0; round < roundsOf(5 * REPEATS); round++) {
      for (const [index, count] of COUNTS.entries()) {
        const { times, isWhole } = await pages.run(timeReplies, { count, method });
        check(isWhole, `${count} replies did not play whole`);
        best[index] = best[index].map((time, step) => Math.min(time, times[step]));
      }
    }
    for (const [step, name] of ['the calls', 'the calls and the render'].entries()) {
      const [small, large] = best.map((times) => times[step]);
      rows.push([`${method}: ${name}`, small, large, ...atMost(large / small, 13)]);
    }
  }
} finally {
  await pages.close();
}
printTable(
  `Ten times the queued replies, in Chromium ${pages.browser.version}`,
  ['What is timed', ...COUNTS.map((count) => `${count} replies, ms`), 'Times the cost', 'Target'],
  rows,
);
