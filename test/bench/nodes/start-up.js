/** A page's first capture, beside an empty worklet. Each try has a browser of its own, so that nothing is compiled yet. */
import { openPages } from '../../support/pages.js';
import { ensureBrowsers } from '../../support/programs.js';
import { atMost, printTable, REPEATS, roundsOf } from '../support/timing.js';

/** Runs in the page. Returns the time until the node is ready, and the longest task on the main thread in that time. */
async function firstReady({ createCaptureNode, live, sleep }, job) {
  const context = await live({ sampleRate: 44100 });
  const source =
    "registerProcessor('empty', class extends AudioWorkletProcessor { sent = this.port.postMessage(0); process() { return true; } })";
  await sleep(700);
  const start = performance.now();
  let [longest, last] = [0, start];
  const tick = () => {
    [longest, last] = [Math.max(longest, performance.now() - last), performance.now()];
  };
  const timer = setInterval(tick);
  if (job === 'empty') {
    await context.audioWorklet.addModule(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
    await new Promise((onmessage) => Object.assign(new AudioWorkletNode(context, 'empty').port, { onmessage }));
  } else {
    await createCaptureNode(context, { sampleRate: 16000, format: 'int16', phase: job });
  }
  tick();
  clearInterval(timer);
  return [last - start, longest];
}

ensureBrowsers(['chromium']);
const tries = { empty: [], linear: [], minimum: [] };
for (let round = 0; round < roundsOf(7 * REPEATS); round++) {
  for (const [job, results] of Object.entries(tries)) {
    const pages = await openPages('chromium');
    results.push(await pages.run(firstReady, job).finally(pages.close));
  }
}
const median = (job, column) =>
  tries[job].map((result) => result[column]).sort((a, b) => a - b)[tries[job].length >> 1];
const empty = median('empty', 0);
printTable(
  "A page's first capture, 44.1→16 kHz, beside an empty worklet: medians",
  ['Phase', 'Ready, ms', 'Empty, ms', 'Ratio', 'Target', 'Longest task, ms', 'Over empty', 'Target'],
  ['linear', 'minimum'].map((phase) => {
    const [ready, longest] = [median(phase, 0), median(phase, 1)];
    return [phase, ready, empty, ...atMost(ready / empty, 3), longest, ...atMost(longest / empty, 1.2)];
  }),
);
