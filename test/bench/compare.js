/**
 * Runs seeded filters, resamplers and banks on this build and on another, whose `dist` folder is the argument. Plans and
 * bits must be equal. With a tolerance in dB as the second argument, such as -110, only the audio is compared.
 */
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import * as ours from '../../dist/dsp.js';
import { cut, decibels, join, largestDifference, noise, peak, random, reverb } from '../support/signals.js';

const theirs = await import(pathToFileURL(resolve(process.argv[2], 'dsp.js')));
const RATES = [8000, 16000, 22050, 24000, 44100, 47999, 48000, 96000, 12345.678];

/** Returns the results of the calls for one seed: plans, samples, or an error code. */
function answersOf(library, seed) {
  const next = random(seed);
  const pick = (...choices) => choices[Math.floor(next() * choices.length)];
  const shared = {
    backend: pick('simd', 'simd', 'fft.js'),
    latencyBudget: pick(undefined, undefined, 0, 0.01, 0.1, Infinity),
    quantum: pick(undefined, undefined, 64, 441),
    method: pick('auto', 'auto', 'auto', 'auto', 'direct', 'overlap-save', 'overlap-add', 'polyphase-fft'),
    blockSize: pick(...Array(8), 96, 420),
  };
  const quality = pick('speech', 'high', 'best');
  const conversion = { ...shared, quality, phase: pick('linear', 'linear', 'minimum') };
  const taps = () => reverb(pick(1, 7, 100, 900, 5000, shared.method === 'auto' ? 60000 : 30), seed);
  const [up, down] = [pick(1, 1, 1, 2, 3), pick(1, 1, 1, 2, 7)];
  const feed = (stream, channels, change) => [
    stream.plan,
    ...cut(noise(9000, seed), [pick(128, 1, 700), pick(128, 3000)]).map((piece, call) => {
      if (call === 3) change?.(stream);
      return stream.process(Array(channels).fill(piece));
    }),
    stream.flush(),
  ];
  const band = () => ({
    frequency: 20000 * next(),
    decimation: pick(1, 7, 16, 32, 32),
    ...pick({ bandwidth: 900 }, { bandwidth: 900 }, { taps: noise(300, seed) }),
  });
  const setTaps = (stream) => stream.setTaps(taps());
  const retune = (bank) => bank.retune(0, 1234.5);
  const inputs = pick(1, 2);
  const [bands, input] = [Array.from({ length: pick(1, 3, 8) }, band), inputs === 1 ? 'real' : 'complex'];
  const matrix = { inputs: 2, outputs: 2 };
  try {
    return pick(
      () =>
        feed(library.createFilter({ ...shared, taps: taps(), up, down, partitions: pick(...Array(6), 3) }), 1, setTaps),
      () => feed(library.createFilter({ ...shared, taps: [taps(), taps(), taps(), taps()], matrix }), 2),
      () => feed(library.createResampler({ ...conversion, inputRate: pick(...RATES), outputRate: pick(...RATES) }), 1),
      () => feed(library.createFilterBank({ ...shared, sampleRate: 48000, quality, bands, input }), inputs, retune),
      () => library.resample(noise(pick(1, 900, 90000), seed), pick(...RATES), pick(...RATES), conversion),
      () => library.upfirdn(taps(), noise(pick(1, 900, 30000), seed), up, down, shared),
    )();
  } catch (error) {
    return error.code ?? error.stack;
  }
}

/** Returns each channel's whole output. Another plan may return the same frames in other calls. */
function channelsOf(answers) {
  if (ArrayBuffer.isView(answers)) return [answers];
  const calls = answers.slice(1).map((result) => [result].flat(2));
  return calls[0].map((_, channel) => join(calls.map((call) => call[channel])));
}

function differenceDb(answers, expected) {
  if ([answers, expected].some((each) => typeof each === 'string')) return answers === expected ? -Infinity : Infinity;
  const [channels, wanted] = [answers, expected].map(channelsOf);
  if (channels.some((samples, channel) => samples.length !== wanted[channel].length)) return Infinity;
  // The difference is relative to full scale, or to the output's peak if that is higher.
  const relative = (samples, channel) =>
    largestDifference(samples, wanted[channel]) / Math.max(1, peak(wanted[channel]));
  return decibels(Math.max(...channels.map(relative)));
}

const tolerance = process.argv[3] && Number(process.argv[3]);
const seeds = Array.from({ length: Number(process.env.RUNS ?? 1500) }, (_, seed) => seed);
let refused = 0;
const differing = seeds.filter((seed) => {
  const [answers, expected] = [answersOf(ours, seed), answersOf(theirs, seed)];
  refused += Number(typeof answers === 'string');
  return tolerance ? differenceDb(answers, expected) > tolerance : !isDeepStrictEqual(answers, expected);
});
const difference = tolerance ? `by more than ${tolerance} dB` : 'in a plan or a bit';
console.log(`${seeds.length} seeds, of which ${refused} are refused. Differing ${difference}: [${differing}]`);
process.exitCode = Number(differing.length > 0);
