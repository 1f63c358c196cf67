/** The Vite plugin that embeds the WebAssembly and the worklet bundle, so that users copy no file. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { compileKernels, KERNEL_FOLDER } from './compile-kernels.js';
import { ROOT } from './entries.js';

/** How the bundle's one function ends. */
const CLOSING = '})();';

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
    // The package says that its modules have no side effects, but these register processors.
    plugins: [
      embed(),
      {
        name: 'effects',
        transform: (code, id) => (id.endsWith('worklet/voice.ts') ? { code, moduleSideEffects: true } : null),
      },
    ],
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
  const parts = code.replaceAll('unstamped-build', stamp).split(/[,;]END_OF_VOICE\(\)[,;]/);
  if (parts.length !== 2 || !code.trimEnd().endsWith(CLOSING)) throw new Error('The worklet cannot be cut in two.');
  return { first: `${parts[0]};`, rest: parts[1], stamp, files: moduleIds.filter((id) => !id.startsWith('\0')) };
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
        const { first, rest, stamp, files } = await bundleWorklet();
        for (const file of files) this.addWatchFile(file);
        if (emitWorklet) {
          this.emitFile({ type: 'asset', fileName: 'worklet.js', source: first + rest });
          this.emitFile({ type: 'asset', fileName: 'worklet.d.ts', source: 'export {};\n' });
        }
        // The kernels are most of the text, and the main thread has them already.
        const names = ['single', 'double'];
        const kernels = await compileAll();
        const pieces = names.reduce(
          (text, name) => text.replace(kernels[name], `", ${name}, "`),
          JSON.stringify(first),
        );
        return `import { ${names} } from 'virtual:kernels';
          const first = [${pieces}];
          export const voice = /* @__PURE__ */ first.concat('${CLOSING}');
          export const all = /* @__PURE__ */ first.concat(${JSON.stringify(rest)});
          export const build = '${stamp}';`;
      }
    },
  };
}
