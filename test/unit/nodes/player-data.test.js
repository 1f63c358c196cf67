/** What is not the PCM that was promised never plays, and what is always does. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createPcmConverter, createPcmStream } from 'binfold';
import { decodePcm, decodeWav, encodePcm, encodeWav } from 'binfold/io';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { aiffFile, wavFile } from '../../support/audio-files.js';
import { DATA, expectRefusal, HAS_REAL_FILES } from '../../support/expectations.js';
import { findProgram } from '../../support/programs.js';
import { cut, join, noise, random, through, tone } from '../../support/signals.js';
import { createSimulatedPlayer, hear } from '../support/listening.js';
import { someRuns } from '../support/model.js';
import { BITS, bytesOf } from '../support/pcm-formats.js';
import { regularSignals } from '../support/quiet-signals.js';

const createPlayer = (options) =>
  createSimulatedPlayer({ sampleRate: 48000, format: 'int16', prebuffer: 0, ...options });
const level = (frames, value = 0.5) => new Float32Array(frames).fill(value);
const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 13 }), fc.integer({ min: 14, max: 5000 })), {
  minLength: 1,
  maxLength: 5,
});

/** Frames of noise behind the header that their specification gives. */
const framed = (header, length) =>
  Buffer.concat(
    Array.from({ length: 12 }, (_, seed) =>
      bytesOf(encodePcm(noise(length, seed + 1), 'uint8')).fill(header, 0, header.length / 2, 'hex'),
    ),
  );
const signed = (text) => Buffer.concat([Buffer.from(text, 'latin1'), bytesOf(encodePcm(noise(9000), 'uint8'))]);
const FILES = [
  ['MP3', framed('fffb9000', 417)],
  ['MP3', Buffer.concat(Array(12).fill(Buffer.alloc(96).fill('fffb14c4', 0, 4, 'hex')))],
  ['MP2', framed('fffd8400', 384)],
  ['AAC', framed('fff15040259ffc', 300)],
  ['AIFF', aiffFile([noise(5000)])],
  ['CAF', signed('caff\0\x01\0\0desc')],
  ['AU', signed('.snd\0\0\0\x18')],
  ['Ogg', signed('OggS\0\x02')],
  ['compressed', wavFile([noise(5000).map((sample) => sample / 2)], { tag: 85 })],
];
const ENCODERS = [
  ['MP3', '-f mp3'],
  ['MP3', '-f mp3 -id3v2_version 0 -write_xing 0 -ar 24000'],
  ['MP3', '-f mp3 -id3v2_version 0 -write_xing 0 -ar 8000 -q:a 5'],
  ['MP2', '-f mp2'],
  ['AAC', '-f adts'],
  ['Ogg', '-f opus'],
  ['FLAC', '-f flac'],
  ['WebM', '-f webm'],
  ['M4A', '-f mp4 -movflags frag_keyframe+empty_moov'],
  ['CAF', '-f caf'],
  ['AU', '-f au'],
];
const encoded = ([kind, words]) => [
  kind,
  execFileSync(findProgram('ffmpeg'), `-v error -f lavfi -i anoisesrc=d=0.7:c=pink:seed=1 ${words} -`.split(' ')),
];

test.each([...FILES, ...(findProgram('ffmpeg') ? ENCODERS.map(encoded) : [])])(
  '%s, cut anywhere, is refused by name to its end, and the next reply plays',
  async (kind, file) => {
    const player = await createPlayer();
    const holds = async (lengths) => {
      const messages = [];
      for (const piece of cut(file, lengths)) {
        try {
          player.write(piece);
        } catch ({ message }) {
          messages.push(message);
        }
      }
      const refused = player.end();
      player.write(encodePcm(level(100), 'int16'));
      void player.end();
      const heard = player.run(1280).filter(Boolean);
      expect([heard.length <= 106, heard.slice(-100), (await refused).finished]).toEqual([true, level(100), false]);
      expect([...new Set(messages)]).toEqual([expect.stringContaining(kind)]);
    };
    await fc.assert(fc.asyncProperty(cuts, holds), someRuns(0.1));
  },
);

test('after a refusal, the decoded audio plays in the same reply', async () => {
  const player = await createPlayer({ format: 'float32' });
  for (const data of [level(9), [level(9)], encodeWav(level(9), 48000)]) {
    expectRefusal(() => player.write(signed('OggS\0')), 'invalid-audio', /Ogg/);
    player.write(data);
  }
  expect(player.bufferedFrames).toBe(27);
});

