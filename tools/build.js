/** Writes `dist`. */
import { execSync } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { embed } from './embed.js';
import { ENTRIES, ROOT } from './entries.js';

function bundle(entry, output, plugins = [embed()]) {
  return build({
    root: ROOT,
    configFile: false,
    logLevel: 'warn',
    plugins,
    build: {
      target: 'es2022',
      minify: false,
      sourcemap: true,
      emptyOutDir: false,
      lib: { entry },
      rolldownOptions: { checks: { pluginTimings: false }, output: [output] },
    },
  });
}

/** fft.js is CommonJS, which a plain page cannot import, so it is taken in; and npm packs no folder named node_modules. */
function moduleFile({ name }) {
  return /node_modules|_virtual/.test(name) ? `embedded/${name.split(/[/_:]/).at(-1)}` : name;
}

rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
// A file for each source file keeps stack traces short, and lets any bundler leave out what is not used.
const modules = { preserveModules: true, preserveModulesRoot: join(ROOT, 'src') };
const fileOf = (chunk) => `${moduleFile(chunk)}.js`;
const commonJs = { format: 'cjs', dir: join(ROOT, 'dist/cjs'), exports: 'named', esModule: true };
const wam = join(ROOT, 'src/wam/index.ts');
await bundle(ENTRIES, { ...modules, format: 'es', entryFileNames: fileOf }, [embed({ emitWorklet: true })]);
await bundle({ ...ENTRIES, wam }, { ...modules, ...commonJs, entryFileNames: fileOf }, [embed({ emitWorklet: true })]);
// A host loads the plugin from one address.
await bundle(wam, { format: 'es', codeSplitting: false, entryFileNames: 'wam.js' });
await bundle(join(ROOT, 'tools/one-file.js'), { format: 'es', minify: true, entryFileNames: 'binfold.min.js' });
execSync('tsc', { cwd: ROOT, stdio: 'inherit' });
// The same declarations describe CommonJS, in a folder that says so.
cpSync(join(ROOT, 'dist/types'), join(ROOT, 'dist/cjs/types'), { recursive: true });
writeFileSync(join(ROOT, 'dist/cjs/package.json'), '{ "type": "commonjs", "sideEffects": ["./worklet.js"] }\n');
