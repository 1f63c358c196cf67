import { convolve, createFilter, createFilterBank, createResampler, resample } from 'binfold/dsp';
import {
  decodeBase64,
  decodePcm,
  decodeWav,
  encodeBase64,
  encodePcm,
  encodeWav,
  readImpulseResponse,
} from 'binfold/io';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { largestDifference, noise } from '../../support/signals.js';
import { audioBuffer, BITS, bytesOf, pack, unpack } from '../support/pcm-formats.js';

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
  expectRefusal(() => encodePcm([0], 'int12'), 'invalid-option', /'float32', 'int16', 'mulaw', 'alaw'/);
  expectRefusal(() => encodePcm(new Int16Array(1), 'int16'), 'invalid-audio', /samples is an Int16Array/);
  expectRefusal(() => decodePcm(new Uint8Array(3), 'int16'), 'invalid-audio', /last 1 for the next call/);
  expectRefusal(() => encodeWav([noise(1), noise(2)], 8000), 'invalid-audio', /same length/);
  expectRefusal(() => encodeWav([0], 0), 'invalid-option', /sampleRate is 0/);
});

test.each(['uint8', 'int24', 'int32'])('%s is stored as its definition says, and clips', (format) => {
  const channels = [1, 2].map((seed) => noise(101, seed).map((sample) => 0.9 * sample));
  expect(bytesOf(encodePcm(channels, format))).toEqual(pack(channels, format));
  const expected = unpack(pack(channels, format), format, 2);
  expect(decodePcm(pack(channels, format), format, { channels: 2 })).toEqual(expected);
  expect(decodeWav(encodeWav(channels, 8000, { format }))).toEqual({ channels: expected, sampleRate: 8000 });
  const top = Math.fround(1 - 2 ** (1 - BITS[format]));
  expect([...decodePcm(encodePcm([2, -2, Number.NaN], format), format)]).toEqual([top, -1, 0]);
});

test('a recording may be longer than any response, or empty', () => {
  for (const length of [2 ** 22 + 1, 0])
    expect(decodeWav(encodeWav(new Float32Array(length), 8000, { format: 'uint8' })).channels[0].length).toBe(length);
  expectRefusal(() => decodeWav(Buffer.from('OggS\0 and so on')), 'unreadable-file', /Ogg/);
  expectRefusal(() => decodeWav(new Uint8Array(0)), 'unreadable-file', /no bytes/);
  expectRefusal(() => decodePcm(encodeWav([0], 8000), 'int16'), 'invalid-audio', /decodeWav/);
});

test.each([0, 1, 2, 3, 2_000_001])('Base64 of %i samples is what Node makes of them', (length) => {
  const samples = encodePcm(noise(length + 1), 'int16').subarray(1);
  const bytes = bytesOf(samples);
  expect(encodeBase64(samples) === bytes.toString('base64')).toBe(true);
  for (const text of [
    bytes.toString('base64'),
    bytes.toString('base64url'),
    `data:audio/pcm;base64,${bytes.toString('base64')}\n`,
  ])
    expect(bytes.equals(decodeBase64(text))).toBe(true);
});

test('text that is no Base64 is refused', () => {
  for (const text of ['{"audio":"AAAA"}', 'AAAAA', undefined])
    expectRefusal(() => decodeBase64(text), 'invalid-audio', /Base64/);
});

test('whatever takes audio takes an AudioBuffer, at its own rate alone', () => {
  const channels = [noise(500, 1), noise(500, 2)];
  const buffer = audioBuffer(channels, 44100);
  const bands = [{ frequency: 0, decimation: 1, taps: [1] }];
  const takers = [
    (audio, rate) => encodeWav(audio, rate),
    (audio, rate) => resample(audio, rate, 16000),
    (audio, sampleRate) => convolve(audio, [1, 2], { sampleRate }),
    (audio, inputRate) => createResampler({ inputRate, outputRate: 16000, channels: 2 }).process(audio),
    (audio, sampleRate) => createFilter({ taps: [1, 2], sampleRate, channels: 2 }).process(audio),
    (audio, sampleRate) => createFilterBank({ sampleRate, bands, input: 'complex' }).process(audio),
  ];
  for (const take of takers) {
    expect(take(buffer, 44100)).toEqual(take(channels, 44100));
    expectRefusal(() => take(buffer, 48000), 'invalid-audio', /at 44100 Hz, but 48000/);
  }
  expect(encodeWav(buffer, { format: 'int16' })).toEqual(encodeWav(channels, 44100, { format: 'int16' }));
  expect(encodePcm(buffer, 'int16')).toEqual(encodePcm(channels, 'int16'));
});