/** Converts 3,000 short excerpts of the signals, at levels from clipped to nearly silent, in pieces of any size. */
function expectNeverRefused(format, signals, gains = [4, 1, 0.05, 2e-3, 6e-5]) {
  const next = random(7);
  const streams = signals.flatMap((signal) =>
    gains.map((gain) =>
      bytesOf(
        encodePcm(
          signal.map((sample) => gain * sample),
          format,
        ),
      ),
    ),
  );
  const converter = createPcmConverter({
    from: { sampleRate: 8000, format },
    to: { sampleRate: 8000, format: 'int16' },
  });
  const size = BITS[format] / 8;
  let mostHeld = 0;
  // Many short streams, since a stream's first bytes are what could be mistaken.
  for (let stream = 0; stream < 3000; stream++) {
    const source = streams[stream % streams.length];
    const start = size * Math.floor(next() * (source.length / size - 1600));
    let [given, taken] = [0, 0];
    for (const piece of cut(source.subarray(start, start + 1600 * size), [1 + Math.floor(next() * 900), 160])) {
      given += piece.length;
      taken += converter.process(piece).length;
      mostHeld = Math.max(mostHeld, given - taken * size);
    }
    expect(taken + converter.flush().length).toBe(1600);
  }
  expect(mostHeld).toBeLessThan(format.endsWith('law') ? 4 : 1600);
}

test.each(Object.keys(BITS))(
  'ten minutes of %s, from loud to silent and cut at random, are never refused',
  (format) => {
    const chord = tone(80000, 220, 8000).map((sample, frame) => (sample + Math.sin(frame * 0.26)) / 2);
    expectNeverRefused(format, [chord, noise(80000), level(80000, 0)]);
  },
);

test.each(Object.keys(BITS))('quiet, dithered and periodic %s is never refused', (format) => {
  expectNeverRefused(format, Object.values(regularSignals(20000)), [1]);
});

test('no steady tone is refused, whichever sample it begins with', () => {
  const side = { sampleRate: 8000, format: 'int16' };
  const converter = createPcmConverter({ from: side, to: side });
  // Every compressed frame begins with the byte 0xff, followed by a byte of 0xe0 or more.
  for (let high = 0xe0; high <= 0xff; high++) {
    const first = (256 * high + 0xff - 65536) / 32768;
    for (const period of [8, 16, 24, 48]) {
      for (let peak = 0.25; peak < 1; peak += 0.01) {
        for (const phase of [Math.asin(first / peak), Math.PI - Math.asin(first / peak)]) {
          const samples = Int16Array.from({ length: period }, (_, frame) =>
            Math.round(32768 * peak * Math.sin((2 * Math.PI * frame) / period + phase)),
          );
          expect(through(converter, join(Array(2400 / period).fill(samples)), [2400]).length).toBe(2400);
        }
      }
    }
  }
});

test.each(['mulaw', 'alaw'])('%s that begins like an MP3 frame is not held back', async (format) => {
  const player = await createPlayer({ format, sampleRate: 8000 });
  player.write(framed('fffb9000', 417).subarray(0, 160));
  expect(player.bufferedFrames).toBe(160);
});

test.runIf(HAS_REAL_FILES).each(Object.keys(BITS))('real files as %s are never refused', (format) => {
  const names = ['speech/voice-48000.wav', 'measure/room-recording.wav', 'ir/true-stereo-kitchen-44100.wav'];
  const recordings = names.map((name) => decodeWav(readFileSync(`${DATA}/${name}`)).channels[0].subarray(0, 80000));
  expectNeverRefused(format, recordings);
});

describe('text', () => {
  const signals = fc
    .tuple(fc.nat(3000), fc.integer({ min: 1, max: 3000 }), fc.integer({ min: 1, max: 99 }))
    .map(([silent, frames, seed]) => encodePcm(join([level(silent, 0), noise(frames + 3000, seed)]), 'int16'));
  const pieces = (text, length) => text.match(new RegExp(`.{1,${length}}`, 'g'));
  const each = (encoding) => (bytes, length) => cut(bytes, [length]).map((piece) => piece.toString(encoding));

  test.each([
    ['Base64 that is cut', undefined, (bytes, length) => pieces(bytes.toString('base64'), length)],
    ['Base64 in padded pieces', undefined, each('base64')],
    ['Base64 in pieces without padding', undefined, each('base64url')],
    ['hexadecimal that is cut', 'hex', (bytes, length) => pieces(bytes.toString('hex'), length)],
  ])('%s plays as its bytes', async (_, encoding, split) => {
    const player = await createPlayer();
    const holds = (samples, length) => {
      for (const piece of split(bytesOf(samples), length)) player.write(piece, { encoding });
      void player.end();
      expect(
        bytesOf(player.run(samples.length + 128).subarray(0, samples.length)).equals(
          bytesOf(decodePcm(samples, 'int16')),
        ),
      ).toBe(true);
    };
    fc.assert(fc.property(signals, fc.constantFrom(333, 640, 1001, 1002, 1003, 4095, 4096), holds));
  });

  test('hexadecimal without its encoding is refused, and silence in Base64 plays', async () => {
    const player = await createPlayer();
    for (const text of [bytesOf(encodePcm(noise(99), 'int16')).toString('hex'), '00'.repeat(99), 'FF7E'.repeat(99)])
      expectRefusal(() => player.write(text), 'invalid-audio', /encoding: 'hex'/);
    player.write('A'.repeat(800));
    expect(player.bufferedFrames).toBe(300);
  });
});

