/** Programs written against a release keep working: they compile against the built types, and run on the built package. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';
import { BROWSERS } from '../support/programs.js';
import { usePages } from '../support/suite.js';

const folder = join(ROOT, 'test/release');
const [{ text }] = buildSync({
  entryPoints: [join(folder, 'first.ts')],
  bundle: true,
  format: 'esm',
  write: false,
}).outputFiles;

test('the released programs pass the type checker', () => {
  const { stdout, status } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: folder, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});

describe.each(BROWSERS)('in %s', (browser) => {
  const { run } = usePages(browser, { routes: { '/first.js': text } });

  test.each([
    ['main', 67],
    ['withoutWebAssembly', 2],
  ])("the first release's program runs: %s", async (part, checks) => {
    const findings = await run(async ({ freezeTimers, importExample }, name) => {
      freezeTimers();
      const program = await importExample('first', name === 'main' ? {} : { WebAssembly: undefined });
      await program[name]();
      return Object.entries(program.findings);
    }, part);
    expect(findings.filter(([, finding]) => finding !== true)).toEqual([]);
    expect(findings.length).toBe(checks);
  });
});
