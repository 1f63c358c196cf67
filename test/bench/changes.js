import { createFilter, designEqualizer } from '../../dist/dsp.js';
import { reverb } from '../support/signals.js';
import { atMost, feeding, printTable, race, stepOf } from './support/timing.js';

const rows = [256, 4096].map((tapCount) => {
  const sets = [1, 3, 5].map((seed) => [reverb(tapCount, seed), reverb(tapCount, seed + 1)]);
  const [steady, changing] = [0, 1].map(() => createFilter({ taps: sets[0] }));
  const step = stepOf(changing, 2);
  let calls = 0;
  const change = (input) => {
    if (++calls % 6 === 0) changing.setTaps(sets[(calls / 6) % 3]);
    step(input);
  };
  const [unchanged, changed] = race([feeding(stepOf(steady, 2), 384), feeding(change, 384)], { rounds: 50 });
  return [
    String(tapCount),
    unchanged,
    changed,
    ...(tapCount === 256 ? atMost(changed / unchanged, 5) : [changed / unchanged, '']),
  ];
});
printTable(
  'Two rows, changed every six quanta, in ns for each frame',
  ['Taps', 'Unchanged', 'Changed', 'Ratio', 'Target'],
  rows,
);

const curve = [
  [120, 6],
  [400, -4],
  [1000, 0],
  [4000, 5],
  [12000, -6],
];
printTable(
  'Designing a five-point equalizer at 48 kHz',
  ['Phase', 'Taps', 'ms'],
  ['linear', 'minimum'].map((phase) => {
    const design = () => designEqualizer({ sampleRate: 48000, curve, phase });
    return [phase, String(design().length), race([() => design() && 1], { rounds: 5 })[0] / 1e6];
  }),
);
