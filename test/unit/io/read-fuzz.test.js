import { encodeWav, readImpulseResponse } from 'binfold/io';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aiffFile, chunk, wavFile } from '../../support/audio-files.js';
import { noise } from '../../support/signals.js';
import { MONO_TEXTS, STEREO_TEXTS } from '../support/coefficient-texts.js';

const CHANNELS = [noise(9, 1), noise(9, 2)].map((samples) => samples.map((sample) => sample / 2));
const TAGS = chunk('LIST', Buffer.from('INFOISFT'));
const BINARIES = [
  encodeWav(CHANNELS, 44100),
  wavFile(CHANNELS, { form: 'RF64', bits: 24, extensible: true }),
  wavFile(CHANNELS, { form: 'RIFX', dataSize: 0 }),
  wavFile(CHANNELS, { dataSize: -1, before: [TAGS], after: [TAGS] }),
  aiffFile(CHANNELS),
  aiffFile(CHANNELS, { type: 'fl32', bits: 32, float: true }),
];
const TEXTS = [
  ...Object.values(MONO_TEXTS).map(([text]) => text),
  ...Object.values(STEREO_TEXTS),
  'Radix = 16;\nCoefficient_Width = 16;\nCoefData = 0010,\nFFFE;',
].map((text) => Buffer.from(text));

const files = fc.oneof(fc.constantFrom(...BINARIES), fc.constantFrom(...TEXTS));
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, ...Buffer.from('[](){},;\n"-.0e*/= ')));

/** A result may have no more samples than the file has bytes, which keeps its memory linear. */
function expectResultOrRefusal(bytes) {
  let channels;
  try {
    ({ channels } = readImpulseResponse(bytes));
  } catch (error) {
    if (error.name !== 'BinfoldError') throw error;
    return;
  }
  expect(channels.length > 0 && channels.every((samples) => samples.length > 0 && samples.every(Number.isFinite))).toBe(
    true,
  );
  expect(channels.length * channels[0].length).toBeLessThanOrEqual(bytes.length);
}

test('a damaged file ends in a result or a refusal', () => {
  const edit = fc.tuple(fc.nat(400), fc.nat(3), fc.array(byte, { maxLength: 4 }));
  const holds = (file, edits) => {
    const bytes = [...file];
    for (const [at, removed, added] of edits) bytes.splice(at % (bytes.length + 1), removed, ...added);
    expectResultOrRefusal(Uint8Array.from(bytes));
  };
  fc.assert(fc.property(files, fc.array(edit, { minLength: 1, maxLength: 4 }), holds), {
    numRuns: 60 * fc.readConfigureGlobal().numRuns,
  });
});

// Work that grew with the square of 200 kB would take minutes for each, and the test would not end.
test('a file in which a few bytes repeat for 200 kB does too', () => {
  const holds = (file, place, length) => {
    const at = place % file.length;
    const repeated = Buffer.alloc(200_000, file.subarray(at, at + length));
    expectResultOrRefusal(Buffer.concat([file.subarray(0, at), repeated, file.subarray(at)]));
  };
  fc.assert(fc.property(files, fc.nat(400), fc.constantFrom(1, 1, 2, 3, 8, 20), holds), {
    numRuns: 2 * fc.readConfigureGlobal().numRuns,
  });
});
