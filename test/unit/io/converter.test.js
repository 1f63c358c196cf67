import { createPcmConverter, createPcmStream, resample } from 'binfold/dsp';
import { decodeWav } from 'binfold/io';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { chunk, wavFile } from '../../support/audio-files.js';
import { expectRefusal } from '../../support/expectations.js';
import { cut, fitTone, join, largestDifference, noise, through, tone } from '../../support/signals.js';
import { settle } from '../../support/simulated-context.js';
import { someRuns } from '../support/model.js';
import { BITS, bytesOf, pack, unpack } from '../support/pcm-formats.js';

const quiet = (length, seed) => noise(length, seed).map((sample) => 0.4 * sample);
const formats = fc.constantFrom(...Object.keys(BITS));
const rates = fc.constantFrom(8000, 16000, 22050, 44100, 48000);
const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 13 }), fc.integer({ min: 100, max: 30000 })), {
  minLength: 1,
  maxLength: 4,
});
const TAGS = chunk('LIST', Buffer.from('INFOISFT\x02\0\0\0a\0'));
const FROM_WAV = { from: { format: 'wav' }, to: { sampleRate: 16000, format: 'int16' } };

function mix(channels, count) {
  return Array.from({ length: count }, (_, channel) => {
    const sources = channels.filter((_, source) => source % count === channel % channels.length);
    return sources[0].map((_, frame) => sources.reduce((sum, samples) => sum + samples[frame], 0) / sources.length);
  });
}

test('it equals decoding, mixing, resampling and encoding, for any formats, channels and cuts', () => {
  const side = fc.record(
    { sampleRate: rates, format: formats, channels: fc.constantFrom(1, 1, 2, 3, 6) },
    { noNullPrototype: true },
  );
  const holds = (from, to, length, lengths, backend) => {
    const bytes = pack(
      Array.from({ length: from.channels }, (_, seed) => quiet(length, seed + 1)),
      from.format,
    );
    const actual = unpack(through(createPcmConverter({ from, to, backend }), bytes, lengths), to.format, to.channels);
    const resampled = resample(
      mix(unpack(bytes, from.format, from.channels), to.channels),
      from.sampleRate,
      to.sampleRate,
    );
    const expected = unpack(pack(resampled, to.format), to.format, to.channels);
    // Two plans differ by their own errors, which is more than a step of the finest formats.
    const step = to.format.endsWith('law') ? 1 / 32 : Math.max(2 ** (1 - BITS[to.format]), 2e-6);
    for (const [channel, samples] of actual.entries())
      expect(largestDifference(samples, expected[channel])).toBeLessThanOrEqual(step);
  };
  fc.assert(
    fc.property(side, side, fc.nat(3000), cuts, fc.constantFrom('simd', 'simd', 'fft.js'), holds),
    someRuns(0.6),
  );
});

test.each([
  [8000, 16000, 160, { phase: 'minimum', latencyBudget: 0.001 }],
  [8000, 24000, 80, {}],
  [44100, 16000, 441, {}],
  [48000, 44100, 1440, { quality: 'best' }],
  [22050, 8000, 441, {}],
  [48000, 16000, 960, { phase: 'minimum', latencyBudget: 0.002 }],
])(
  'from %i to %i Hz, each packet of %i frames is answered with its duration',
  (inputRate, outputRate, frames, options) => {
    const converter = createPcmConverter({
      from: { sampleRate: inputRate, format: 'mulaw' },
      to: { sampleRate: outputRate, format: 'int16' },
      ...options,
    });
    const lengths = Array.from({ length: 30 }, () => converter.process(new Uint8Array(frames)).length);
    expect(new Set(lengths.slice(options.phase ? 0 : 2))).toEqual(new Set([(frames * outputRate) / inputRate]));
    expect(converter.plan.blockDelay).toBe(0);
  },
);

