import { defineConfig } from 'vitest/config';
import { embed } from './tools/embed.js';

export default defineConfig({
  plugins: [embed({ emitWorklet: true })],
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      entry: {
        index: 'src/index.ts',
        dsp: 'src/dsp/index.ts',
        analysis: 'src/analysis/index.ts',
        io: 'src/io/index.ts',
      },
      formats: ['es'],
    },
    rolldownOptions: {
      checks: { pluginTimings: false },
      // fft.js is CommonJS, which a plain module page cannot import, so it is bundled.
      output: { minify: true, chunkFileNames: 'shared-[hash].js' },
    },
  },
  test: { include: ['test/unit/**/*.test.ts'], testTimeout: 120_000 },
});
