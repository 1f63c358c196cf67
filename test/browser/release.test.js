/** Programs written against a release keep working: they compile against the built types, and run on the built package. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

const folder = join(ROOT, 'test/release');
const bundle = (name) =>
  buildSync({ entryPoints: [join(folder, `${name}.ts`)], bundle: true, format: 'esm', write: false }).outputFiles[0]
    .text;
const routes = {
  '/first.js': bundle('first'),
  '/second.js': bundle('second'),
  '/third.js': bundle('third'),
  '/sdk.js': readFileSync(join(ROOT, 'node_modules/@webaudiomodules/sdk/dist/index.js')),
};

test('the released programs pass the type checker', () => {
  const { stdout, status } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: folder, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes });

  test.each([
    ['first', 'main', 67],
    ['first', 'withoutWebAssembly', 2],
    ['second', 'main', 28],
    ['third', 'main', 29],
    ['third', 'live', 2],
  ])("the %s release's program runs: %s", async (release, part, checks) => {
    const findings = await run(
      async ({ freezeTimers, importExample }, [file, name]) => {
        if (name !== 'live') freezeTimers();
        const program = await importExample(
          file,
          name === 'withoutWebAssembly' ? { WebAssembly: undefined } : await importExample('sdk'),
        );
        await program[name]();
        return Object.entries(program.findings);
      },
      [release, part],
    );
    expect(findings.filter(([, finding]) => finding !== true)).toEqual([]);
    expect(findings.length).toBe(checks);
  });
});
