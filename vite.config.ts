/** `vite build` makes the package in `dist`. The demo has a configuration of its own. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig, type EnvironmentOptions, type Rolldown } from 'vite';
import { fftAsModule } from './tools/bundle-worklet.js';
import { embed } from './tools/embed.js';
import { ENTRIES, ROOT } from './tools/entries.js';
import { DIST, writePackageFiles } from './tools/package-files.js';

const PLUGIN = join(ROOT, 'src/wam/index.ts');

/**
 * Returns the Vite configuration for one output of the build. The TSDoc is left out of the JavaScript, because the type
 * declarations already contain it.
 */
function bundle(
  entry: string | Record<string, string>,
  output: Rolldown.OutputOptions,
  sourcemap = false,
): EnvironmentOptions {
  return {
    consumer: 'client',
    build: {
      lib: { entry },
      rolldownOptions: { checks: { pluginTimings: false }, output: [{ comments: { jsdoc: false }, ...output }] },
      sourcemap,
    },
  };
}

/** Returns a bundler rule that puts every module that all of `entries` import, even indirectly, into one file. */
function sharedBy(name: string, ...entries: string[]): Rolldown.CodeSplittingGroup {
  return {
    name(module, context) {
      const users = new Set(context.getModuleInfo(module)?.importers);
      for (const user of users)
        for (const importer of context.getModuleInfo(user)?.importers ?? []) users.add(importer);
      return entries.every((entry) => users.has(entry)) ? name : undefined;
    },
  };
}

export default defineConfig({
  logLevel: 'warn',
  plugins: [embed(), fftAsModule],
  build: { target: 'es2022', minify: false, emptyOutDir: false },
  environments: {
    // Bundlers get one module for each source file, so that they can leave out the unused ones.
    client: bundle(
      { ...ENTRIES, 'kernels/simd/module': join(ROOT, 'src/kernels/simd/module.ts') },
      {
        format: 'es',
        preserveModules: true,
        preserveModulesRoot: join(ROOT, 'src'),
        // fft.js is CommonJS, which a browser cannot import, so it is included in the build. It goes into `embedded`,
        // because npm does not pack a folder named `node_modules`.
        entryFileNames: ({ name }) =>
          `${/node_modules|_virtual/.test(name) ? `embedded/${name.split(/[/_:]/).at(-1)}` : name}.js`,
      },
    ),
    // Node gets a few bundled files, with source maps for its stack traces. `import` and `require` both load these files,
    // so a program that uses both has only one copy of the caches and the WebAssembly heap.
    commonJs: bundle(
      { ...ENTRIES, wam: PLUGIN },
      {
        format: 'cjs',
        dir: join(DIST, 'cjs'),
        entryFileNames: '[name].js',
        chunkFileNames: 'shared-[hash].js',
        // Node takes about a millisecond to load a file, so `binfold/dsp` imports only two: `base` and `engine`.
        // `require('binfold/io')` needs `base`, but not `engine`.
        codeSplitting: { groups: [sharedBy('base', ENTRIES.dsp, ENTRIES.io), sharedBy('engine', ENTRIES.dsp)] },
        exports: 'named',
        esModule: true,
        sourcemapExcludeSources: true,
      },
      true,
    ),
    // A Web Audio Modules host loads binfold's plugin from one URL, so the plugin is a single file.
    plugin: bundle(PLUGIN, { format: 'es', codeSplitting: false, entryFileNames: 'wam.js' }),
    oneFile: bundle(join(ROOT, 'tools/one-file.js'), { format: 'es', minify: true, entryFileNames: 'binfold.min.js' }),
  },
  builder: {
    async buildApp(builder) {
      rmSync(DIST, { recursive: true, force: true });
      for (const environment of Object.values(builder.environments)) await builder.build(environment);
      await writePackageFiles();
    },
  },
});
