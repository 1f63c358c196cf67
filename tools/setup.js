/** Installs the dependencies if they are missing or out of date, so that a fresh clone needs no other command. */
import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './entries.js';

const installed = join(ROOT, 'node_modules/.package-lock.json');
if (!existsSync(installed) || statSync(installed).mtimeMs + 2000 < statSync(join(ROOT, 'package-lock.json')).mtimeMs) {
  console.error('Installing the dependencies with npm ci. This can take a minute.');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd: ROOT, stdio: 'inherit' });
}
