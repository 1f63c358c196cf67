/** Draws the manual's plot and screenshot. */
import { execSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { planResampler } from '../dist/dsp.js';
import { launch } from '../test/support/browsers.js';
import { ensureBrowsers } from '../test/support/programs.js';
import { serve } from '../test/support/server.js';
import { ROOT } from './entries.js';

const COLOURS = { direct: '#5a6475', 'polyphase-fft': '#3563d4', 'overlap-add': '#c2570c', 'overlap-save': '#0b7a75' };
const [LEAST, MOST] = [5, 200];
const x = (milliseconds) => (60 + (470 * Math.log(milliseconds / LEAST)) / Math.log(MOST / LEAST)).toFixed(1);
const y = (cost) => (290 - (270 * Math.log(cost)) / Math.log(20)).toFixed(1);
const text = (left, top, words, attributes = 'text-anchor="middle"') =>
  `<text x="${left}" y="${top}" ${attributes}>${words}</text>`;

function curve([method, colour]) {
  const budgets = Array.from({ length: 120 }, (_, step) => 0.0058 * (MOST / 5.8) ** (step / 119));
  const plans = budgets.map((latencyBudget) =>
    planResampler({ inputRate: 48000, outputRate: 16000, method, latencyBudget }),
  );
  const steps = new Set(plans.map(({ latency, cost }) => `H${x(1000 * latency)}V${y(cost)}`));
  const start = `M${x(1000 * plans[0].latency)} ${y(plans[0].cost)}`;
  return [
    `<path d="${start}${[...steps].join('')}H${x(MOST)}" fill="none" stroke="${colour}" stroke-width="2"/>`,
    text(Number(x(MOST)) + 8, Number(y(plans.at(-1).cost)) + 4, method, `fill="${colour}"`),
  ];
}

const plot = [
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 340" width="640" font-family="sans-serif" font-size="13" fill="#1b2230">',
  '<rect width="640" height="340" fill="#fff"/>',
  ...[5, 10, 20, 50, 100, 200].map(
    (tick) => `<path d="M${x(tick)} 20V290" stroke="#e3e6eb"/>${text(x(tick), 308, tick)}`,
  ),
  ...[1, 2, 5, 10, 20].map(
    (tick) =>
      `<path d="M60 ${y(tick)}H530" stroke="#e3e6eb"/>${text(52, Number(y(tick)) + 4, tick, 'text-anchor="end"')}`,
  ),
  text(295, 330, 'Latency (ms)'),
  text(-155, 20, 'Estimated ns per input frame', 'text-anchor="middle" transform="rotate(-90)"'),
  ...Object.entries(COLOURS).flatMap(curve),
  '</svg>\n',
];
writeFileSync(join(ROOT, 'docs/cost.svg'), plot.join('\n'));

ensureBrowsers(['chromium']);
execSync('npm run build:demo', { cwd: ROOT });
const site = await serve({ '/': join(ROOT, 'dist-demo') });
const browser = await launch('chromium', { autoplay: false });
const page = await browser.open(site.url, { viewport: { width: 1200, height: 800 } });
await page.waitForTimeout(4000);
await page.screenshot({ path: join(ROOT, 'docs/demo.png'), fullPage: true });
await browser.close();
site.close();
