import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createResampler, resample } from '../../../dist/dsp.js';
import { fitTone, tone } from '../../support/signals.js';
import { atMost, check, feeding, printTable, raceWithProgram, stepOf } from '../support/timing.js';

const PAIRS = [
  [48000, 16000],
  [44100, 16000],
  [44100, 48000],
  [24000, 48000],
];
const folder = mkdtempSync(join(tmpdir(), 'binfold-soxr-'));
const driver = join(folder, 'soxr');
const nameOf = (rates) => rates.map((rate) => rate / 1000).join('→');

function runDriver(rates, job) {
  const [time, level, lag] = execFileSync(driver, [...rates, job], { encoding: 'utf8' })
    .split(' ')
    .map(Number);
  check(Math.abs(level - 0.5) < 0.01, "soxr's tone");
  return { time, lag };
}

function compareStreams(rates) {
  const [inputRate, outputRate] = rates;
  const streams = [undefined, 0.037].map((latencyBudget) => createResampler({ inputRate, outputRate, latencyBudget }));
  const [usual, patient, peer] = raceWithProgram(
    streams.map((stream) => feeding(stepOf(stream))),
    () => runDriver(rates, 'stream').time,
  );
  const latencies = `${(1000 * streams[0].latency).toFixed(1)}, ${(1000 * runDriver(rates, 'stream').lag).toFixed(0)}`;
  return [nameOf(rates), usual, peer, ...atMost(usual / peer, 1.3), latencies, ...atMost(patient / peer, 1)];
}

function compareWhole(rates) {
  const minute = tone(60 * rates[0], 1000, rates[0], 0, 0.5);
  const cells = Object.entries({ high: 1, best: 1.1 }).flatMap(([quality, target]) => {
    const run = () => resample(minute, ...rates, { quality });
    check(Math.abs(fitTone(run().subarray(5e5, 5.1e5), 1000, rates[1]).level - 0.5) < 1e-3, 'a minute in one call');
    const [ours, peer] = raceWithProgram([() => run() && minute.length], () => runDriver(rates, quality).time);
    return [ours, peer, ...atMost(ours / peer, target)];
  });
  return [nameOf(rates), ...cells];
}

if (spawnSync('cc', ['-O2', join(import.meta.dirname, 'soxr.c'), '-o', driver, '-lsoxr', '-lm']).status === 0) {
  printTable(
    'Beside native libsoxr HQ, 128 frames a call',
    ['kHz', 'binfold, ns', 'soxr, ns', 'Ratio', 'Target', 'Latencies, ms', 'With a budget of 37 ms', 'Target'],
    PAIRS.map(compareStreams),
  );
  printTable(
    '`resample` on a minute, beside `soxr_oneshot`',
    ['kHz', "'high', ns", 'HQ, ns', 'Ratio', 'Target', "'best', ns", 'VHQ, ns', 'Ratio', 'Target'],
    PAIRS.map(compareWhole),
  );
} else {
  console.log('\nSkipping native libsoxr: its driver needs a C compiler and libsoxr-dev.');
}
rmSync(folder, { recursive: true });
