/** `vite build` makes the package in `dist`. The demo has a configuration of its own. */
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig, type EnvironmentOptions, type Rolldown } from 'vite';
import { compileAll, embed, workletFile } from './tools/embed.js';
import { ENTRIES, ROOT } from './tools/entries.js';

const DIST = join(ROOT, 'dist');
const PLUGIN = join(ROOT, 'src/wam/index.ts');

function bundle(entry: string | Record<string, string>, output: Rolldown.OutputOptions): EnvironmentOptions {
  return {
    consumer: 'client',
    build: { lib: { entry }, rolldownOptions: { checks: { pluginTimings: false }, output: [output] } },
  };
}

/** Writes one output file for each source file, so that any bundler can leave out the unused ones. */
const MODULES: Rolldown.OutputOptions = {
  preserveModules: true,
  preserveModulesRoot: join(ROOT, 'src'),
  // fft.js is CommonJS, which a browser cannot import, so it is included in the build. It goes into `embedded`, because
  // npm does not pack a folder named `node_modules`.
  entryFileNames: ({ name }) =>
    `${/node_modules|_virtual/.test(name) ? `embedded/${name.split(/[/_:]/).at(-1)}` : name}.js`,
};

/** workerd cannot compile WebAssembly from bytes, so its entries import the kernels as `.wasm` files. */
async function writeWorkerdEntries(): Promise<void> {
  const folder = join(DIST, 'workerd');
  mkdirSync(folder);
  for (const [precision, bytes] of Object.entries<Uint8Array>(await compileAll()))
    writeFileSync(join(folder, `${precision}.wasm`), bytes);
  const kernels = `import { provideModules } from '../kernels/simd/module.js';
import double from './double.wasm';
import single from './single.wasm';

provideModules({ single, double });
`;
  for (const entry of ['index', 'dsp', 'measure'])
    writeFileSync(join(folder, `${entry}.js`), `${kernels}export * from '../${entry}.js';\n`);
}

/**
 * Plugin hosts look for `descriptor.json` beside the plugin's module. Some hosts also require that module to be named
 * `index.js`, in a folder of its own.
 */
function writePluginFiles(): void {
  const read = (file: string): object => JSON.parse(readFileSync(join(ROOT, file), 'utf8'));
  const { version } = read('package.json') as { version: string };
  mkdirSync(join(DIST, 'wam'));
  writeFileSync(join(DIST, 'wam/index.js'), readFileSync(join(DIST, 'wam.js'), 'utf8').replace(/^\/\/# source.*/m, ''));
  for (const folder of [DIST, join(DIST, 'wam')]) {
    writeFileSync(
      join(folder, 'descriptor.json'),
      JSON.stringify({ ...read('src/wam/descriptor.json'), version }, null, 2),
    );
    cpSync(join(ROOT, 'src/wam/thumbnail.svg'), join(folder, 'thumbnail.svg'));
  }
}

async function writeOtherFiles(): Promise<void> {
  const worklet = await workletFile();
  for (const folder of [DIST, join(DIST, 'cjs')]) {
    writeFileSync(join(folder, 'worklet.js'), worklet);
    writeFileSync(join(folder, 'worklet.d.ts'), 'export {};\n');
  }
  execSync(join(ROOT, 'node_modules/.bin/tsc'), { cwd: ROOT, stdio: 'inherit' });
  // The CommonJS build gets a copy of the declarations. TypeScript treats them as CommonJS because of this
  // package.json.
  cpSync(join(DIST, 'types'), join(DIST, 'cjs/types'), { recursive: true });
  writeFileSync(join(DIST, 'cjs/package.json'), '{ "type": "commonjs", "sideEffects": ["./worklet.js"] }\n');
}

export default defineConfig({
  logLevel: 'warn',
  plugins: [embed()],
  build: { target: 'es2022', minify: false, sourcemap: true, emptyOutDir: false },
  environments: {
    client: bundle(
      { ...ENTRIES, 'kernels/simd/module': join(ROOT, 'src/kernels/simd/module.ts') },
      { ...MODULES, format: 'es' },
    ),
    commonJs: bundle(
      { ...ENTRIES, wam: PLUGIN },
      { ...MODULES, format: 'cjs', dir: join(DIST, 'cjs'), exports: 'named', esModule: true },
    ),
    // A host loads the plugin from one URL, so the plugin is a single file.
    plugin: bundle(PLUGIN, { format: 'es', codeSplitting: false, entryFileNames: 'wam.js' }),
    oneFile: bundle(join(ROOT, 'tools/one-file.js'), { format: 'es', minify: true, entryFileNames: 'binfold.min.js' }),
  },
  builder: {
    async buildApp(builder) {
      rmSync(DIST, { recursive: true, force: true });
      for (const environment of Object.values(builder.environments)) await builder.build(environment);
      writePluginFiles();
      await writeWorkerdEntries();
      await writeOtherFiles();
    },
  },
});
