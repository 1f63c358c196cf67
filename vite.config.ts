import { defineConfig } from 'vite';
import { embed } from './tools/embed.js';
import { ENTRIES } from './tools/entries.js';

export default defineConfig({
  plugins: [embed({ emitWorklet: true })],
  build: {
    target: 'es2022',
    minify: false,
    lib: { entry: ENTRIES, formats: ['es'] },
    rolldownOptions: {
      checks: { pluginTimings: false },
      // fft.js is CommonJS, which a plain module page cannot import, so it is bundled.
      output: { minify: true, chunkFileNames: 'shared-[hash].js' },
    },
  },
});