test('dither keeps a tone that is smaller than a step, with triangular noise, however the input is cut', () => {
  const signal = tone(48000, 1000, 48000, 0, 0.3 / 32768);
  const convert = (dither, lengths) =>
    through(
      createPcmConverter({
        from: { sampleRate: 48000, format: 'float32' },
        to: { sampleRate: 48000, format: 'int16', dither },
      }),
      signal,
      lengths,
    );
  const output = convert(true, [5000, 7]);
  expect(convert(undefined).some(Boolean)).toBe(false);
  expect(fitTone(Float32Array.from(output), 1000, 48000).level).toBeCloseTo(0.3, 1);
  expect(output.reduce((sum, level, frame) => sum + (level - 32768 * signal[frame]) ** 2, 0) / 48000).toBeCloseTo(
    1 / 4,
    1,
  );
  expect(convert(true, [160])).toEqual(output);
});

describe('WAV in pieces', () => {
  test('any forms, sizes and chunks, one after the other and cut anywhere, are one stream', () => {
    const file = fc.record({
      length: fc.nat(200),
      form: fc.constantFrom('RIFF', 'RIFF', 'RF64'),
      bits: fc.constantFrom(16, 24, 32),
      extensible: fc.boolean(),
      dataSize: fc.constantFrom(undefined, undefined, 0, 0x7fffffff, 0xffffffff),
      before: fc.subarray([TAGS, chunk('note', Buffer.from('odd'))]),
      after: fc.subarray([TAGS]),
    });
    const holds = (files, lengths) => {
      const parts = files.map(({ length }, seed) =>
        quiet(length, seed + 1).map((sample) => Math.round(sample * 32768) / 32768),
      );
      const bytes = Buffer.concat(
        files.map((options, index) => wavFile([parts[index]], { ...options, sampleRate: 16000 })),
      );
      expect([...through(createPcmConverter(FROM_WAV), bytes, lengths)]).toEqual(
        [...join(parts)].map((sample) => sample * 32768 + 0),
      );
    };
    fc.assert(fc.property(fc.array(file, { minLength: 1, maxLength: 3 }), cuts, holds), someRuns(4));
  });

  test('a header may change the rate and the channels', () => {
    const [first, second] = [quiet(900, 1), quiet(700, 2)];
    const bytes = Buffer.concat([
      wavFile([first], { sampleRate: 8000 }),
      wavFile([second, second], { sampleRate: 44100 }),
    ]);
    const converter = createPcmConverter(FROM_WAV);
    expect(converter.plan).toBeUndefined();
    const [actual] = unpack(through(converter, bytes, [999]), 'int16');
    expect(
      largestDifference(actual, join([resample(first, 8000, 16000), resample(second, 44100, 16000)])),
    ).toBeLessThan(1e-4);
  });

  test('a WAV becomes another, whose sizes can be put right afterwards', () => {
    const channels = [quiet(5000, 1), quiet(5000, 2)];
    const converter = createPcmConverter({
      from: { format: 'wav' },
      to: { sampleRate: 16000, format: 'wav', sampleFormat: 'int24' },
    });
    const file = through(converter, wavFile(channels, { bits: 24 }), [7, 3001]);
    const streamed = decodeWav(file);
    expect(largestDifference(streamed.channels[1], resample(channels[1], 8000, 16000))).toBeLessThan(1e-5);
    file.set(converter.wavHeader());
    expect(bytesOf(file).equals(wavFile(streamed.channels, { sampleRate: 16000, bits: 24 }))).toBe(true);
  });

  test.each(['reset', 'flush'])('after %s, the next file decides the channel count again', (ending) => {
    const [converter, left] = [createPcmConverter(FROM_WAV), quiet(500, 1)];
    const stereo = wavFile([left, left.map((sample) => -sample)]);
    converter.process(wavFile([left]));
    converter[ending]();
    expect(through(converter, stereo)).toEqual(through(createPcmConverter(FROM_WAV), stereo));
  });

  test('source describes the latest header, from the moment that it is complete', () => {
    const converter = createPcmConverter(FROM_WAV);
    const file = wavFile([quiet(300, 1), quiet(300, 2)], { bits: 24 });
    const sources = cut(file, [30, 14, 9999]).map((piece) => converter.process(piece) && converter.source);
    const described = { sampleRate: 8000, channels: 2, format: 'int24', frames: 300 };
    converter.flush();
    expect([...sources, converter.source]).toEqual([undefined, described, described, described]);
    converter.process(wavFile([quiet(9, 1)], { sampleRate: 22050, dataSize: -1 }));
    expect(converter.source).toStrictEqual({ sampleRate: 22050, channels: 1, format: 'int16' });
    converter.reset();
    expect(converter.source).toBeUndefined();
  });

  test('an empty input is refused, in any stream of a converter', () => {
    const converter = createPcmConverter(FROM_WAV);
    for (const frames of [0, 100]) {
      converter.process(new Uint8Array(0));
      expectRefusal(() => converter.flush(), 'unreadable-file', /empty/);
      expect(through(converter, wavFile([quiet(frames, 1)])).length).toBe(2 * frames);
    }
  });

  test('one call converts 180,000 files into chunks', () => {
    const to = { sampleRate: 8000, format: 'int16' };
    const converter = createPcmConverter({ ...FROM_WAV, to, chunkFrames: 160 });
    const chunks = converter.process(Buffer.concat(Array(180_000).fill(wavFile([[0.5, 0.5]]))));
    expect([chunks.length, chunks.every((samples) => samples.every((sample) => sample === 16384))]).toEqual([
      2250,
      true,
    ]);
  });

  test('a refused call changes nothing, and a file that was cut still gives what came', () => {
    const [converter, file] = [createPcmConverter(FROM_WAV), wavFile([quiet(1000, 1)])];
    expectRefusal(() => converter.process(new Uint8Array(64)), 'unreadable-file', /WAV header/);
    expectRefusal(() => converter.process(Buffer.from('ID3\x04\0\0\0\0')), 'invalid-audio', /MP3/);
    const first = converter.process(file.subarray(0, 1044));
    expectRefusal(() => converter.flush(), 'unreadable-file', /truncated/);
    expect(first.length + converter.flush().length).toBe(1000);
  });
});

