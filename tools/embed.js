/** The Vite plugin that embeds the WebAssembly and the worklet's scripts, so that users copy no file. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleWorklet, KERNELS, wrapScript } from './bundle-worklet.js';
import { compileKernels, KERNEL_FOLDER } from './compile-kernels.js';

const compiled = new Map();

const kernelFiles = () => readdirSync(KERNEL_FOLDER).map((name) => join(KERNEL_FOLDER, name));

/** Both modules' bytes. */
export async function compileAll() {
  const key = kernelFiles()
    .map((file) => readFileSync(file, 'utf8'))
    .join();
  if (!compiled.has(key))
    compiled.set(key, { single: await compileKernels('f32'), double: await compileKernels('f64') });
  return compiled.get(key);
}

async function encodeAll() {
  const { single, double } = await compileAll();
  return { single: Buffer.from(single).toString('hex'), double: Buffer.from(double).toString('hex') };
}

const kernelScript = (single, double, stamp) =>
  wrapScript(KERNELS, `exports.single="${single}";exports.double="${double}"`, stamp);

/** All processors as one file, for pages that refuse `blob:`. */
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
      const { single, double } = await encodeAll();
      for (const file of kernelFiles()) this.addWatchFile(file);
      if (id === `\0${KERNELS}`) return `export const single = '${single}', double = '${double}';`;
      const worklet = await bundleWorklet(single + double);
      for (const file of worklet.files) this.addWatchFile(file);
      return workletModule(worklet);
    },
  };
}
