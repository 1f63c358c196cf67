/** Bundles the processors as scripts: one for each, and one for each set of modules that several share. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, minifySync } from 'vite';
import { ROOT } from './entries.js';

const PROCESSORS = ['capture', 'player', 'filter', 'bank'];
const UNSTAMPED = 'unstamped-build';
export const KERNELS = 'virtual:kernels';

/**
 * Scripts from `blob:` addresses cannot import each other in every host, so they are CommonJS, and meet in a registry.
 * That is the build's own: two copies of the package share processors if they are equal, and otherwise never meet.
 */
export function wrapScript(name, code, stamp) {
  const registry = `globalThis[Symbol.for("binfold-${stamp}")]??={}`;
  const script = `((modules,run)=>{modules["${name}"]??=run(name=>modules[name.replace("./","")],{})})(${registry},(require,exports)=>{"use strict";${code}\nreturn exports});`;
  return minifySync(name, script).code.trim();
}

/** `kernels` is text that changes when they do. They stay outside, since the main thread has them already. */
export async function bundleWorklet(kernels) {
  const { output } = await build({
    configFile: false,
    logLevel: 'warn',
    define: { BUILD: JSON.stringify(UNSTAMPED) },
    build: {
      write: false,
      target: 'es2022',
      modulePreload: false,
      rolldownOptions: {
        checks: { pluginTimings: false },
        input: Object.fromEntries(PROCESSORS.map((name) => [name, join(ROOT, `worklet/${name}.ts`)])),
        external: [KERNELS],
        output: {
          format: 'cjs',
          entryFileNames: '[name].js',
          chunkFileNames: '_[name].js',
          minifyInternalExports: true,
          externalLiveBindings: false,
        },
      },
    },
  });
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const hash = createHash('sha256').update(kernels + output.map(({ code }) => code).join());
  const stamp = `${version}+${hash.digest('hex').slice(0, 8)}`;
  const chunks = new Map(output.map((chunk) => [chunk.fileName, chunk]));
  const withImports = (name) => [...new Set([...(chunks.get(name)?.imports.flatMap(withImports) ?? []), name])];
  return {
    stamp,
    scripts: new Map(
      output.map(({ fileName, code }) => [fileName, wrapScript(fileName, code.replaceAll(UNSTAMPED, stamp), stamp)]),
    ),
    needs: Object.fromEntries(PROCESSORS.map((name) => [name, withImports(`${name}.js`)])),
    files: output.flatMap(({ moduleIds }) => moduleIds).filter((id) => !id.startsWith('\0')),
  };
}