test.each([0, 1, 2])('downmix: %i converts that channel alone', (downmix) => {
  const channels = [1, 2, 3].map((seed) => quiet(900, seed));
  const expected = through(createPcmConverter(FROM_WAV), wavFile([channels[downmix]]));
  const to = { ...FROM_WAV.to, downmix };
  const raw = createPcmConverter({ from: { sampleRate: 8000, format: 'int16', channels: 3 }, to });
  expect(through(createPcmConverter({ ...FROM_WAV, to }), wavFile(channels), [7, 500])).toEqual(expected);
  expect(through(raw, pack(channels, 'int16'), [7, 500])).toEqual(expected);
  expect(raw.source).toStrictEqual({ sampleRate: 8000, channels: 3, format: 'int16' });
});

test('a refusal names the option that settles it, and its choices', () => {
  const refusalOf = (code, options, data) => {
    const { option, choices } = expectRefusal(
      () => createPcmConverter({ ...FROM_WAV, ...options }).process(data),
      code,
    );
    return [option, choices];
  };
  const [to, from] = [
    { ...FROM_WAV.to, downmix: 2 },
    { sampleRate: 8000, format: 'float32' },
  ];
  expect(refusalOf('invalid-option', { to }, wavFile([[0], [0]]))).toEqual(['to.downmix', [0, 1]]);
  expect(refusalOf('invalid-option', { to: { ...to, channels: 2 } })).toEqual(['to.channels', [1]]);
  expect(refusalOf('invalid-audio', { from }, new Int16Array(2))).toEqual(['from.format', ['int16']]);
  expect(refusalOf('unreadable-file', {}, new Uint8Array(64))).toEqual([
    'from.format',
    expect.arrayContaining(['int16']),
  ]);
});

