import { openPages } from '../../support/pages.js';
import { ensureBrowsers } from '../../support/programs.js';
import { atLeast, check, IS_QUICK, printTable, roundsOf } from '../support/timing.js';

/** Runs in the page. Times an offline render of one minute with our node, with the native node, and with no filter. */
async function timeRenders(
  { createFilterNode, bufferOf, errorDb, noise, offline, play, render, reverb },
  { tapCount, rounds, seconds },
) {
  const [buffer, signal] = [bufferOf([reverb(tapCount)], 48000), noise(48000)];
  const makers = [
    (context) => createFilterNode(context, { taps: buffer, channels: 1 }),
    (context) => new ConvolverNode(context, { buffer, disableNormalization: true }),
    (context) => new GainNode(context),
  ];
  const [times, outputs] = [makers.map(() => Infinity), []];
  for (let round = 0; round < rounds; round++) {
    for (const [index, make] of makers.entries()) {
      const context = offline(seconds * 48000);
      const node = await make(context);
      play(context, [signal], { loop: true }).connect(node).connect(context.destination);
      const start = performance.now();
      [outputs[index]] = await render(context);
      times[index] = Math.min(times[index], (1e6 * (performance.now() - start)) / context.length);
      node.dispose?.();
    }
  }
  return { times, error: errorDb(outputs[0], outputs[1]) };
}

for (const name of IS_QUICK ? ['chromium'] : ['chromium', 'firefox']) {
  ensureBrowsers([name]);
  const pages = await openPages(name);
  const rows = [];
  try {
    for (const [tapCount, target] of [
      [4096, 1],
      [48_000, 2],
      [240_000, 6],
      [480_000, 12],
    ]) {
      const { times, error } = await pages.run(timeRenders, {
        tapCount,
        rounds: roundsOf(5),
        seconds: IS_QUICK ? 1 : 60,
      });
      check(error < -110, `a difference of ${error} dB`);
      rows.push([tapCount, ...times, ...atLeast(times[1] / times[0], target).slice(0, name === 'chromium' ? 2 : 1)]);
    }
  } finally {
    await pages.close();
  }
  const headings = ['Taps', 'binfold, ns', 'ConvolverNode, ns', 'A GainNode, ns', 'Times faster', 'Target'];
  printTable(`A whole offline render in ${name} ${pages.browser.version}`, headings.slice(0, rows[0].length), rows);
}
