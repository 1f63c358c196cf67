/** Times many plans, and fits the prices of `src/planner/cost.ts` to them. Run it after a change to the kernels. */
import { noise, random } from '../support/signals.js';
import { importInternals } from './support/internals.js';
import { bankStepOf, feeding, race, stepOf } from './support/timing.js';

const {
  PRICES,
  decodeStages,
  createFilter,
  createFilterBank,
  createResampler,
  designLowpass,
  sharedRow,
  OperationCounts,
} = await importInternals(
  'dsp/index.ts',
  'planner/cost.ts',
  'planner/operation-counts.ts',
  'model/routing.ts',
  'model/stage.ts',
);

const next = random(1);
const pick = (choices) => choices[Math.floor(next() * choices.length)];

/** The planner picks double precision only for a quality above 124 dB, so those cases are resamplers and banks. */
function randomJob(backend, quality) {
  const method = pick(['direct', 'overlap-save', 'overlap-save', 'overlap-save', 'overlap-add', 'polyphase-fft']);
  const kind = pick(
    quality === 'best'
      ? ['resampler', 'resampler', 'bank']
      : ['filter', 'filter', 'long', 'resampler', 'resampler', 'bank'],
  );
  const options = { backend, latencyBudget: pick([0, 0.001, 0.003, 0.01, 0.03, 0.2]) };
  if (kind === 'bank') {
    const decimation = pick([4, 12, 32, 32]);
    const taps = designLowpass({
      sampleRate: 1,
      passband: 0.2 / decimation,
      stopband: 0.5 / decimation,
      attenuation: pick([60, 160]),
    });
    const bands = Array.from({ length: pick([1, 4, 24]) }, () => ({ frequency: 20000 * next(), decimation, taps }));
    const bank = createFilterBank({
      ...options,
      quality,
      sampleRate: 48000,
      bands,
      method: pick(['direct', 'overlap-save', 'overlap-save']),
    });
    return {
      plan: bank.plan,
      step: bankStepOf(bank),
      counts: new OperationCounts(bank.plan).addBank(decodeStages(bank.plan), 1, 128),
    };
  }
  const [up, down] = pick([
    [1, 1],
    [1, 1],
    [1, 2],
    [1, 3],
    [2, 1],
    [2, 3],
    [5, 7],
    [1, 11],
  ]);
  const sizes = pick([{}, { blockSize: down * pick([32, 64, 128, 160, 384, 1024, 4096]), latencyBudget: 1 }]);
  const [inputRate, outputRate] = pick([
    [48000, 16000],
    [44100, 16000],
    [44100, 48000],
    [24000, 48000],
    [48000, 47999],
    [44100, 16000.5],
    [44000, 4000],
  ]);
  const stream = {
    filter: () =>
      createFilter({
        ...options,
        method,
        up,
        down,
        ...sizes,
        taps: noise(pick(method === 'direct' ? [8, 30, 100, 400] : [30, 400, 1500, 6000])),
      }),
    long: () => createFilter({ ...options, taps: noise(pick([2000, 6000, 20000, 60000, 200_000, 500_000])) }),
    resampler: () =>
      createResampler({
        ...options,
        quality,
        method,
        inputRate,
        outputRate,
        latencyBudget: 0.01 + options.latencyBudget,
      }),
  }[kind]();
  return {
    plan: stream.plan,
    step: stepOf(stream),
    counts: new OperationCounts(stream.plan).addStages(decodeStages(stream.plan), sharedRow(1), 128),
  };
}

/**
 * Fits non-negative weights by coordinate descent, so that the weighted sum of each row is as close to 1 as possible.
 */
function solve(rows) {
  const weights = rows[0].map(() => 0);
  const rests = rows.map(() => 1);
  for (let round = 0; round < 20000; round++) {
    const column = round % weights.length;
    const energy = rows.reduce((sum, row) => sum + row[column] ** 2, 0);
    const change = Math.max(
      -weights[column],
      rows.reduce((sum, row, index) => sum + row[column] * rests[index], 0) / (energy || 1),
    );
    weights[column] += change;
    for (const [index, row] of rows.entries()) rests[index] -= change * row[column];
  }
  return { weights, misses: rests.map(Math.abs).sort((a, b) => a - b) };
}

const COUNTS = Object.keys(PRICES);
const columns = [];
for (const [name, backend, quality, count] of [
  ['single', 'simd', 'high', 400],
  ['double', 'simd', 'best', 150],
  ['portable', 'fft.js', 'high', 150],
]) {
  const jobs = [];
  while (jobs.length < count) {
    try {
      const job = randomJob(backend, quality);
      if (backend === 'fft.js' || job.plan.precision === name) jobs.push(job);
    } catch (error) {
      if (error.name !== 'BinfoldError') throw error;
    }
  }
  const runs = jobs.map(({ plan, step }) =>
    feeding(step, Math.ceil(Math.max(1024, 2 * Math.max(...plan.stages.map(({ blockSize }) => blockSize))) / 128)),
  );
  const times = race(runs, { rounds: 30, milliseconds: 1.5 });
  // The last column is what every call costs, whatever its plan.
  const { weights, misses } = solve(
    jobs.map(({ counts }, index) => [...COUNTS.map((each) => counts[each]), 1].map((value) => value / times[index])),
  );
  const [median, worse] = [0.5, 0.9].map((share) => Math.round(100 * misses[Math.floor(share * count)]));
  console.log(`// ${name}: off by ${median} % at the median, ${worse} % at the ninth decile`);
  columns.push(weights.map((weight) => `${name}: ${Number(weight.toPrecision(2))}`));
}
for (const [index, name] of COUNTS.entries())
  console.log(`${name}: { ${columns.map((column) => column[index]).join(', ')} },`);
