/** A new Node process imports a resampler and converts one second from 44.1 to 16 kHz. Node's own start is not counted. */
import { execFileSync } from 'node:child_process';
import { ROOT } from '../../tools/entries.js';
import { atMost, check, printTable, REPEATS, roundsOf } from './support/timing.js';

const PROGRAMS = {
  binfold: `
    const { resample } = await import('binfold/dsp');
    imported = performance.now();
    const output = resample(input, 44100, 16000);`,
  speex: `
    const speex = await (await import('@echogarden/speex-resampler-wasm/simd')).default();
    imported = performance.now();
    const [lengths, source, target] = [2, 44100, 16000].map((count) => speex._malloc(4 * count));
    const state = speex._speex_resampler_init(1, 44100, 16000, 8, lengths);
    speex.HEAPF32.set(input, source / 4);
    speex.HEAP32.set([44100, 16000], lengths / 4);
    speex._speex_resampler_process_float(state, 0, source, lengths, target, lengths + 4);
    const output = speex.HEAPF32.slice(target / 4, target / 4 + 16000);`,
};

/** Returns the milliseconds until the program's import has finished, and until its output is there. */
function run(program) {
  const source = `
    const input = new Float32Array(44100).fill(0.5);
    let imported;
    const start = performance.now();
    ${program}
    const end = performance.now();
    console.log(JSON.stringify([imported - start, end - start, output[8000]]));`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', source], { cwd: ROOT });
  const [imported, total, sample] = JSON.parse(printed);
  check(Math.abs(sample - 0.5) < 1e-3, 'the level of a constant signal');
  return { imported, total };
}

const rounds = Array.from({ length: roundsOf(15 * REPEATS) }, () => Object.values(PROGRAMS).map(run));
const [ours, peer] = [0, 1].map(
  (index) => rounds.map((round) => round[index]).sort((a, b) => a.total - b.total)[rounds.length >> 1],
);
printTable(
  'A new process resamples one second, beside Speex quality 8: medians',
  ['binfold, ms', 'Its import', 'Speex, ms', 'Its import', 'Ratio', 'Target'],
  [[ours.total, ours.imported, peer.total, peer.imported, ...atMost(ours.total / peer.total, 2)]],
);
