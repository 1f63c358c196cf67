import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as vite from 'vite';
import { expect, test } from 'vitest';
import { bundle, usePacked, writeFiles } from '../support/packed.js';

const { project } = usePacked();
const sizeOf = (names, entry = 'binfold') => gzipSync(bundle(project, `export ${names} from '${entry}';`)).length;

const NODES = ['Capture', 'Player', 'Filter', 'Convolver', 'FilterBank'].map((name) => `create${name}Node`);

// These limits are just above the sizes that the manual states.
test.each([
  [`{ ${NODES[0]} }`, 50],
  [`{ ${NODES.slice(0, 2)} }`, 72],
  [`{ ${NODES} }`, 101],
  ['*', 127],
])('%s is at most %i kB gzipped', (names, kilobytes) => expect(sizeOf(names)).toBeLessThanOrEqual(1000 * kilobytes));

test('the installed package is under 5 MB', () => {
  const files = readdirSync(join(project, 'node_modules/binfold'), { recursive: true, withFileTypes: true });
  const sizes = files.filter((file) => file.isFile()).map((file) => statSync(join(file.parentPath, file.name)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(5e6);
});

test('encodeWav alone is under 4.1 kB gzipped', () => {
  expect(sizeOf('{ encodeWav }', 'binfold/io')).toBeLessThan(4100);
});

test('binfold/dsp leaves the worklet out, and only the plugin has the SDK', () => {
  const texts = ['binfold', 'binfold/dsp', 'binfold/wam'].map((entry) =>
    bundle(project, `export * as all from '${entry}';`),
  );
  expect(texts.map((text) => [/registerProcessor/, /webAudioModules/].map((word) => word.test(text)))).toEqual([
    [true, false],
    [false, false],
    [true, true],
  ]);
});

test('designLowpass alone costs the same in esbuild as in Vite', async () => {
  const main = "import { designLowpass } from 'binfold';\nglobalThis.design = designLowpass;";
  const root = writeFiles(join(project, 'lowpass'), { 'main.js': main });
  const build = { write: false, rolldownOptions: { input: join(root, 'main.js') } };
  const { output } = await vite.build({ root, configFile: false, logLevel: 'error', build });
  const [inEsbuild, inVite] = [bundle(project, main), output[0].code].map((text) => gzipSync(text).length);
  expect(inEsbuild / inVite).toBeLessThan(1.1);
  expect(inEsbuild).toBeLessThan(6700);
});

test('no other entry holds any of binfold/measure, and its arithmetic needs no worklet', () => {
  for (const entry of ['binfold', 'binfold/io'])
    expect(bundle(project, `export * from '${entry}';`)).not.toMatch(/regularization|maxBoost/);
  expect(bundle(project, "export { deconvolve } from 'binfold/measure';")).not.toMatch(/registerProcessor/);
});
