/**
 * Writes the package files that the bundler does not produce: the entries for Node and for workerd (Cloudflare's
 * runtime), the worklet file, the type declarations, and the files of the Web Audio Modules plugin.
 */
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { compileAll, workletFile } from './embed.js';
import { ENTRIES, ROOT } from './entries.js';

export const DIST = join(ROOT, 'dist');

function write(file, contents) {
  mkdirSync(dirname(join(DIST, file)), { recursive: true });
  writeFileSync(join(DIST, file), contents);
}

/**
 * Writes the files that `import` leads to in Node. They re-export the CommonJS build. `binfold/dsp` has no such file,
 * because it starts several milliseconds sooner if Node imports its CommonJS file directly.
 *
 * If several entries export a name, all take it from the same CommonJS file. Otherwise a program that has `export *`
 * for two entries would lose that name, because JavaScript drops a name that comes from two different modules.
 */
function writeNodeEntries() {
  write('cjs/package.json', '{ "type": "commonjs", "sideEffects": ["./worklet.js"] }\n');
  const namesOf = (entry) => Object.keys(createRequire(import.meta.url)(join(DIST, `cjs/${entry}.js`)));
  const owners = new Map(namesOf('dsp').map((name) => [name, 'dsp']));
  for (const entry of Object.keys(ENTRIES).filter((name) => name !== 'dsp')) {
    for (const name of namesOf(entry)) if (!owners.has(name)) owners.set(name, entry);
    const lines = namesOf(entry).map((name) => `export { ${name} } from '../cjs/${owners.get(name)}.js';\n`);
    write(`node/${entry}.js`, lines.join(''));
  }
}

/**
 * workerd cannot compile WebAssembly from bytes, so its entries import the kernels as `.wasm` files. Wrangler and
 * Cloudflare's Vite plugin turn such an import into a compiled module. Plain Vite does not, and would fail to build a
 * static import. The import is therefore dynamic, and the library uses fft.js if the import does not give a compiled
 * module.
 */
async function writeWorkerdEntries() {
  for (const [precision, bytes] of Object.entries(await compileAll())) write(`workerd/${precision}.wasm`, bytes);
  write(
    'workerd/kernels.js',
    `import { provideModules } from '../kernels/simd/module.js';

const load = (file) => file.then((exports) => exports.default, () => undefined);
const [single, double] = await Promise.all([import('./single.wasm'), import('./double.wasm')].map(load));
if (single instanceof WebAssembly.Module) provideModules({ single, double });
`,
  );
  for (const entry of ['index', 'dsp', 'measure'])
    write(`workerd/${entry}.js`, `import './kernels.js';\nexport * from '../${entry}.js';\n`);
}

/**
 * Plugin hosts look for `descriptor.json` beside the plugin's module. Some hosts also require that module to be named
 * `index.js`, in a folder of its own.
 */
function writePluginFiles() {
  const read = (file) => readFileSync(join(ROOT, file), 'utf8');
  const { version } = JSON.parse(read('package.json'));
  const descriptor = JSON.stringify({ ...JSON.parse(read('src/wam/descriptor.json')), version }, null, 2);
  write('wam/index.js', read('dist/wam.js'));
  for (const folder of ['.', 'wam']) {
    write(`${folder}/descriptor.json`, descriptor);
    write(`${folder}/thumbnail.svg`, read('src/wam/thumbnail.svg'));
  }
}

async function writeWorklet() {
  const worklet = await workletFile();
  for (const folder of ['.', 'cjs']) {
    write(`${folder}/worklet.js`, worklet);
    write(`${folder}/worklet.d.ts`, 'export {};\n');
  }
}

/** Deletes the declaration files that no entry imports, directly or indirectly. */
function pruneTypes(folder) {
  const entries = [...Object.values(ENTRIES), join(ROOT, 'src/wam/index.ts')];
  const used = new Set(entries.map((file) => join(folder, relative(join(ROOT, 'src'), file).replace(/ts$/, 'd.ts'))));
  for (const file of used)
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import ?\(?)['"](\.[^'"]+)\.js['"]/g))
      used.add(join(file, '..', `${path}.d.ts`));
  for (const name of readdirSync(folder, { recursive: true }))
    if (name.endsWith('.d.ts') && !used.has(join(folder, name))) rmSync(join(folder, name));
}

/**
 * The declarations go into the CommonJS folder, and the ES entries re-export them. The plugin keeps ES declarations of
 * its own, because a default export has a different type in the two formats.
 */
function writeTypes() {
  const folder = join(DIST, 'types');
  execSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: ROOT, stdio: 'inherit' });
  pruneTypes(folder);
  cpSync(folder, join(DIST, 'cjs/types'), { recursive: true });
  for (const entry of Object.keys(ENTRIES)) {
    const [path, toDist] = entry === 'index' ? ['index', '..'] : [`${entry}/index`, '../..'];
    write(`types/${path}.d.ts`, `export * from '${toDist}/cjs/types/${path}.js';\n`);
  }
  pruneTypes(folder);
}

export async function writePackageFiles() {
  writeNodeEntries();
  await writeWorkerdEntries();
  writePluginFiles();
  await writeWorklet();
  writeTypes();
}
