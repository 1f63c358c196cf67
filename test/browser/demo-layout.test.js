/** Checks the layout of each view, and saves screenshots of it in `test-results`. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';
import { useDemo } from './demo-page.js';

const openDemo = useDemo();

/** Runs in the page. Lists the elements that reach beyond their card or plot, and the labels that overlap. */
function findLayoutFaults() {
  const all = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.checkVisibility());
  const box = (element) => element.getBoundingClientRect();
  const sticksOut = (element, container, slack) =>
    box(element).left < box(container).left - slack || box(element).right > box(container).right + slack;
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const labels = all('.handle span, figcaption > :not(:empty), [role=tab]');
  return [
    ...all('.card :is(button, select, textarea, label, .uplot)').filter((each) =>
      sticksOut(each, each.closest('.card'), 0),
    ),
    ...all('.point, .handle').filter((each) => sticksOut(each, each.closest('.u-over'), 8)),
    ...labels.filter((label) => labels.some((other) => other !== label && overlap(box(label), box(other)))),
    ...(document.documentElement.scrollWidth > innerWidth ? [document.body] : []),
  ].map((element) => element.outerHTML.slice(0, 100));
}

const layoutFaults = (page) => expect.poll(() => page.evaluate(findLayoutFaults), { timeout: 10_000 });

test.each([
  [320, 'light'],
  [320, 'dark'],
  [1366, 'light'],
  [1366, 'dark'],
])('every view fits %i px in the %s scheme', async (width, colorScheme) => {
  const kind = colorScheme === 'light' ? 'bandpass' : 'equalizer';
  const speaker = colorScheme === 'light' ? 'small' : 'large';
  const demo = await openDemo(`#resample?filter.kind=${kind}&measure.speaker=${speaker}`, { width, colorScheme });
  const { page, eventually } = demo;
  for (const view of ['resample', 'filter', 'bank', 'measure']) {
    await demo.click(`#tab-${view}`);
    if (view === 'measure') {
      const { y, height } = await page.locator('#sweep').boundingBox();
      expect(y + height, 'the button is on the first screen of a small phone').toBeLessThan(568);
      await demo.click('#sweep');
      await eventually('#reading').toMatch(/^latency/);
    }
    await eventually('#output .strongest').toMatch(/dB near/);
    await page.waitForSelector('.outdated', { state: 'detached' });
    await layoutFaults(page).toEqual([]);
    await page.screenshot({
      path: join(ROOT, `test-results/demo-${view}-${width}-${colorScheme}.png`),
      fullPage: true,
    });
  }
});

test('on a 16 kHz device, every view works and its handles lie inside their plots', async () => {
  const { page, navigate, messages, eventually } = await openDemo('', { sampleRate: 16000 });
  for (const hash of ['#resample', '#filter', '#filter?filter.kind=equalizer', '#bank', '#measure']) {
    await navigate(hash);
    await eventually('#output .strongest').toMatch(/dB near/);
    await layoutFaults(page).toEqual([]);
    expect(await messages()).toEqual([]);
  }
});
