/** Converts 44.1 kHz stereo WAV to 16 kHz mono int16 through a web stream, in a process that does nothing else. */
import { createPcmStream } from '../../dist/dsp.js';
import { encodePcm, encodeWav } from '../../dist/io.js';
import { noise } from '../support/signals.js';
import { atMost, check, IS_QUICK, printTable } from './support/timing.js';

const SECOND = new Uint8Array(encodePcm([noise(44100, 1), noise(44100, 2)], 'int16').buffer);

function* file(seconds) {
  const header = Buffer.from(encodeWav([new Float32Array(0), new Float32Array(0)], 44100, { format: 'int16' }));
  header.writeUInt32LE(seconds * SECOND.length, 40);
  yield header;
  for (let second = 0; second < seconds; second++) yield SECOND.slice();
}

const rows = [];
for (const minutes of IS_QUICK ? [1] : [1, 6, 60]) {
  const start = performance.now();
  const stream = createPcmStream({ from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16', channels: 1 } });
  let frames = 0;
  for await (const { length } of ReadableStream.from(file(60 * minutes)).pipeThrough(stream)) frames += length;
  check(frames === 60 * minutes * 16000, 'the length');
  const milliseconds = performance.now() - start;
  rows.push([
    String(minutes),
    milliseconds,
    milliseconds / minutes,
    ...atMost(process.resourceUsage().maxRSS / 1e3, 150),
  ]);
}
printTable(
  'A long WAV through a web stream',
  ['Minutes', 'ms', 'ms for each minute', 'Peak memory, MB', 'Target'],
  rows,
);
