/** The Vite plugin that embeds the WebAssembly and the worklet bundle, so that users copy no file. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { compileKernels, KERNEL_FOLDER } from './compile-kernels.js';
import { ROOT } from './entries.js';

const compiled = new Map();

const kernelFiles = () => readdirSync(KERNEL_FOLDER).map((name) => join(KERNEL_FOLDER, name));

async function compileAll() {
  const key = kernelFiles()
    .map((file) => readFileSync(file, 'utf8'))
    .join();
  if (!compiled.has(key)) {
    const encode = async (type) => Buffer.from(await compileKernels(type)).toString('hex');
    compiled.set(key, { single: await encode('f32'), double: await encode('f64') });
  }
  return compiled.get(key);
}

async function bundleWorklet() {
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [embed()],
    define: { BUILD: '"unstamped-build"' },
    build: {
      write: false,
      rolldownOptions: { checks: { pluginTimings: false } },
      target: 'es2022',
      lib: { entry: join(ROOT, 'worklet/index.ts'), formats: ['iife'], name: 'binfold' },
    },
  });
  const { code, moduleIds } = output[0];
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const stamp = `${version}+${createHash('sha256').update(code).digest('hex').slice(0, 8)}`;
  return {
    source: code.replaceAll('unstamped-build', stamp),
    stamp,
    files: moduleIds.filter((id) => !id.startsWith('\0')),
  };
}

/** With `emitWorklet`, the bundle is also written as `worklet.js`, for pages that refuse `blob:`. */
export function embed({ emitWorklet = false } = {}) {
  return {
    name: 'binfold-embed',
    resolveId: (id) => (id.startsWith('virtual:') ? `\0${id}` : undefined),
    async load(id) {
      if (id === '\0virtual:kernels') {
        for (const file of kernelFiles()) this.addWatchFile(file);
        const { single, double } = await compileAll();
        return `export const single = '${single}', double = '${double}';`;
      }
      if (id === '\0virtual:worklet') {
        const { source, stamp, files } = await bundleWorklet();
        for (const file of files) this.addWatchFile(file);
        if (emitWorklet) {
          this.emitFile({ type: 'asset', fileName: 'worklet.js', source });
          this.emitFile({ type: 'asset', fileName: 'worklet.d.ts', source: 'export {};\n' });
        }
        // The kernels are most of the text, and the main thread has them already.
        const names = ['single', 'double'];
        const kernels = await compileAll();
        const text = names.reduce(
          (rest, name) => rest.replace(kernels[name], `" + ${name} + "`),
          JSON.stringify(source),
        );
        return `import { ${names} } from 'virtual:kernels'; export const source = ${text}, build = '${stamp}';`;
      }
    },
  };
}
