import { readFileSync } from 'node:fs';
import { encodeWav, readImpulseResponse } from 'binfold/io';
import { describe, expect, test } from 'vitest';
import { aiffFile, chunk, integer, sampleBytes, wavFile } from '../../support/audio-files.js';
import { DATA, expectRefusal, expectTaps, HAS_REAL_FILES, readManifest } from '../../support/expectations.js';
import { errorDb, noise, peakIndex, tone } from '../../support/signals.js';
import { MONO, OTHER } from '../support/coefficient-texts.js';

const HALVES = [MONO, OTHER].map((taps) => taps.map((tap) => tap / 2));
const TAGS = chunk('LIST', Buffer.from('INFOISFT\x02\0\0\0a\0'));

describe('binary files', () => {
  const wav = encodeWav([Float32Array.from(MONO), Float32Array.from(OTHER)], 44100);

  describe.each(['RIFF', 'RIFX', 'RF64'])('%s', (form) => {
    test.each([[8], [16], [24], [32], [32, true], [64, true]])(
      'in %i bits (float: %s), plain and extensible',
      (bits, float) => {
        // The last sample uses the lowest bit.
        const channels = [MONO, OTHER].map((taps) => [...taps.map((tap) => tap / 2), -(2 ** (1 - bits))]);
        const before = [chunk('note', Buffer.from('odd'), { big: form === 'RIFX' })];
        for (const extensible of [false, true])
          expectTaps(wavFile(channels, { form, bits, float, extensible, before }), channels, 8000);
      },
    );
  });

  test('raw samples need their format named', () => {
    expectRefusal(() => readImpulseResponse(Float32Array.from(MONO)), 'unreadable-file', /option raw/);
    expectTaps(Float64Array.from(MONO), [MONO], 8000, { raw: 'float64', sampleRate: 8000 });
    expectTaps(Uint8Array.of(0, 0, 0x40, 0, 0, 0x80), [[0.5], [-1]], undefined, { raw: 'int24', channels: 2 });
    expectRefusal(() => readImpulseResponse(new Uint8Array(7), { raw: 'float32' }), 'unreadable-file', /7 bytes/);
  });

  test('a WAV cut at any byte is refused as truncated', () => {
    expectTaps(wav, [MONO, OTHER], 44100);
    for (let length = 4; length < wav.length; length++)
      expectRefusal(() => readImpulseResponse(wav.subarray(0, length)), 'unreadable-file', /truncated/);
  });

  test('other kinds of file are named', () => {
    expectRefusal(() => readImpulseResponse(Buffer.from('fLaC\0\0\0')), 'unreadable-file', /decodeAudioData/);
    expectRefusal(() => readImpulseResponse(Buffer.from('PK\x03\x04')), 'unreadable-file', /CSV/);
    expectRefusal(() => readImpulseResponse(new Blob([])), 'invalid-audio', /arrayBuffer/);
  });

  test('input past the limits is refused', () => {
    expectRefusal(() => readImpulseResponse(new Uint8Array(2 ** 28 + 1)), 'limit-exceeded', /268435456/);
    expectRefusal(() => readImpulseResponse(new Uint8Array(2 ** 22 + 1), { raw: 'uint8' }), 'limit-exceeded', /Trim/);
  });

  test.each([0, 0x7fffffff, 0x7ffff000, 0xffffffff, 2e9])('a size of %i is a stand-in', (size) => {
    for (const after of [[], [TAGS]])
      expectTaps(wavFile(HALVES, { dataSize: size, riffSize: size, after }), HALVES, 8000);
    const cut = wavFile(HALVES, { dataSize: size }).subarray(0, -1);
    expectRefusal(() => readImpulseResponse(cut), 'unreadable-file', /truncated/);
  });

  test('what follows the samples is passed over, unless it is more of them', () => {
    for (const rest of [TAGS.subarray(0, 14), Buffer.alloc(5000), Buffer.from(`TAG${'x'.repeat(2000)}`), Buffer.of(1)])
      expectTaps(Buffer.concat([wavFile(HALVES), rest]), HALVES, 8000);
    const short = wavFile([noise(2000).map((sample) => sample / 2)], { dataSize: 100 });
    expectRefusal(() => readImpulseResponse(short), 'unreadable-file', /audio would be lost/);
  });

  test('samples may come before their format', () => {
    const file = wavFile(HALVES);
    expectTaps(Buffer.concat([file.subarray(0, 12), file.subarray(36), file.subarray(12, 36)]), HALVES, 8000);
  });

  test('24 bits in four bytes are read at the top, and refused anywhere else', () => {
    const signal = tone(2000, 1000, 48000, 0, 0.5);
    const scaled = (gain, float) => sampleBytes([signal.map((sample) => sample * gain)], { bits: 32, float });
    expectTaps(wavFile(HALVES, { bits: 32, statedBits: 24 }), HALVES, 8000);
    for (const options of [
      { statedBits: 24, data: scaled(2 ** -8) },
      { extensible: true, validBits: 24, data: scaled(2 ** -8) },
      { statedBits: 24, data: scaled(2 ** 23, true) },
      { extra: [integer(2, 2), integer(1, 2)], data: scaled(2 ** 15, true) },
    ])
      expectRefusal(
        () => readImpulseResponse(wavFile([signal], { bits: 32, ...options })),
        'unreadable-file',
        /in doubt/,
      );
  });

  test.each([
    { bits: 8 },
    { bits: 16, offset: 6 },
    { bits: 24 },
    { bits: 32, type: 'NONE' },
    { bits: 16, type: 'sowt' },
    { bits: 8, type: 'raw ' },
    { bits: 32, type: 'fl32', float: true },
    { bits: 64, type: 'FL64', float: true },
  ])('AIFF with %j', (options) => {
    const file = aiffFile(HALVES, { sampleRate: 44100, ...options });
    expectTaps(file, HALVES, 44100);
    for (let length = 12; length < file.length; length++)
      expectRefusal(() => readImpulseResponse(file.subarray(0, length)), 'unreadable-file', /truncated/);
  });

  test('containers that no browser decodes are to be converted', () => {
    for (const file of [
      aiffFile(HALVES, { type: 'ima4' }),
      Buffer.from('caff\0\x01'),
      Buffer.from('726966662e91cf11', 'hex'),
    ])
      expectRefusal(() => readImpulseResponse(file), 'unreadable-file', /Convert it to WAV/);
  });
});

