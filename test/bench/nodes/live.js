import { openPages } from '../../support/pages.js';
import { ensureBrowsers } from '../../support/programs.js';
import { IS_QUICK, printTable } from '../support/timing.js';

/**
 * Runs in the page. Times the interval from a factory's call in a new context until the page is notified of the first
 * sound.
 */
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

/**
 * Runs in the page. Measures how the page and the audio are disturbed when a playing reverb gets a 10 s stereo
 * response.
 */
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

/** Each measurement gets a new browser, so that no code is compiled beforehand. */
async function inNewBrowser(action) {
  const pages = await openPages('chromium');
  return action(pages).finally(pages.close);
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
const changes = [];
for (const rate of IS_QUICK ? [44100] : [48000, 44100])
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
