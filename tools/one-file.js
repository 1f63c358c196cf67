/** The entry of `binfold.min.js`, the single-file build for pages without a bundler. */
export * from '../src/index.ts';
export * from '../src/io/index.ts';
