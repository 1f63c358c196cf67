import { defineConfig } from 'vite';
import { embed } from '../tools/embed.js';
import { ALIASES } from '../tools/entries.js';

export default defineConfig({
  // Relative URLs let the built folder be served from any path.
  base: './',
  plugins: [embed()],
  resolve: { alias: ALIASES },
  build: {
    // The demo uses nearly all of the library, including its embedded worklets and WebAssembly.
    chunkSizeWarningLimit: 800,
    outDir: '../dist-demo',
    emptyOutDir: true,
    rolldownOptions: { checks: { pluginTimings: false } },
  },
});
