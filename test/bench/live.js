import { openPages } from '../support/pages.js';
import { ensureBrowsers } from '../support/programs.js';
import { printTable } from './timing.js';

/** Runs in the page: the underruns in three seconds of so many stereo reverbs, after a second to settle. */
async function underrunsOf({ createFilterNode, bufferOf, live, noise, play, reverb, sleep }, { count, native }) {
  const context = await live({ sampleRate: 48000 });
  const buffer = bufferOf([reverb(144_000, 1), reverb(144_000, 2)], 48000);
  const nodes = [];
  while (nodes.length < count)
    nodes.push(native ? new ConvolverNode(context, { buffer }) : await createFilterNode(context, { taps: buffer }));
  const source = play(context, [noise(48000, 1), noise(48000, 2)], { loop: true });
  for (const node of nodes) source.connect(node).connect(context.destination);
  await sleep(2200);
  const before = context.playbackStats.underrunEvents;
  await sleep(3200);
  const events = context.playbackStats.underrunEvents - before;
  await context.close();
  return events;
}

/** Runs in the page: from a factory's call in a new context to the first sound that the page hears of. */
async function startUp(kit, job) {
  const { live, sleep, play, noise, reverb } = kit;
  const context = await live({ sampleRate: 44100 });
  const [signal, taps, analyser] = [
    noise(44100),
    [reverb(132_300, 1), reverb(132_300, 2)],
    new AnalyserNode(context, { fftSize: 2048 }),
  ];
  const source = play(context, [signal], { loop: true });
  await sleep(1500);
  const before = context.playbackStats.underrunEvents;
  const start = performance.now();
  const node = await {
    capture: () => kit.createCaptureNode(context, { sampleRate: 16000 }),
    player: () => kit.createPlayerNode(context, { sampleRate: 24000 }),
    reverb: () => kit.createFilterNode(context, { taps }),
  }[job]();
  const ready = performance.now() - start;
  const [chunks, samples] = [kit.collect(node), new Float32Array(2048)];
  if (job === 'player') node.write(signal);
  else source.connect(node);
  if (job !== 'capture') node.connect(analyser).connect(context.destination);
  while (!samples.some(Boolean) && !chunks.some(({ data }) => data.some(Boolean)))
    await sleep(1).then(() => analyser.getFloatTimeDomainData(samples));
  const sound = performance.now() - start;
  await sleep(2200);
  return [ready, sound, String(context.playbackStats.underrunEvents - before)];
}

/** Runs in the page. A worklet has no fine clock, so the first quanta are timed in a Worker, which starts as cold. */
async function firstQuanta(_, job) {
  const source = `
    import { createFilter, createResampler } from '${location.origin}/binfold/dsp.js';
    import { noise, reverb } from '${location.origin}/support/signals.js';
    const stream = ${job};
    const [input, output] = [noise(128), new Float32Array(4096)];
    postMessage([1, 9, 90, 900, 9000].map((quanta) => {
      const start = performance.now();
      for (let quantum = 0; quantum < quanta; quantum++) stream.processInto(input, output);
      return (1000 * (performance.now() - start)) / quanta;
    }));`;
  const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })), { type: 'module' });
  return new Promise((resolve) => worker.addEventListener('message', ({ data }) => resolve(data)));
}

/** Runs in the page: what replacing a playing reverb with ten seconds of stereo does to the page and the audio. */
async function longChange({ createFilterNode, live, noise, play, reverb, sleep }, sampleRate) {
  const context = await live({ sampleRate: 48000 });
  const taps = { channels: [1, 2].map((seed) => reverb(10 * sampleRate, seed)), sampleRate };
  const node = await createFilterNode(context, { taps: reverb(48000) });
  play(context, [noise(48000)], { loop: true })
    .connect(node)
    .connect(context.destination);
  await sleep(2200);
  const [before, start, { plan }] = [context.playbackStats.underrunEvents, performance.now(), node];
  let [longest, last, ready] = [0, start, 0];
  const timer = setInterval(() => {
    [longest, last] = [Math.max(longest, performance.now() - last), performance.now()];
    if (node.plan === plan) ready = last;
  });
  await node.setTaps(taps);
  const heard = performance.now();
  clearInterval(timer);
  await sleep(2200);
  return [ready - start, heard - ready, longest, String(context.playbackStats.underrunEvents - before)];
}