test.each(readManifest())(
  'real files: $file',
  ({ file, options, refuse, sampleRate, channels, frames, first, peak, sum, ...row }) => {
    const read = () => readImpulseResponse(readFileSync(`${DATA}/${file}`), options);
    if (refuse) return void expectRefusal(read, 'unreadable-file', new RegExp(`${refuse.replace(', not', '.*, not')}`));
    const response = read();
    const [samples] = response.channels;
    expect([response.sampleRate ?? null, response.channels.length, samples.length, peakIndex(samples)]).toEqual([
      sampleRate,
      channels,
      frames,
      row.peakIndex,
    ]);
    expect([...samples.subarray(0, 4), samples[row.peakIndex]]).toEqual([...first, peak].map(Math.fround));
    expect(samples.reduce((total, sample) => total + sample, 0)).toBeCloseTo(sum, 5);
  },
);

describe.runIf(HAS_REAL_FILES)('real files from other writers', () => {
  const read = (name) => readImpulseResponse(readFileSync(`${DATA}/${name}`));

  test.each(['piped', 'size-0', 'size-7fffffff'])('tone-%s.wav', (name) =>
    expect(read(`containers/tone-${name}.wav`)).toEqual(read('containers/tone.wav')),
  );

  test.each(['cab.aiff', 'cab-float.aifc'])('%s', (name) => {
    const [actual, expected] = [read(`containers/${name}`), read('ir/guitar-cab-vintage-uk-44100.wav')];
    expect(actual.sampleRate).toBe(44100);
    expect(errorDb(actual.channels[0], expected.channels[0])).toBeLessThan(-130);
  });

  test.each([
    ['tone-float-16.8.wav', /16.8 float/],
    ['tone-float-24.0.wav', /in doubt/],
    ['tone-24-low-in-32.wav', /in doubt/],
    ['cab.caf', /CAF.*Convert it to WAV/],
    ['cab.w64', /Wave64.*Convert it to WAV/],
    ['cab.mp3', /MP3/],
    ['cab.m4a', /M4A/],
  ])(
    '%s is refused',
    (name, message) => void expectRefusal(() => read(`containers/${name}`), 'unreadable-file', message),
  );
});
