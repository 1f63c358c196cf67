import { openPages } from '../../support/pages.js';
import { ensureBrowsers } from '../../support/programs.js';
import { IS_QUICK, printTable, roundsOf } from '../support/timing.js';

/**
 * Runs in the page. Plays the given number of stereo reverbs, waits one second, and counts the underruns in the next
 * three.
 */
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

async function mostReverbs(native) {
  const pages = await openPages('chromium');
  const holds = async (count) => {
    for (let tries = 0; tries < roundsOf(5); tries++)
      if ((await pages.run(underrunsOf, { count, native })) > 0) return false;
    return true;
  };
  let [most, least] = [0, 4];
  while (await holds(least)) {
    [most, least] = [least, 2 * least];
    if (IS_QUICK) break;
  }
  while (!IS_QUICK && least - most > Math.max(1, most / 8)) {
    const middle = Math.round((most + least) / 2);
    if (await holds(middle)) most = middle;
    else least = middle;
  }
  await pages.close();
  return String(most);
}

ensureBrowsers(['chromium']);
const counts = [await mostReverbs(false), await mostReverbs(true)];
printTable(
  'Stereo 3 s reverbs that play with no underrun, in each of five tries',
  ['binfold', 'ConvolverNode'],
  [counts],
);
