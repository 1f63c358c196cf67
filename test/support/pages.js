/** Runs functions in a page that has the built package. */
import { join } from 'node:path';
import { ROOT } from '../../tools/entries.js';
import { launch } from './browsers.js';
import { serve } from './server.js';

const IMPORTS = {
  binfold: '/binfold/index.js',
  'binfold/dsp': '/binfold/dsp.js',
  'binfold/io': '/binfold/io.js',
  'binfold/measure': '/binfold/measure.js',
};
const PAGE = `<!doctype html><link rel="icon" href="data:,"><script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script><script type="module" src="/support/kit.js"></script>`;

/** A page can measure its memory only if it is served with these headers. */
const ISOLATION = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

/**
 * `run(action, input, policy)` calls `action(kit, input)` in a new page. `action` is sent as text, so it cannot use
 * variables from outside its own body.
 */
export async function openPages(name, { routes, isolated, ...options } = {}) {
  const dist = join(ROOT, 'dist');
  const site = await serve(
    {
      '/index.html': PAGE,
      '/binfold/': dist,
      '/copy/': dist,
      '/support/': import.meta.dirname,
      ...routes,
    },
    isolated ? ISOLATION : {},
  );
  const browser = await launch(name, options);
  const pages = {
    site,
    browser,
    errors: [],
    async run(action, input = null, policy = undefined) {
      const page = await browser.open(`${site.url}/${policy ? `?csp=${encodeURIComponent(policy)}` : ''}`);
      try {
        return await page.evaluate(`(${action})(globalThis.kit, ${JSON.stringify(input)})`);
      } finally {
        await page.close();
        pages.errors = page.errors;
      }
    },
    async close() {
      await browser.close();
      site.close();
    },
  };
  return pages;
}
