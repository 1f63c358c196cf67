import { createFilter, createResampler, planResampler } from '../../dist/dsp.js';
import { reverb } from '../support/signals.js';
import { atMost, feeding, printTable, race, roundsOf, stepOf } from './support/timing.js';

const RATES = [8000, 16000, 22050, 24000, 44100, 48000, 96000, 192000];

function slowestPlanning(jobs) {
  const times = jobs.map((job) => {
    const start = performance.now();
    planResampler(job);
    return performance.now() - start;
  });
  return Math.max(...times);
}

// These rows are measured first, before any code is optimized or any plan is cached.
const first = slowestPlanning([{ inputRate: 44100, outputRate: 16000 }]);
const pairs = RATES.flatMap((inputRate) => RATES.map((outputRate) => ({ inputRate, outputRate })));
const common =
  Math.max(
    ...race(
      pairs.map((job) => () => planResampler(job) && 1),
      { rounds: 3, milliseconds: 0 },
    ),
  ) / 1e6;
const hard = [
  ...pairs,
  { inputRate: 48000, outputRate: 47999 },
  { inputRate: 1000.5, outputRate: 1 },
  { inputRate: 1, outputRate: 1024 },
];
const worst = slowestPlanning(
  ['linear', 'minimum'].flatMap((phase) =>
    hard
      .slice(0, roundsOf(hard.length))
      .map((rates) => ({ ...rates, phase, quality: 'best', latencyBudget: Infinity })),
  ),
);
printTable(
  'Planning a resampler',
  ['Job', 'Milliseconds', 'Target'],
  [
    ["A page's first plan, 44.1→16 kHz", ...atMost(first, 20)],
    ['The slowest of 64 common pairs of rates', ...atMost(common, 20)],
    ["The slowest at 'best', in either phase, with no bound on latency", ...atMost(worst, 200)],
  ],
);

const BLOCKS = [32, 64, 96, 128, 192, 256, 384, 441, 512, 588, 768, 1024, 1536, 1764, 2048, 2352, 3072, 4096, 4704];
const FORCED = [
  { method: 'direct' },
  ...['overlap-save', 'overlap-add', 'polyphase-fft'].flatMap((method) => [
    { method },
    ...BLOCKS.flatMap((blockSize) => [undefined, 1, 2].map((partitions) => ({ method, blockSize, partitions }))),
  ]),
];

function overFastest(create, job) {
  const streams = new Map();
  for (const options of [{}, ...FORCED]) {
    try {
      const stream = create({ ...job, ...options });
      const key = JSON.stringify(stream.plan.stages);
      if (!streams.has(key)) streams.set(key, stream);
    } catch (error) {
      if (error.name !== 'BinfoldError') throw error;
    }
  }
  const runs = [...streams.values()].map((stream) => feeding(stepOf(stream), stream.plan.cost > 100 ? 37 : 588));
  // A quick first round selects the fastest candidates. Only those are timed carefully against the planner's choice.
  const heat = race(runs, { rounds: 3, milliseconds: 0 });
  const rivals = runs
    .map((_, index) => index)
    .sort((a, b) => heat[a] - heat[b])
    .filter((index) => index > 0)
    .slice(0, 5);
  const [chosen, ...others] = race(
    [0, ...rivals].map((index) => runs[index]),
    { rounds: 20, milliseconds: 2 },
  );
  return chosen / Math.min(chosen, ...others);
}

const GRID = [
  ...[16, 100, 512, 4096, 48000].map((count) => [`${count} taps`, createFilter, { taps: reverb(count) }, 0]),
  ...[
    [1, 3],
    [2, 1],
    [2, 3],
  ].map(([up, down]) => [`1,296 taps at ${up}/${down}`, createFilter, { taps: reverb(1296), up, down }, 0]),
  ...[
    [48000, 16000],
    [44100, 16000],
    [44100, 48000],
    [24000, 48000],
  ].map(([inputRate, outputRate]) => [
    `${inputRate / 1000}→${outputRate / 1000} kHz`,
    createResampler,
    { inputRate, outputRate },
    0.006,
  ]),
];
const rows = GRID.slice(0, roundsOf(GRID.length)).map(([name, create, job, filterDelay]) => [
  name,
  ...[0, 0.003, 0.02, 0.1].map((budget) => overFastest(create, { ...job, latencyBudget: filterDelay + budget })),
]);
printTable(
  "The planner's choice over the fastest plan that can be forced, by budget (resamplers have 6 ms more)",
  ['Job', '0', '3 ms', '20 ms', '100 ms'],
  rows,
);
console.log(`\nAt worst ${atMost(Math.max(...rows.flatMap((row) => row.slice(1))), 1.15).join('; the target is ')}.`);