describe('a source', () => {
  test('that is a Blob of a compressed type is refused', async () => {
    const { outcome, samples } = await hear(await createPlayer(), new Blob([noise(999)], { type: 'audio/mpeg' }));
    expect([outcome.code, outcome.message, samples.length]).toEqual([
      'invalid-audio',
      expect.stringMatching(/audio\/mpeg.*decodeAudioData/),
      0,
    ]);
  });

  test('that ends before its stated size rejects, once what came has played', async () => {
    const file = wavFile([level(2000)], { sampleRate: 48000 }).subarray(0, 2044);
    const { outcome, samples } = await hear(await createPlayer(), new Blob([file]));
    expect([outcome.message, samples.length]).toEqual([expect.stringMatching(/truncated/), 1000]);
  });
});

test("floats on an integer's scale are refused, and peaks of a few times full scale play", async () => {
  const player = await createPlayer({ format: 'float32' });
  const scaled = (gain) => noise(480).map((sample) => Math.round(gain * sample) + sample * Number(gain === 4));
  for (const data of [
    scaled(32768),
    [scaled(300)],
    encodeWav(scaled(32768), 48000),
    scaled(9).map((x, at) => (at % 2) * x),
  ])
    expectRefusal(() => player.write(data), 'invalid-audio', /32768/);
  for (const data of [scaled(4), level(480, 4), scaled(1), level(480).fill(500, 0, 1)]) player.write(data);
  expect(player.bufferedFrames).toBe(1920);
});

test('the pad byte of a piped 8-bit file is no sample', () => {
  const converter = createPcmConverter({ from: { format: 'wav' }, to: { sampleRate: 8000, format: 'float32' } });
  for (const lengths of [[1], [9999]])
    for (const frames of [800, 801])
      expect(through(converter, wavFile([level(frames, 0)], { bits: 8, dataSize: 0x7ffff000 }), lengths)).toEqual(
        level(frames, 0),
      );
});

describe('a converter', () => {
  const PHONE = { from: { sampleRate: 24000, format: 'int16' }, to: { sampleRate: 8000, format: 'mulaw' } };

  test('gives whole chunks, pads the last with silence, and goes on', () => {
    const [converter, signal] = [createPcmConverter({ ...PHONE, chunkFrames: 160 }), encodePcm(noise(3001), 'int16')];
    const whole = through(createPcmConverter(PHONE), signal);
    for (const pad of [true, false, true]) {
      const chunks = [
        ...cut(signal, [7, 1500]).flatMap((piece) => converter.process(piece)),
        ...converter.flush({ pad }),
      ];
      expect(chunks.map(({ length }) => length)).toEqual([...Array(6).fill(160), pad ? 160 : 41]);
      expect(join(chunks)).toEqual(join([whole, new Uint8Array(pad ? 119 : 0).fill(0xff)]));
    }
    converter.process(signal);
    converter.reset();
    expect(converter.flush({ pad: true })).toEqual([]);
  });

  test('gives bytes that a Buffer and a Response take', async () => {
    const options = {
      from: { sampleRate: 8000, format: 'int8' },
      to: { sampleRate: 8000, format: 'int16be' },
      output: 'bytes',
    };
    const [input, expected] = [Int8Array.of(64, -64), '4000c000'];
    expect(Buffer.from(createPcmConverter(options).process(input)).toString('hex')).toBe(expected);
    const stream = createPcmStream({ ...options, to: { sampleRate: 8000, format: 'int16' } });
    expect(
      Buffer.from(await new Response(new Blob([input]).stream().pipeThrough(stream)).arrayBuffer()).toString('hex'),
    ).toBe('004000c0');
    expectRefusal(() => encodeWav([0], 8000, { format: 'int8' }), 'invalid-option', /'uint8'/);
  });

  test("keeps its own rule for 5.1, unless it is asked for the speakers'", () => {
    const file = wavFile([0, 0, 0.75, 0, 0, 0].map((sample) => [sample]));
    const mix = (downmix) => [
      ...createPcmConverter({
        from: { format: 'wav' },
        to: { sampleRate: 8000, format: 'float32', channels: 2, downmix },
      }).process(file),
    ];
    expect([mix(undefined), mix('speakers')]).toEqual([[0.25, 0], Array(2).fill(Math.fround(0.75 * Math.SQRT1_2))]);
  });
});
