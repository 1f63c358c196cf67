import { createFilter } from '../../dist/dsp.js';
import { cut, errorDb, exactFrame, join, noise, reverb } from '../support/signals.js';
import { createUniformConvolver } from './support/peers.js';
import { atLeast, check, feeding, printTable, race, stepOf } from './support/timing.js';

const rows = [
  [512, 1.1],
  [4096, 1.7],
  [48_000, 8],
  [240_000, 25],
].map(([tapCount, target]) => {
  const [taps, signal] = [reverb(tapCount), noise(128 * Math.ceil(tapCount / 128 + 8))];
  const [ours, peer] = [createFilter({ taps }), createUniformConvolver(taps)];
  const frames = Array.from({ length: 200 }, (_, index) => Math.floor((index / 200) * signal.length));
  const expected = frames.map((frame) => exactFrame(taps, signal, frame));
  const errors = [(input) => ours.process(input), (input) => peer.output.slice(0, peer.step(input))].map((process) => {
    const output = join(cut(signal, [128]).map(process));
    return errorDb(
      frames.map((frame) => output[frame]),
      expected,
    );
  });
  check(Math.max(...errors) < -110, `errors of ${errors} dB`);
  const times = race([feeding(stepOf(ours)), feeding(peer.step, 32)]);
  return [
    tapCount,
    ...times,
    ...atLeast(times[1] / times[0], target),
    errors.map((error) => `${error.toFixed(0)} dB`).join(', '),
  ];
});
printTable(
  'Filtering with no delay, beside uniform partitions on PFFFT SIMD',
  ['Taps', 'binfold, ns', 'Peer, ns', 'Times faster', 'Target', 'Errors'],
  rows,
);
