import { defineConfig } from 'vite';
import { embed } from '../tools/embed.js';
import { ALIASES } from '../tools/entries.js';

export default defineConfig({
  // Relative, so that the built folder may be served from anywhere.
  base: './',
  plugins: [embed()],
  resolve: { alias: ALIASES },
  build: { outDir: '../dist-demo', emptyOutDir: true, rolldownOptions: { checks: { pluginTimings: false } } },
});