test.each([
  [{ from: 8000 }, /from is 8000/],
  [{ from: { sampleRate: 8000 } }, /from.format is undefined/],
  [{ from: { format: 'int16' } }, /from.sampleRate/],
  [{ to: { format: 'pcm', sampleRate: 8000 } }, /to.format is 'pcm'/],
  [{ to: undefined }, /to is undefined/],
])(
  '%j is refused',
  (options, message) =>
    void expectRefusal(() => createPcmConverter({ ...FROM_WAV, ...options }), 'invalid-option', message),
);

describe('as a web stream', () => {
  const file = wavFile([quiet(4000, 1)]);
  const whole = through(createPcmConverter(FROM_WAV), file);

  async function readAll(source, options) {
    const chunks = [];
    try {
      for await (const piece of ReadableStream.from(source).pipeThrough(createPcmStream({ ...FROM_WAV, ...options }))) {
        chunks.push(structuredClone(piece, { transfer: [piece.buffer] }));
        await settle();
      }
    } catch (error) {
      return { chunks, error };
    }
    return { chunks };
  }

  test.each([[[3, 41]], [[9000]]])('chunks have the length asked for, from pieces of %j', async (lengths) => {
    const { chunks, error } = await readAll(cut(file, lengths), { chunkFrames: 300 });
    expect([chunks.map(({ length }) => length), error]).toEqual([[...Array(26).fill(300), 200], undefined]);
    expect(join(chunks)).toEqual(whole);
  });

  test.each([
    ['bad bytes in the same piece', [Buffer.concat([file, Buffer.alloc(5000, 0xee)])], /audio would be lost/],
    ['a bad header', [file, wavFile([[0]], { tag: 85 })], /compressed/],
    ['a header that is cut', [file, file.subarray(0, 20)], /truncated/],
    ['text', [file, 'hello'], /ArrayBuffer/],
  ])('after %s it errors, with nothing lost', async (_, source, message) => {
    const { chunks, error } = await readAll(source, { chunkFrames: 300 });
    expect(error).toMatchObject({ name: 'BinfoldError', message: expect.stringMatching(message) });
    expect(join(chunks)).toEqual(whole);
  });

  test.each([[[]], [[new Uint8Array(0)]]])('the empty upload %j is an error, with no output', async (source) => {
    const { chunks, error } = await readAll(source, { to: { sampleRate: 16000, format: 'wav' } });
    expect([chunks, error.code]).toEqual([[], 'unreadable-file']);
  });

  test('source is known with the first chunk, and after the end', async () => {
    const stream = createPcmStream(FROM_WAV);
    const sources = [stream.source];
    for await (const _ of ReadableStream.from([file]).pipeThrough(stream)) sources[1] ??= stream.source;
    const described = { sampleRate: 8000, channels: 1, format: 'int16', frames: 4000 };
    expect([...sources, stream.source]).toEqual([undefined, described, described]);
  });

  test("a source's own failure comes after its audio", async () => {
    async function* failing() {
      yield file;
      throw new Error('lost');
    }
    const { chunks, error } = await readAll(failing());
    expect([join(chunks), error.message]).toEqual([whole, 'lost']);
  });

  test('it takes no more than is read, and cancels its source', async () => {
    const source = { pull: vi.fn((controller) => controller.enqueue(new Uint8Array(800))), cancel: vi.fn() };
    const stream = createPcmStream({ ...FROM_WAV, from: { sampleRate: 8000, format: 'mulaw' } });
    const reader = new ReadableStream(source).pipeThrough(stream).getReader();
    await reader.read();
    for (let turn = 0; turn < 20; turn++) await settle();
    expect(source.pull.mock.calls.length).toBeLessThanOrEqual(4);
    await reader.cancel('enough');
    await vi.waitUntil(() => source.cancel.mock.calls.length > 0);
    expect(stream).toBeInstanceOf(TransformStream);
  });
});
