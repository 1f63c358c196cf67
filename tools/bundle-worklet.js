/**
 * Bundles the processors as scripts. Each processor gets one script, and code that processors share gets further
 * scripts.
 */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, minifySync } from 'vite';
import { ROOT } from './entries.js';

const PROCESSORS = ['capture', 'player', 'filter', 'bank'];
const UNSTAMPED = 'unstamped-build';
export const KERNELS = 'virtual:kernels';

/** A Vite plugin that turns fft.js into an ES module. As CommonJS it would add half a kilobyte of wrappers to each bundle. */
export const fftAsModule = {
  name: 'binfold-fft-as-module',
  transform: {
    filter: { id: /fft\.js[/\\]lib[/\\]fft\.js$/ },
    handler: (code) => ({ code: code.replace('module.exports = FFT;', 'export default FFT;'), map: null }),
  },
};

/**
 * A Vite plugin that removes the real FFT from fft.js. A bundler cannot drop unused methods, and the audio thread runs
 * only the complex FFT.
 */
const withoutRealFft = {
  name: 'binfold-without-real-fft',
  transform: {
    filter: fftAsModule.transform.filter,
    handler: (code) => ({ code: code.replace(/^FFT\.prototype\.\w*[rR]ealTransform.*?^\};/gms, ''), map: null }),
  },
};

/**
 * Wraps a CommonJS module as a script for the worklet. Some hosts cannot import one `blob:` URL from another, so the
 * scripts find each other in a global registry. The registry's key contains the build's `stamp`, which is its version
 * and a hash of its code. Two copies of the package therefore share their processors only if they are the same build.
 */
export function wrapScript(name, code, stamp) {
  const registry = `(globalThis[Symbol.for("binfold-${stamp}")]??={})`;
  // V8 compiles a function in parentheses immediately. Without the parentheses, V8 parses the function twice.
  const script = `${registry}["${name}"]??=(function(require,exports){"use strict";${code}\nreturn exports})(name=>${registry}[name.replace("./","")],{});`;
  return minifySync(name, script).code.trim();
}

/**
 * Replaces the bundler's export getters with assignments, which are smaller and load faster. A getter is needed only if
 * an exported variable is reassigned, and none is.
 */
function withPlainExports(code) {
  const getter = /Object\.defineProperty\(exports,\s*["'`]([\w$]+)["'`],\s*\{[^{}]*\{\s*return ([\w$]+);?\s*\}\s*\}\)/g;
  return code.replace(getter, 'exports.$1=$2');
}

/**
 * `kernels` is the encoded WebAssembly, and is only used to compute the build's stamp. The scripts do not contain the
 * WebAssembly, because the main thread already has a copy that it can pass to the worklet.
 */
export async function bundleWorklet(kernels) {
  const { output } = await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [fftAsModule, withoutRealFft],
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
      output.map(({ fileName, code }) => [
        fileName,
        wrapScript(fileName, withPlainExports(code).replaceAll(UNSTAMPED, stamp), stamp),
      ]),
    ),
    needs: Object.fromEntries(PROCESSORS.map((name) => [name, withImports(`${name}.js`)])),
    files: output.flatMap(({ moduleIds }) => moduleIds).filter((id) => !id.startsWith('\0')),
  };
}
