import { join } from 'node:path';
import { build } from 'vite';
import { embed } from '../../../tools/embed.js';
import { ROOT } from '../../../tools/entries.js';

/** Bundles source files that the package does not export, and imports them as one module. */
export async function importSource(...files) {
  const source = files.map((file) => `export * from ${JSON.stringify(join(ROOT, 'src', file))};`).join('\n');
  const entry = {
    name: 'entry',
    resolveId: (id) => (id.endsWith('internals') ? '\0internals' : undefined),
    load: (id) => (id === '\0internals' ? source : undefined),
  };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'warn',
    plugins: [entry, embed()],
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
