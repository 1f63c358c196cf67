/** A radio's front end: one band of 2.4 MS/s of I and Q, through 151 taps, decimated by 10. */
import { setFlagsFromString } from 'node:v8';
import { createFilterBank } from '../../dist/dsp.js';
import { errorDb, exactBand, noise } from '../support/signals.js';
import { atLeast, check, printTable, race } from './support/timing.js';

// The peer needs relaxed SIMD, which later versions of Node have without asking.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');
const { makeLowPassKernel } = await import('@jtarrio/signals/dsp/coefficients.js');
const { FrequencyShifter } = await import('@jtarrio/signals/dsp/filters.js');
const { getIqResampler } = await import('@jtarrio/signals/dsp/resamplers.js');

const [RATE, FREQUENCY, FRAMES] = [2_400_000, 312_500, 51_200];
const taps = makeLowPassKernel(RATE, 100_000, 151);
const input = [noise(FRAMES, 1), noise(FRAMES, 2)];

const bank = createFilterBank({
  sampleRate: RATE,
  input: 'complex',
  bands: [{ frequency: FREQUENCY, decimation: 10, taps }],
});
const output = [[0, 1].map(() => new Float32Array(bank.maxOutputFrames(FRAMES)))];
const [shifter, resampler] = [new FrequencyShifter(RATE), getIqResampler(RATE, RATE / 10, { kernel: taps })];
// The peer shifts in place, so it has an input of its own.
const shifted = input.map((samples) => samples.slice());
const contestants = [
  () => bank.processInto(input, output) && output[0],
  () => {
    shifter.inPlace(...shifted, -FREQUENCY);
    return resampler.resample(...shifted);
  },
];
const [expected] = exactBand(taps, input, FREQUENCY / RATE, 10);
for (const run of contestants) check(errorDb(run()[0].subarray(0, 4000), expected.subarray(0, 4000)) < -100, 'a band');
const times = race(contestants.map((run) => () => run() && FRAMES));
printTable(
  "A radio's front end in calls of 51,200 frames, beside @jtarrio/signals",
  ['binfold, ns', 'Peer, ns', 'Times faster', 'Target'],
  [[...times, ...atLeast(times[1] / times[0], 2.5)]],
);
