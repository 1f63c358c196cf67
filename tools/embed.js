/**
 * The Vite plugin that embeds the WebAssembly, the worklet's scripts and the precomputed plans, so that users copy no
 * file.
 */
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleWorklet, KERNELS, wrapScript } from './bundle-worklet.js';
import { ROOT } from './entries.js';
import { PRECOMPUTED, precomputedModule } from './precompute.js';

/** Compiling the kernels takes several seconds, so every build and test run shares the results in this folder. */
const CACHE = join(ROOT, 'node_modules/.cache/binfold');
const COMPILER = ['tools/compile-kernels.js', 'node_modules/assemblyscript/package.json'].map((file) =>
  join(ROOT, file),
);
const KERNEL_FOLDER = join(ROOT, 'src/kernels/simd/assembly');

const kernelFiles = () => readdirSync(KERNEL_FOLDER).map((name) => join(KERNEL_FOLDER, name));

/** Returns the WebAssembly module for one sample type. It is compiled only if the kernels or the compiler have changed. */
async function compileCached(sampleType) {
  const hash = createHash('sha256');
  for (const file of [...kernelFiles(), ...COMPILER]) hash.update(readFileSync(file));
  const file = join(CACHE, `${hash.digest('hex')}-${sampleType}.wasm`);
  if (!existsSync(file)) {
    // Loading the compiler is slow too, so it is imported only when it is needed.
    const { compileKernels } = await import('./compile-kernels.js');
    // The file is renamed into place, so that a parallel build never reads half of it.
    const draft = `${file}.${randomUUID()}`;
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(draft, await compileKernels(KERNEL_FOLDER, sampleType));
    renameSync(draft, file);
  }
  return readFileSync(file);
}

/** Returns the bytes of the WebAssembly modules for single and double precision. */
export async function compileAll() {
  return { single: await compileCached('f32'), double: await compileCached('f64') };
}

/** Encodes bytes as text. `decodeBytes` in `src/kernels/simd/module.ts` describes the encoding. */
function encodeBytes(bytes) {
  const prefixOf = (byte) => (byte < 43 ? '' : String.fromCharCode(96 + Math.floor(byte / 43)));
  return Array.from(bytes, (byte) => prefixOf(byte) + String.fromCharCode(48 + (byte % 43))).join('');
}

async function encodeAll() {
  const { single, double } = await compileAll();
  return { single: encodeBytes(single), double: encodeBytes(double) };
}

const kernelScript = (single, double, stamp) =>
  wrapScript(KERNELS, `exports.single="${single}";exports.double="${double}"`, stamp);

/** Returns all processors as one script, for pages that do not allow `blob:` URLs. */
export async function workletFile() {
  const { single, double } = await encodeAll();
  const { scripts, needs, stamp } = await bundleWorklet(single + double);
  scripts.set(KERNELS, kernelScript(single, double, stamp));
  return [...new Set(Object.values(needs).flat())].map((name) => scripts.get(name)).join('\n');
}

function workletModule({ scripts, needs, stamp }) {
  const names = [KERNELS, ...scripts.keys()];
  const [start, middle, end] = kernelScript('@@', '@@', stamp)
    .split('@@')
    .map((text) => JSON.stringify(text));
  return [
    `import { single, double } from '${KERNELS}';`,
    `const script0 = /* @__PURE__ */ ${start}.concat(single, ${middle}, double, ${end});`,
    ...[...scripts.values()].map((text, index) => `const script${index + 1} = ${JSON.stringify(text)};`),
    ...Object.entries(needs).map(
      ([processor, files]) => `export const ${processor} = [${files.map((file) => `script${names.indexOf(file)}`)}];`,
    ),
    `export const build = '${stamp}';`,
  ].join('\n');
}

export function embed() {
  return {
    name: 'binfold-embed',
    resolveId: (id) => (id.startsWith('virtual:') ? `\0${id}` : undefined),
    async load(id) {
      if (!id.startsWith('\0virtual:')) return;
      if (id === `\0${PRECOMPUTED}`) {
        const { code, files } = await precomputedModule([embed()]);
        for (const file of files) this.addWatchFile(file);
        return code;
      }
      const { single, double } = await encodeAll();
      for (const file of kernelFiles()) this.addWatchFile(file);
      if (id === `\0${KERNELS}`) return `export const single = '${single}', double = '${double}';`;
      const worklet = await bundleWorklet(single + double);
      for (const file of worklet.files) this.addWatchFile(file);
      return workletModule(worklet);
    },
  };
}
