import { createFilter, createResampler } from '../../dist/index.js';
import { noise, reverb } from '../support/signals.js';
import { atMost, feeding, printTable, race, roundsOf, stepOf } from './support/timing.js';

/**
 * Measures the memory of a stream in two ways: the process's resident bytes, and Node's count of WebAssembly memory and
 * typed arrays. Node's count includes the stream's memory twice, because each stream also holds an unwritten buffer of
 * the same size to inform the garbage collector.
 */
async function bytesKeptBy(create, count = 1) {
  const used = async () => {
    for (let round = 0; round < 3; round++, await new Promise((resolve) => setTimeout(resolve, 20))) globalThis.gc();
    return process.memoryUsage();
  };
  const before = await used();
  const streams = Array.from({ length: count }, create);
  const after = await used();
  const [resident, counted] = ['rss', 'external'].map((kind) => (after[kind] - before[kind]) / count);
  return { streams, resident, counted };
}

/** A long filter's work repeats in a cycle of quanta. Returns the median time of each quantum in that cycle. */
function dearestOverMean(stream, channels) {
  const [step, input] = [stepOf(stream, channels), noise(128)];
  const cycle = Math.max(...stream.plan.stages.map(({ blockSize }) => blockSize)) / 128;
  const cycles = roundsOf(201);
  const times = Array.from({ length: cycle }, () => []);
  for (let quantum = 0; quantum < cycles * cycle; quantum++) {
    const start = performance.now();
    step(input);
    times[quantum % cycle].push(performance.now() - start);
  }
  const medians = times.map((each) => each.sort((a, b) => a - b)[cycles >> 1]);
  return (cycle * Math.max(...medians)) / medians.reduce((sum, median) => sum + median);
}

const rows = [0, 1, 2, 3].map((seed) => reverb(480_000, seed));
const awkward = await bytesKeptBy(() => createResampler({ inputRate: 48000, outputRate: 47999 }));
const long = createFilter({ taps: rows[0] });
const kept = await bytesKeptBy(() => createFilter({ taps: rows[0] }), roundsOf(20));
const [faint, faintStep] = [noise(128).map((sample) => sample * 1e-38), stepOf(createFilter({ taps: reverb(48_000) }))];
const matrix = createFilter({ taps: rows, matrix: { inputs: 2, outputs: 2 } });
const [mono, short, trueStereo, nearSilence] = race([
  feeding(stepOf(long)),
  feeding(stepOf(createFilter({ taps: reverb(48_000) }))),
  feeding(stepOf(matrix, 2), 512),
  feeding(() => faintStep(faint)),
]);
const portable = race([
  feeding(stepOf(createFilter({ taps: [1, 2].map((seed) => reverb(144_000, seed)), backend: 'fft.js' }), 2)),
  feeding(stepOf(createResampler({ inputRate: 44100, outputRate: 16000, backend: 'fft.js' }))),
]);

printTable(
  'Load and memory',
  ['Figure', 'Measured', 'Target'],
  [
    ['480,000 taps: the dearest quantum over the mean', ...atMost(dearestOverMean(long, 1), 5)],
    ['The same in true stereo', ...atMost(dearestOverMean(matrix, 2), 5)],
    ['480,000 taps over 48,000, time for a frame', ...atMost(mono / short, 2.5)],
    ['480,000 taps: resident bytes for each tap', ...atMost(kept.resident / 480_000, 32)],
    ['The same, as Node counts them', ...atMost(kept.counted / 480_000, 32)],
    ['480,000 taps: true stereo over mono', ...atMost(trueStereo / mono, 3)],
    ['48,000 taps: denormal input over noise', ...atMost(nearSilence / short, 1.1)],
    ['48,000→47,999 Hz: megabytes', ...atMost(awkward.counted / 1e6, 8)],
    [
      'fft.js, a stereo 3 s reverb and a 44.1→16 kHz capture: % of real time',
      ...atMost((portable[0] * 48000 + portable[1] * 44100) / 1e7, 10),
    ],
  ],
);
