/**
 * Times a node's first quanta, before any code is optimized. The real processors run in Node for this, because a
 * worklet has no precise clock.
 */
import { execFileSync } from 'node:child_process';
import * as binfold from '../../../dist/index.js';
import { noise, reverb } from '../../support/signals.js';
import { simulatedContext } from '../../support/simulated-context.js';
import { atMost, printTable, roundsOf } from '../support/timing.js';

const JOBS = {
  'Capture, 44.1→16 kHz': (context) => binfold.createCaptureNode(context, { sampleRate: 16000, format: 'int16' }),
  'Player, 24→44.1 kHz': (context) => binfold.createPlayerNode(context, { sampleRate: 24000 }),
  'Stereo 3 s reverb': (context) =>
    binfold.createFilterNode(context, { taps: [reverb(132_300, 1), reverb(132_300, 2)] }),
  'A bank of one band': (context) =>
    binfold.createFilterBankNode(context, { bands: [{ frequency: 1000, bandwidth: 500, decimation: 32 }] }),
};
const QUANTUM = (1e6 * 128) / 44100;
const [chosen] = process.argv.slice(2);

if (chosen) {
  const context = simulatedContext(44100);
  const times = [];
  context.runTask = (task) => {
    const start = performance.now();
    task();
    times.push(1000 * (performance.now() - start));
  };
  const node = await JOBS[chosen](context);
  node.write?.(noise(24000));
  node.inputs[0]?.[0].set(noise(128));
  node.processor.port.muted = true;
  const building = Math.max(...times.splice(0));
  for (let quantum = 0; quantum < 100; quantum++) node.step();
  console.log(JSON.stringify([building, times[0], Math.max(...times)]));
} else {
  const rows = Object.keys(JOBS).map((name) => {
    const tries = Array.from({ length: roundsOf(5) }, () =>
      JSON.parse(execFileSync(process.execPath, [import.meta.filename, name])),
    );
    const [building, first, longest] = [0, 1, 2].map(
      (column) => Math.min(...tries.map((times) => times[column])) / QUANTUM,
    );
    return [name, ...atMost(first, 0.2), longest, building];
  });
  printTable(
    "A scope's first node, in quanta",
    ['Node', 'First quantum', 'Target', 'Longest of the first 100', 'Longest task of building'],
    rows,
  );
}
