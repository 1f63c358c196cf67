/** The pages of the manual, and the code that is printed in them. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { ROOT } from '../../tools/entries.js';

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

/** Each block has the name from the comment above it, or else a name made from its position. */
const BLOCKS = PAGES.flatMap((page) =>
  [...readPage(page).matchAll(/(## `\w+`\n\n)?(?:<!-- example: (\S+) -->\n)?```([tj]s)\n(.*?)```/gs)].map(
    ([, heading, name, language, code], index) => ({
      name: name ?? `${page.replace(/\W/g, '-')}-${index}`,
      isSignature: heading !== undefined && code.startsWith('function '),
      language,
      code,
    }),
  ),
);

/** The blocks in the reference that declare a function. */
export const SIGNATURES = BLOCKS.filter(({ isSignature }) => isSignature);

/** All other blocks, as they are printed. */
export const PROGRAMS = BLOCKS.filter(({ isSignature }) => !isSignature);

/** The programs as JavaScript, by name. The getters keep a mistake in one example from failing the tests of the others. */
export const EXAMPLES = Object.defineProperties(
  {},
  Object.fromEntries(
    PROGRAMS.map(({ name, code }) => [name, { get: () => transformSync(code, { loader: 'ts' }).code }]),
  ),
);

/** Bundles an example, followed by the code in `more`. The bundle also exports `names` from the example. */
export function bundleExample(name, names = '', more = '', options = {}) {
  const stdin = { contents: `${EXAMPLES[name]}\n${more}\nexport { ${names} };`, resolveDir: ROOT };
  return buildSync({ stdin, bundle: true, format: 'esm', write: false, ...options }).outputFiles[0].text;
}
