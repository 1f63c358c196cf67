/** Runs each section of the benchmark for one short round, so that a broken section is noticed. No time is asserted. */
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT } from '../../tools/entries.js';
import { SECTIONS } from '../bench/support/sections.js';

const folder = join(ROOT, 'test/bench');

test('every script of the benchmark is one of its sections', () => {
  const scripts = readdirSync(folder, { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('.js') && !/^(support\/|index\.js|compare\.js|fit\.js)/.test(file));
  expect(scripts.sort()).toEqual(SECTIONS.map((section) => `${section}.js`).sort());
});

test.each(SECTIONS)('the section %s prints its table', async (section) => {
  const env = { ...process.env, QUICK: 'yes' };
  const { stdout } = await promisify(execFile)(process.execPath, [join(folder, 'index.js'), section], { env });
  // A native peer may be missing from the machine.
  expect(stdout).toMatch(section.startsWith('native/') ? /\| --- \||Skipping/ : /\| --- \|/);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
