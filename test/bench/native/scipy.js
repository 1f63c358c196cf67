import { convolve } from '../../../dist/dsp.js';
import { errorDb, exactFrame, noise, reverb } from '../../support/signals.js';
import { hasScipy, scipy } from '../support/scipy.js';
import { atLeast, check, printTable, raceWithProgram } from '../support/timing.js';

function compareConvolution(tapCount) {
  const [minute, taps] = [noise(60 * 48000), reverb(tapCount)];
  const [output, frames] = [convolve(minute, taps), Array.from({ length: 50 }, (_, index) => 57001 * index)];
  const expected = frames.map((frame) => exactFrame(taps, minute, frame));
  check(
    errorDb(
      frames.map((frame) => output[frame]),
      expected,
    ) < -110,
    'a minute in one call',
  );
  const [ours, peer] = raceWithProgram(
    [() => convolve(minute, taps) && minute.length],
    () => scipy('convolve', minute.length, tapCount),
    3,
  );
  return [tapCount, ours, peer, ...atLeast(peer / ours, 1.4)];
}

if (hasScipy) {
  printTable(
    "`convolve` on a minute, beside SciPy's `oaconvolve`",
    ['Taps', 'binfold, ns', 'SciPy, ns', 'Times faster', 'Target'],
    [512, 4096, 48_000, 240_000].map(compareConvolution),
  );
} else {
  console.log('\nSkipping SciPy: python3 does not have it.');
}
