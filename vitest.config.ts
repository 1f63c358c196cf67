import { defineConfig } from 'vitest/config';
import { embed } from './tools/embed.js';
import { ALIASES } from './tools/entries.js';

const limits = { testTimeout: 180_000, hookTimeout: 600_000 };

/** Defines a project that tests the built package. Its files run one at a time, so that live audio has a free core. */
const built = (name: string, groupOrder: number) => ({
  test: {
    ...limits,
    name,
    include: [`test/${name}/*.test.js`],
    globalSetup: 'test/support/prepare.js',
    fileParallelism: false,
    sequence: { groupOrder },
  },
});

export default defineConfig({
  test: {
    projects: [
      {
        plugins: [embed()],
        resolve: { alias: ALIASES },
        test: { ...limits, name: 'unit', include: ['test/unit/**/*.test.js'], setupFiles: 'test/support/seed.js' },
      },
      built('browser', 1),
      built('package', 2),
    ],
  },
});
