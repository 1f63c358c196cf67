import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createResampler } from '../../dist/dsp.js';
import { atMost, check, feeding, printTable, REPEATS, race, stepOf } from './support/timing.js';

const folder = mkdtempSync(join(tmpdir(), 'binfold-soxr-'));
const driver = join(folder, 'soxr');

function compare([inputRate, outputRate]) {
  const streams = [undefined, 0.037].map((latencyBudget) => createResampler({ inputRate, outputRate, latencyBudget }));
  let [best, lag] = [Array(3).fill(Infinity), 0];
  for (let turn = 0; turn < 6 * REPEATS; turn++) {
    const [time, level, seconds] = execFileSync(driver, [inputRate, outputRate], { encoding: 'utf8' })
      .split(' ')
      .map(Number);
    check(Math.abs(level - 0.5) < 0.01, "soxr's tone");
    best = [
      ...race(
        streams.map((stream) => feeding(stepOf(stream))),
        { rounds: 5 / REPEATS },
      ),
      time,
    ].map((each, index) => Math.min(each, best[index]));
    lag = seconds;
  }
  const latencies = `${(1000 * streams[0].plan.latency).toFixed(1)}, ${(1000 * lag).toFixed(0)}`;
  return [
    `${inputRate / 1000}→${outputRate / 1000}`,
    best[0],
    best[2],
    ...atMost(best[0] / best[2], 1.1),
    latencies,
    best[1] / best[2],
  ];
}

if (spawnSync('cc', ['-O2', join(import.meta.dirname, 'support/soxr.c'), '-o', driver, '-lsoxr', '-lm']).status === 0) {
  printTable(
    'Beside native libsoxr HQ, 128 frames a call',
    ['kHz', 'binfold, ns', 'soxr, ns', 'Ratio', 'Target', 'Latencies, ms', 'Ratio with a budget of 37 ms'],
    [
      [48000, 16000],
      [44100, 16000],
      [44100, 48000],
      [24000, 48000],
    ].map(compare),
  );
} else {
  console.log('\nSkipping native libsoxr: its driver needs a C compiler and libsoxr-dev.');
}
rmSync(folder, { recursive: true });
