/** Runs each section in a process of its own, so that none inherits another's compiled code. Arguments pick sections. */
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { SECTIONS } from './support/sections.js';

const chosen = process.argv.length > 2 ? process.argv.slice(2) : SECTIONS;
const unknown = chosen.find((section) => !SECTIONS.includes(section));
if (unknown) throw new Error(`There is no section '${unknown}'. Choose from ${SECTIONS.join(', ')}.`);

console.log(`${cpus().length} cores of ${cpus()[0].model.trim()}, Node ${process.versions.node}`);
for (const section of chosen) {
  execFileSync(process.execPath, ['--expose-gc', join(import.meta.dirname, `${section}.js`)], { stdio: 'inherit' });
}
