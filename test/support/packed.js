/** Installs the package outside the checkout, as a user would. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll } from 'vitest';
import { ROOT } from '../../tools/entries.js';

export const run = (command, words, cwd) => execFileSync(command, words, { cwd, encoding: 'utf8', stdio: 'pipe' });
export const tool = (name, words, cwd) => run(join(ROOT, 'node_modules/.bin', name), words, cwd);

export function writeFiles(root, files) {
  mkdirSync(root, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(root, name), content);
  return root;
}

export function install(root, source, files = {}) {
  writeFiles(root, { 'package.json': '{ "type": "module" }', ...files });
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], root);
}

/** Every library except binfold is resolved from the checkout's `node_modules`. */
export function bundle(root, contents) {
  const options = { bundle: true, minify: true, format: 'esm', write: false, nodePaths: [join(ROOT, 'node_modules')] };
  return buildSync({ stdin: { contents, resolveDir: root }, ...options }).outputFiles[0].text;
}

/** Creates a temporary project with the packed package installed, for all the tests of one file. */
export function usePacked(files) {
  const folder = mkdtempSync(join(tmpdir(), 'binfold-install-'));
  const packed = { folder, project: join(folder, 'from-tarball') };
  beforeAll(() => {
    run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], ROOT);
    packed.tarball = join(folder, readdirSync(folder)[0]);
    install(packed.project, packed.tarball, files);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return packed;
}