/** Runs in the page: 32 nodes of two rows of 256 taps, each changed 60 times a second for five seconds. */
async function manyChanges({ createFilterNode, live, noise, play, reverb, sleep }) {
  const context = await live({ sampleRate: 48000 });
  const sets = [1, 3, 5].map((seed) => [reverb(256, seed), reverb(256, seed + 1)]);
  const source = play(context, [noise(48000)], { loop: true });
  const nodes = await Promise.all(Array.from({ length: 32 }, () => createFilterNode(context, { taps: sets[0] })));
  for (const node of nodes) source.connect(node).connect(context.destination);
  let rounds = 0;
  setInterval(() => {
    rounds++;
    for (const node of nodes) void node.setTaps(sets[rounds % 3]);
  }, 16);
  await sleep(2200);
  const [before, first] = [context.playbackStats.underrunEvents, rounds];
  await sleep(5000);
  return [(rounds - first) / 5, String(context.playbackStats.underrunEvents - before)];
}

/** Each gets a browser of its own, so that nothing is compiled beforehand. */
async function inNewBrowser(action) {
  const pages = await openPages('chromium');
  return action(pages).finally(pages.close);
}

async function mostReverbs(pages, native) {
  const holds = async (count) => {
    for (let tries = 0; tries < 5; tries++) if ((await pages.run(underrunsOf, { count, native })) > 0) return false;
    return true;
  };
  let [most, least] = [0, 4];
  for (; await holds(least); least *= 2) most = least;
  while (least - most > Math.max(1, most / 8)) {
    const middle = Math.round((most + least) / 2);
    if (await holds(middle)) most = middle;
    else least = middle;
  }
  return String(most);
}

ensureBrowsers(['chromium']);
const starts = [];
for (const [job, name] of [
  ['capture', 'Capture, 44.1→16 kHz'],
  ['player', 'Player, 24→44.1 kHz'],
  ['reverb', 'Stereo 3 s reverb'],
]) {
  starts.push([name, ...(await inNewBrowser((pages) => pages.run(startUp, job)))]);
}
printTable(
  'Start-up in a running context, worklet load included',
  ['Node', 'Ready, ms', 'First sound, ms', 'Underruns'],
  starts,
);
const colds = [];
for (const [name, job] of [
  ['44.1→16 kHz', 'createResampler({ inputRate: 44100, outputRate: 16000 })'],
  ['144,000 taps', 'createFilter({ taps: reverb(144000) })'],
]) {
  colds.push([name, ...(await inNewBrowser((pages) => pages.run(firstQuanta, job)))]);
}
printTable(
  'Microseconds for each of the first quanta, of the 2,667 that one lasts',
  ['Job', '1st', '2nd to 10th', 'To 100th', 'To 1,000th', 'To 10,000th'],
  colds,
);
const changes = [];
for (const rate of [48000, 44100])
  changes.push([`${rate / 1000} kHz`, ...(await inNewBrowser((pages) => pages.run(longChange, rate)))]);
printTable(
  'Changing to a stereo 10 s response at 48 kHz, while playing',
  ["The response's rate", 'Prepared, ms', 'Then heard in full, ms', "The page's longest stall, ms", 'Underruns'],
  changes,
);
printTable(
  '32 nodes whose taps keep changing',
  ['Changes a second, each', 'Underruns'],
  [await inNewBrowser((pages) => pages.run(manyChanges))],
);
const counts = [
  await inNewBrowser((pages) => mostReverbs(pages, false)),
  await inNewBrowser((pages) => mostReverbs(pages, true)),
];
printTable(
  'Stereo 3 s reverbs that play with no underrun, in each of five tries',
  ['binfold', 'ConvolverNode'],
  [counts],
);
