/** What `binfold.min.js` holds. */
export * from '../src/index.ts';
export * from '../src/io/index.ts';
