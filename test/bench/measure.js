import { convolve } from '../../dist/dsp.js';
import { deconvolve, designSweep } from '../../dist/measure.js';
import { errorDb, reverb } from '../support/signals.js';
import { createDeconvolver } from './support/peers.js';
import { hasScipy, scipy } from './support/scipy.js';
import { atLeast, atMost, check, printTable, race, raceWithProgram } from './support/timing.js';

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
