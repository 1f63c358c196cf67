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
    // Node gets a few bundled files, with source maps for its stack traces.
    commonJs: bundle(
      { ...ENTRIES, wam: PLUGIN },
      {
        format: 'cjs',
        dir: join(DIST, 'cjs'),
        entryFileNames: '[name].js',
        chunkFileNames: 'shared-[hash].js',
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
