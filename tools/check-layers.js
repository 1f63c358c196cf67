/** Fails if a file imports from a layer above its own. The layers are the rows of the table in docs/architecture.md. */
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT } from './entries.js';

const manual = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8');
const layers = [...manual.matchAll(/^\| `((?:src|worklet)[\w/]*)` /gm)].map(([, folder]) => folder);
const AUDIO_THREAD = /^(worklet|src\/runtime)\//;
const MAIN_THREAD = /^src\/(prepare|io|analysis|coefficients|planner|design)\//;

/**
 * Returns the layer of `file`: the index in `layers` of the innermost listed folder that contains the file.
 * `src/index.ts` gets -1, which is the top layer.
 */
function layerOf(file) {
  const [folder] = layers.filter((layer) => file.startsWith(`${layer}/`)).sort((a, b) => b.length - a.length);
  return layers.indexOf(folder);
}

const files = ['src', 'worklet']
  .flatMap((top) => readdirSync(join(ROOT, top), { recursive: true }).map((name) => `${top}/${name}`))
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.ts'));
for (const file of files) {
  const faults = layerOf(file) < 0 && file !== 'src/index.ts' ? ['has no layer'] : [];
  for (const [, path] of readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from |import |import\()'(\.[^']+)'/g)) {
    const target = posix.join(file, '..', path);
    if (layerOf(target) < layerOf(file)) faults.push(`imports ${target}, which is above it`);
    else if (AUDIO_THREAD.test(file) && MAIN_THREAD.test(target)) faults.push(`takes ${target} to the audio thread`);
  }
  for (const fault of faults) console.error(`${file} ${fault}.`);
  if (faults.length > 0) process.exitCode = 1;
}
