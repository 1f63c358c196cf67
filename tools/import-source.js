import { join } from 'node:path';
import { build } from 'vite';
import { ROOT } from './entries.js';

/**
 * Bundles modules that the package does not export, and imports them as one module. Each of `files` is a path in `src`,
 * or a virtual module. The Vite `plugins` must supply the virtual modules.
 */
export async function importSource(files, plugins) {
  const source = files
    .map((file) => `export * from ${JSON.stringify(file.startsWith('virtual:') ? file : join(ROOT, 'src', file))};`)
    .join('\n');
  const entry = {
    name: 'entry',
    resolveId: (id) => (id.endsWith('internals') ? '\0internals' : undefined),
    load: (id) => (id === '\0internals' ? source : undefined),
  };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [entry, ...plugins],
    build: {
      write: false,
      minify: false,
      target: 'es2022',
      lib: { entry: 'internals', formats: ['es'] },
      rolldownOptions: { checks: { pluginTimings: false } },
    },
  });
  return import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
}
