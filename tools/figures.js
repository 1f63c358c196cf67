/** Draws the manual's plots and screenshot. */
import { execSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { convolve, planResampler } from '../dist/dsp.js';
import { designCorrection, frequencyResponse } from '../dist/measure.js';
import { launch } from '../test/support/browsers.js';
import { ensureBrowsers } from '../test/support/programs.js';
import { serve } from '../test/support/server.js';
import { ROOT } from './entries.js';

const text = (left, top, words, attributes = 'text-anchor="middle"') =>
  `<text x="${left}" y="${top}" ${attributes}>${words}</text>`;
const line = (path, colour) => `<path d="${path}" fill="none" stroke="${colour}" stroke-width="2"/>`;

/** Writes an SVG file into `docs`. Each axis has a `label`, its `ticks`, and a function `place` from value to coordinate. */
function writePlot(name, across, up, content) {
  const plot = [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 340" width="640" font-family="sans-serif" font-size="13" fill="#1b2230">',
    '<rect width="640" height="340" fill="#fff"/>',
    ...across.ticks.map(
      (tick) => `<path d="M${across.place(tick)} 20V290" stroke="#e3e6eb"/>${text(across.place(tick), 308, tick)}`,
    ),
    ...up.ticks.map(
      (tick) =>
        `<path d="M60 ${up.place(tick)}H530" stroke="#e3e6eb"/>${text(52, up.place(tick) + 4, tick, 'text-anchor="end"')}`,
    ),
    text(295, 330, across.label),
    text(-155, 20, up.label, 'text-anchor="middle" transform="rotate(-90)"'),
    ...content,
    '</svg>\n',
  ];
  writeFileSync(join(ROOT, 'docs', name), plot.join('\n'));
}

/** Returns the `place` function of a logarithmic axis that starts at `start` and is `length` pixels long. */
const logarithmic = (least, most, start, length) => (value) =>
  Math.round(10 * (start + (length * Math.log(value / least)) / Math.log(most / least))) / 10;

/** Plots the cost of each method against its latency, for resampling from 48 to 16 kHz. */
function drawCost() {
  const colours = {
    direct: '#5a6475',
    'polyphase-fft': '#3563d4',
    'overlap-add': '#c2570c',
    'overlap-save': '#0b7a75',
  };
  const [x, y] = [logarithmic(5, 200, 60, 470), logarithmic(1, 20, 290, -270)];
  const budgets = Array.from({ length: 120 }, (_, step) => 0.0058 * (200 / 5.8) ** (step / 119));
  const curves = Object.entries(colours).flatMap(([method, colour]) => {
    const plans = budgets.map((latencyBudget) =>
      planResampler({ inputRate: 48000, outputRate: 16000, method, latencyBudget }),
    );
    const steps = new Set(plans.map(({ latency, cost }) => `H${x(1000 * latency)}V${y(cost)}`));
    const start = `M${x(1000 * plans[0].latency)} ${y(plans[0].cost)}`;
    return [
      line(`${start}${[...steps].join('')}H530`, colour),
      text(538, y(plans.at(-1).cost) + 4, method, `fill="${colour}"`),
    ];
  });
  const across = { label: 'Latency (ms)', ticks: [5, 10, 20, 50, 100, 200], place: x };
  writePlot('cost.svg', across, { label: 'Estimated ns per input frame', ticks: [1, 2, 5, 10, 20], place: y }, curves);
}

/** Plots the demo's simulated room before and after the correction that the manual describes. */
async function drawCorrection() {
  const { code } = transformSync(readFileSync(join(ROOT, 'demo/views/measure/room.ts'), 'utf8'), { loader: 'ts' });
  const { createRoom } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const [sampleRate, x, y] = [48000, logarithmic(20, 2000, 60, 470), (gain) => Math.round(155 - 15 * gain)];
  const response = createRoom(sampleRate).map((tap) => 2 * tap);
  const corrected = convolve(response, designCorrection({ response, sampleRate, band: [40, 500] }));
  const curves = [
    ['corrected', corrected, '#0b7a75'],
    ['measured', response, '#c2570c'],
  ].flatMap(([name, taps, colour], index) => {
    const points = frequencyResponse(taps, { sampleRate, smoothing: 1 / 6 }).filter(([at]) => at >= 20 && at <= 2000);
    return [
      line(`M${points.map(([at, gain]) => `${x(at)} ${y(gain)}`).join('L')}`, colour),
      text(538, 170 - 20 * index, name, `fill="${colour}"`),
    ];
  });
  const across = { label: 'Frequency (Hz)', ticks: [20, 50, 100, 200, 500, 1000, 2000], place: x };
  writePlot(
    'correction.svg',
    across,
    { label: 'Level (dB), in sixths of an octave', ticks: [-9, -6, -3, 0, 3, 6, 9], place: y },
    curves,
  );
}

/** Takes the screenshot of the demo as it first appears, before any click. */
async function drawDemo() {
  ensureBrowsers(['chromium']);
  execSync('npm run build:demo', { cwd: ROOT });
  const site = await serve({ '/': join(ROOT, 'dist-demo') });
  const browser = await launch('chromium', { autoplay: false });
  const page = await browser.open(site.url, { viewport: { width: 1200, height: 800 } });
  // The wait comes first, because the browser counts any script from here as a gesture and may start the audio.
  await page.waitForTimeout(6000);
  await page.waitForSelector('#main[aria-busy=false]:has(#cost .uplot:not(.outdated))');
  await page.screenshot({ path: join(ROOT, 'docs/demo.png'), fullPage: true });
  await browser.close();
  site.close();
}

drawCost();
await drawCorrection();
await drawDemo();
