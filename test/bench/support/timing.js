import { noise } from '../../support/signals.js';

/** On a shared machine, more rounds give each contestant a turn while it is quiet. */
export const REPEATS = Number(process.env.REPEATS ?? 1);

/** In a quick run, each section does one short round. That shows that the section works, but its figures mean nothing. */
export const IS_QUICK = Boolean(process.env.QUICK);

/** Returns `count`, or 1 in a quick run. */
export const roundsOf = (count) => (IS_QUICK ? 1 : count);

/**
 * Runs the contestants in turns, and returns the best time of each in nanoseconds per unit of work. Each function in
 * `runs` returns the number of units that it did.
 */
export function race(runs, { rounds = 25, milliseconds = 8 } = {}) {
  const best = runs.map(() => Infinity);
  for (let round = 0; round < roundsOf(rounds * REPEATS); round++) {
    for (const [index, run] of runs.entries()) {
      const start = performance.now();
      let units = 0;
      do units += run();
      while (performance.now() - start < (IS_QUICK ? 0 : milliseconds));
      best[index] = Math.min(best[index], (1e6 * (performance.now() - start)) / units);
    }
  }
  return best;
}

/** Like `race`, with a peer in another process as the last contestant. `timeProgram` runs that peer and returns its time. */
export function raceWithProgram(runs, timeProgram, turns = 6) {
  const results = Array.from({ length: roundsOf(turns * REPEATS) }, () => [
    ...race(runs, { rounds: 4 / REPEATS }),
    timeProgram(),
  ]);
  return results[0].map((_, index) => Math.min(...results.map((times) => times[index])));
}

const QUANTA = Array.from({ length: 16 }, (_, seed) => noise(128, seed));

/** Returns a run of `calls` calls of 128 frames each. The run should span the contestant's longest block. */
export function feeding(step, calls = 256) {
  return () => {
    for (let call = 0; call < calls; call++) step(QUANTA[call % QUANTA.length]);
    return 128 * calls;
  };
}

/** One call of a filter or a resampler, with the same input on each channel. */
export function stepOf(stream, inputs = 1, outputs = inputs) {
  const output = Array.from({ length: outputs }, () => new Float32Array(stream.maxOutputFrames(128)));
  const list = Array(inputs);
  return inputs === 1 && outputs === 1
    ? (input) => stream.processInto(input, output[0])
    : (input) => stream.processInto(list.fill(input), output);
}

export function bankStepOf(bank) {
  const output = bank.plan.stages.map((_, band) => [0, 1].map(() => new Float32Array(bank.maxOutputFrames(128, band))));
  return (input) => bank.processInto(input, output);
}

export function check(condition, description) {
  if (!condition) throw new Error(`Wrong output: ${description}`);
}

export const figure = (value) => (value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3));

export const atLeast = (value, target) => [figure(value), `≥ ${target}${value >= target ? '' : ', missed'}`];

export const atMost = (value, target) => [figure(value), `≤ ${target}${value <= target ? '' : ', missed'}`];

export function printTable(title, headings, rows) {
  const line = (cells) => `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`;
  console.log(`\n${title}\n\n${[headings, headings.map(() => '---'), ...rows].map(line).join('\n')}`);
}
