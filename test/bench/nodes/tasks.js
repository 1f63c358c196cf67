/** Measures the longest uninterrupted task of the audio thread, in the real processors. */
import { createCaptureNode, createFilterBankNode, createFilterNode, createPlayerNode } from '../../../dist/index.js';
import { noise, reverb } from '../../support/signals.js';
import { settle, simulatedContext } from '../../support/simulated-context.js';
import { atMost, printTable, roundsOf } from '../support/timing.js';

const QUANTUM = 1e6 * (128 / 48000);
const RESPONSE = [reverb(480_000, 1), reverb(480_000, 2)];
const BANDS = [697, 770, 852, 941].map((frequency) => ({ frequency, bandwidth: 40, decimation: 240 }));
const [SIGNAL, MINUTE] = [noise(48000), noise(24000 * 60)];

let times = [];
const context = simulatedContext();
/** Runs each message and each quantum. */
context.runTask = (task) => {
  const start = performance.now();
  const result = task();
  times.push(1000 * (performance.now() - start));
  return result;
};

async function whileRendering(node, promise) {
  let isDone = false;
  void promise.then(() => (isDone = true));
  for (; !isDone; await settle()) node.run(128, SIGNAL);
}

const reverbNode = () => createFilterNode(context, { taps: RESPONSE });
const bank = () => createFilterBankNode(context, { bands: BANDS });
const capture = (options) => createCaptureNode(context, { sampleRate: 16000, format: 'int16', ...options });
const player = () => createPlayerNode(context, { sampleRate: 24000 });
const second = (node) => node.run(48000, SIGNAL);

/**
 * Each case has a name, a function that creates the node, and optionally an action. The action is timed if there is
 * one. Otherwise the creation is timed.
 */
const JOBS = [
  ['Building a stereo 10 s reverb', reverbNode],
  ['Running it', reverbNode, second],
  [
    '`setTaps` to it, until heard',
    () => createFilterNode(context, { taps: [1] }),
    (node) => whileRendering(node, node.setTaps(RESPONSE)),
  ],
  ['`dispose` of it', reverbNode, (node) => node.dispose()],
  ['Running it with a budget of 1 s', () => createFilterNode(context, { taps: RESPONSE, latencyBudget: 1 }), second],
  ['Building a bank of four 40 Hz bands', bank],
  ['`retune`', bank, (node) => node.retune(0, 300)],
  ["A bank's `flush`", bank, (node) => whileRendering(node, node.flush())],
  ['Building a capture', capture],
  ["A capture's `flush`", capture, (node) => node.flush()],
  ['Capturing chunks of 10 s', () => capture({ chunkDuration: 10 }), (node) => node.run(480_000)],
  ['Building a player', player],
  [
    '`write` of a minute, `end` and `clear`',
    player,
    (node) => Promise.all([node.write(MINUTE), node.end(), second(node), node.clear()]),
  ],
];

const rows = [];
for (const [name, create, act] of JOBS) {
  const longest = [];
  // The best of several runs counts, because the operating system's pauses are longer than these tasks.
  for (let round = 0; round < roundsOf(7); round++) {
    times = [];
    const node = await create();
    if (act) {
      second(node);
      times = [];
      await act(node);
    }
    longest.push(Math.max(...times));
    node.dispose();
  }
  rows.push([name, longest[0], Math.min(...longest), ...atMost(Math.min(...longest) / QUANTUM, 0.1)]);
}
printTable(
  'The longest task on the audio thread',
  ['Command', 'First time, µs', 'Best of 7, µs', 'Of a quantum', 'Target'],
  rows,
);
