import { decodePcm, encodePcm, encodeWav, readImpulseResponse } from 'binfold/io';
import { expect, test } from 'vitest';
import { expectRefusal } from '../support/expectations.js';
import { largestDifference, noise } from '../support/signals.js';

const BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const LEVELS = Int16Array.from({ length: 65536 }, (_, index) => index - 32768);

test('int16 clips at full scale', () => {
  expect([...encodePcm([1, 1.2, -1, -1.2, Number.NaN], 'int16')]).toEqual([32767, 32767, -32768, -32768, 0]);
});

test('all int16 values survive decoding and encoding', () => {
  expect(encodePcm(decodePcm(LEVELS, 'int16'), 'int16')).toEqual(LEVELS);
});

test('G.711 has the levels of its tables', () => {
  expect([...decodePcm(Uint8Array.of(0x00, 0x80, 0xff, 0xfe, 0xef), 'mulaw')].map((level) => level * 32768)).toEqual([
    -32124, 32124, 0, 8, 132,
  ]);
  expect([...decodePcm(Uint8Array.of(0x2a, 0xaa, 0xd5, 0x55, 0xc5), 'alaw')].map((level) => level * 32768)).toEqual([
    -32256, 32256, 8, -8, 264,
  ]);
});

test.each(['mulaw', 'alaw'])('%s keeps every code, and misses no level by more than half a step', (format) => {
  const samples = decodePcm(LEVELS, 'int16');
  const decoded = decodePcm(encodePcm(samples, format), format);
  // Mu-law has two zeros.
  expect([...encodePcm(decodePcm(BYTES, format), format)]).toEqual(
    [...BYTES].map((byte) => (format === 'mulaw' && byte === 0x7f ? 0xff : byte)),
  );
  expect(
    samples.findIndex((sample, index) => Math.abs(decoded[index] - sample) > Math.abs(sample) / 32 + 8 / 32768),
  ).toBe(-1);
});

test('channels are interleaved, and bytes may start anywhere', () => {
  const bytes = new Uint8Array(17);
  bytes.set(new Uint8Array(encodePcm([Float32Array.of(1, 2), Float32Array.of(3, 4)], 'float32').buffer), 1);
  expect([...decodePcm(bytes.subarray(1), 'float32')]).toEqual([1, 3, 2, 4]);
});

test('a WAV file has the bytes that the format prescribes', () => {
  expect(Buffer.from(encodeWav([0.5, -1], 8000, { format: 'int16' })).toString('hex')).toBe(
    '524946462800000057415645666d74201000000001000100401f0000803e000002001000646174610400000000400080',
  );
});

test.each([
  ['float32', 0],
  ['int16', 2 ** -15],
  ['mulaw', 1 / 32],
  ['alaw', 1 / 32],
])('a WAV file in %s reads back', (format, step) => {
  const channels = [noise(101, 1), noise(101, 2), noise(101, 3)];
  const read = readImpulseResponse(encodeWav(channels, 22050, { format }));
  expect([read.sampleRate, read.channels.length]).toEqual([22050, 3]);
  for (const [index, samples] of read.channels.entries())
    expect(largestDifference(samples, channels[index])).toBeLessThanOrEqual(step);
});

test('wrong input is refused', () => {
  expectRefusal(() => encodePcm([0], 'int8'), 'invalid-option', /'float32', 'int16', 'mulaw', 'alaw'/);
  expectRefusal(() => encodePcm(new Int16Array(1), 'int16'), 'invalid-audio', /samples is an Int16Array/);
  expectRefusal(() => decodePcm(new Uint8Array(3), 'int16'), 'invalid-audio', /last 1 for the next call/);
  expectRefusal(() => encodeWav([noise(1), noise(2)], 8000), 'invalid-audio', /one length/);
  expectRefusal(() => encodeWav([0], 0), 'invalid-option', /sampleRate is 0/);
});
