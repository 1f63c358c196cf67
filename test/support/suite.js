import { afterAll, beforeAll } from 'vitest';
import { openPages } from './pages.js';

/** Keeps a browser open for the tests of a suite. */
export function usePages(name, options) {
  const suite = { run: (...input) => suite.pages.run(...input) };
  beforeAll(async () => {
    suite.pages = await openPages(name, options);
  });
  afterAll(() => suite.pages?.close());
  return suite;
}
