import { convolve, resample } from '../../dist/dsp.js';
import { analyzeSweep, deconvolve, designSweep } from '../../dist/measure.js';
import { errorDb, join, noise, reverb } from '../support/signals.js';
import { createDeconvolver } from './support/peers.js';
import { hasScipy, scipy } from './support/scipy.js';
import { atLeast, atMost, check, printTable, REPEATS, race, raceWithProgram, roundsOf } from './support/timing.js';

function jobOf(seconds) {
  const sweep = designSweep({ sampleRate: 48000, duration: 0.9 * seconds, amplitude: 0.1 });
  const recording = new Float32Array(48000 * seconds);
  recording.set(convolve(sweep, reverb(4000)));
  return { sweep, recording, run: (divide = deconvolve) => divide(recording, sweep) };
}

const [short, long] = [10, 100].map(jobOf);
const frames = short.recording.length;
const milliseconds = (nanoseconds) => (nanoseconds * frames) / 1e6;
const [first] = race([() => short.run() && frames], { rounds: 1e-9, milliseconds: 0 });
// The least size that holds both signals, of those that PFFFT takes.
const onPffft = createDeconvolver(921_600);
check(errorDb(short.run(), short.run(onPffft)) < -60, 'a deconvolution');
const [ours, pffft, python] = raceWithProgram([() => short.run() && frames, () => short.run(onPffft) && frames], () =>
  hasScipy ? scipy('deconvolve', frames, short.sweep.length) : Number.NaN,
);
// Each keeps its tables from the call before, so they take their rounds apart.
const [longTime] = race([() => long.run() && frames], { rounds: 5 });
const longOnPffft = createDeconvolver(9_216_000);
const [longPffft] = race([() => long.run(longOnPffft) && frames], { rounds: 3 });
printTable(
  'Deconvolving a recording of 10 s by a sweep of 9 s',
  ['Contestant', 'ms', 'Times that of binfold', 'Target'],
  [
    ['binfold', milliseconds(ours), '', ''],
    ['binfold, the first call', milliseconds(first), first / ours, ''],
    ['PFFFT SIMD', milliseconds(pffft), ...atLeast(pffft / ours, 1)],
    ...(hasScipy ? [['SciPy', milliseconds(python), ...atLeast(python / ours, 1)]] : []),
    ['binfold, ten times the length', milliseconds(longTime), ...atMost(longTime / ours, 13)],
    ['PFFFT SIMD, ten times the length', milliseconds(longPffft), longPffft / ours, ''],
  ],
);

/** Two sweeps of 3 s, 5 s apart, in a room with noise. The microphone's clock is `driftPpm` fast. */
function roomRecording(sweep, driftPpm) {
  const take = new Float32Array(5 * 48000);
  take.set(convolve(sweep, reverb(24000)), 2400);
  const recording = resample(join([take, take]), 48000, 48000 * (1 + driftPpm / 1e6)).subarray(0, 2 * take.length);
  return noise(recording.length).map((sample, frame) => recording[frame] + sample / 1e4);
}

const ROUNDS = 15;
const sweep = designSweep({ sampleRate: 48000, amplitude: 0.1 });
// Each round gets another drift, as real recordings do, so the resampler cannot reuse a plan.
const drifting = Array.from({ length: roundsOf(ROUNDS * REPEATS) + 1 }, (_, index) =>
  roomRecording(sweep, 20 + index / 2),
);
const analyze = (recording) => analyzeSweep(recording, sweep, { sampleRate: 48000, period: 5 });
check(Math.abs(analyze(drifting[0]).driftPpm - 20) < 0.1, 'the drift of two sweeps');
let turn = 0;
const [divided, analyzed] = race(
  [() => deconvolve(drifting[0], sweep) && 1e6, () => analyze(drifting[++turn % drifting.length]) && 1e6],
  { rounds: ROUNDS },
);
printTable(
  'Analyzing a recording of two sweeps of 3 s, with clock drift',
  ['Function', 'ms', 'Times that of deconvolve', 'Target'],
  [
    ['deconvolve', divided, '', ''],
    ['analyzeSweep', analyzed, ...atMost(analyzed / divided, 10)],
  ],
);
