import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { ROOT } from '../../tools/entries.js';
import { atMost, printTable } from './support/timing.js';

const rows = [
  ['A capture', "{ createCaptureNode } from 'binfold'", 50],
  ['A capture and a player', "{ createCaptureNode, createPlayerNode } from 'binfold'"],
  [
    'The five nodes',
    "{ createCaptureNode, createPlayerNode, createFilterNode, createConvolverNode, createFilterBankNode } from 'binfold'",
  ],
  ['The whole main entry', "* from 'binfold'"],
  ['A converter', "{ createPcmConverter } from 'binfold/dsp'"],
  ['`deconvolve`', "{ deconvolve } from 'binfold/measure'"],
  ['`readCurve`', "{ readCurve } from 'binfold/io'"],
  ['`designLowpass`', "{ designLowpass } from 'binfold'"],
  ['`designEqualizer`', "{ designEqualizer } from 'binfold'"],
  ['`encodeWav`', "{ encodeWav } from 'binfold/io'"],
].map(([name, clause, target]) => {
  const stdin = { contents: `export ${clause};`, resolveDir: ROOT };
  const kilobytes =
    gzipSync(buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false }).outputFiles[0].contents)
      .length / 1000;
  return [name, ...(target ? atMost(kilobytes, target) : [kilobytes, ''])];
});
printTable('Bundled by esbuild, and gzipped', ['Import', 'kB', 'Target'], rows);
