import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from '../../tools/entries.js';

export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** The manual's code, by the name in the comment above each block, or by its place. */
export const EXAMPLES = Object.fromEntries(
  PAGES.flatMap((page) =>
    [...readFileSync(join(ROOT, page), 'utf8').matchAll(/(?:<!-- example: (\S+) -->\n)?```js\n(.*?)```/gs)].map(
      ([, name, code], index) => [name ?? `${page.replace(/\W/g, '-')}-${index}`, code],
    ),
  ),
);

/** The example as a bundle, which also exports `names` from it. `more` is code that follows it. */
export function bundleExample(name, names = '', more = '', options = {}) {
  const stdin = { contents: `${EXAMPLES[name]}\n${more}\nexport { ${names} };`, resolveDir: ROOT };
  return buildSync({ stdin, bundle: true, format: 'esm', write: false, ...options }).outputFiles[0].text;
}
