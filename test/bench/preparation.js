/**
 * The work that a slider or a dial causes: designing, analyzing and retuning. If `BASELINE` names the `dist` folder of
 * another build, that build takes turns with this one. The targets are for the release at commit 4522782.
 */
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../../tools/entries.js';
import { reverb } from '../support/signals.js';
import { atLeast, check, printTable, race } from './support/timing.js';

async function load(folder) {
  const entry = (name) => import(pathToFileURL(resolve(folder, `${name}.js`)));
  return { ...(await entry('dsp')), ...(await entry('measure')) };
}

const builds = await Promise.all([join(ROOT, 'dist'), process.env.BASELINE].filter(Boolean).map(load));
const GAINS = [4, 3, 1, -1, -2, 0, 2, 3, 4, 2];
const RADIO = { sampleRate: 2.4e6, input: 'complex', latencyBudget: 0.02 };
const radio = ({ createFilterBank }) =>
  createFilterBank({ ...RADIO, bands: [{ frequency: 100e3, bandwidth: 2700, decimation: 50 }] });

const equalizer = (phase) => (library) => (turn) => {
  const curve = GAINS.map((gain, slider) => [31.25 * 2 ** slider, slider === 5 ? (turn % 100) / 100 : gain]);
  return library.designEqualizer({ sampleRate: 48000, curve, phase }).length;
};

/** Each job takes a build and returns one call. `turn` changes the call's arguments, so that no cache can answer it. */
const JOBS = [
  ['`designEqualizer`, ten sliders, minimum phase', 3, equalizer('minimum')],
  ['`designEqualizer`, ten sliders, linear phase', 4, equalizer('linear')],
  [
    '`frequencyResponse` of 8,192 taps',
    5,
    ({ frequencyResponse }) => {
      const taps = reverb(8192, 1);
      return () => Math.round(100 * frequencyResponse(taps, { sampleRate: 48000 })[300][1]);
    },
  ],
  [
    '`setBandwidth` to 2.7 kHz, at 2.4 MS/s and decimation 50',
    8,
    (library) => {
      const bank = radio(library);
      return (turn) => bank.setBandwidth(0, 2700 + (turn % 100) / 10) ?? bank.plan.stages[0].tapCount;
    },
  ],
  [
    '`retune` of that band',
    5,
    (library) => {
      const bank = radio(library);
      return (turn) => bank.retune(0, 100e3 + turn) ?? bank.plan.stages[0].tapCount;
    },
  ],
  [
    'Creating a bank of 30 bands of different widths',
    4,
    ({ createFilterBank }) =>
      (turn) => {
        const bands = Array.from({ length: 30 }, (_, band) => ({
          frequency: 500 + 600 * band,
          bandwidth: 200 + 40 * band + (turn % 100) / 100,
          decimation: 16,
        }));
        const bank = createFilterBank({ sampleRate: 48000, bands });
        bank.dispose();
        return bank.plan.stages[0].tapCount;
      },
  ],
];

const rows = JOBS.map(([name, target, job]) => {
  const calls = builds.map(job);
  check(new Set(calls.map((call) => call(0))).size === 1, name);
  const runs = calls.map((call) => {
    let turn = 0;
    return () => call(++turn) && 1;
  });
  const [ours, baseline] = race(runs, { rounds: 15, milliseconds: 30 }).map((nanoseconds) => nanoseconds / 1e6);
  return [name, ours, ...(baseline ? [baseline, ...atLeast(baseline / ours, target)] : ['', '', ''])];
});
printTable('Preparation', ['Work', 'ms', 'Baseline, ms', 'Times faster', 'Target'], rows);
