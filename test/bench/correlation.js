/** `correlate` of a minute with 1,000 frames, beside `convolve` of the same signals. */
import { execFileSync } from 'node:child_process';
import { convolve } from '../../dist/dsp.js';
import { correlate } from '../../dist/measure.js';
import { errorDb, noise } from '../support/signals.js';
import { atMost, check, printTable, race } from './support/timing.js';

const [signal, reference] = [noise(48000 * 60), noise(1000, 2)];
const taps = reference.toReversed();
const JOBS = {
  '`correlate`': () => correlate(signal, reference),
  '`convolve`': () => convolve(signal, taps),
  "`convolve` with `precision: 'double'`": () => convolve(signal, taps, { precision: 'double' }),
};

// With a job's name as its argument, this script prints the growth of the peak memory during that job, in MB.
if (process.argv[2]) {
  const before = process.resourceUsage().maxRSS;
  JOBS[process.argv[2]]();
  console.log((process.resourceUsage().maxRSS - before) / 1000);
} else {
  const runs = Object.values(JOBS);
  check(errorDb(runs[0](), runs[1]()) < -120, 'a correlation');
  const times = race(runs.map((run) => () => run() && 1e6));
  const memoryOf = (name) => Number(execFileSync(process.execPath, [import.meta.filename, name]));
  printTable(
    'A minute and 1,000 frames',
    ['Job', 'ms', 'Memory, MB', "`correlate`'s time over it", 'Target'],
    Object.keys(JOBS).map((name, index) => [
      name,
      times[index],
      memoryOf(name),
      ...(index > 0 ? atMost(times[0] / times[index], 1.3) : ['', '']),
    ]),
  );
}
