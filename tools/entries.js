import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');

/** The package's entries, by the name of their file in `dist`. */
export const ENTRIES = {
  index: join(ROOT, 'src/index.ts'),
  dsp: join(ROOT, 'src/dsp/index.ts'),
  analysis: join(ROOT, 'src/analysis/index.ts'),
  measure: join(ROOT, 'src/measure/index.ts'),
  io: join(ROOT, 'src/io/index.ts'),
};

/** Lets the demo and the tests import the source as users import the package. */
export const ALIASES = Object.entries(ENTRIES).map(([name, replacement]) => ({
  find: name === 'index' ? /^binfold$/ : `binfold/${name}`,
  replacement,
}));
