import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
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
