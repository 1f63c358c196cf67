import { readFileSync } from 'node:fs';
import { encodeWav, readImpulseResponse } from 'binfold/io';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chunk, wavFile } from '../support/audio-files.js';
import { DATA, expectRefusal, readManifest } from '../support/expectations.js';
import { noise, peakIndex } from '../support/signals.js';

const MONO = [0.5, -0.25, 0.125, 0, -0.0625, 1];
const OTHER = MONO.map((tap) => 0 - tap / 2);
const rows = (write, end = '\n') => MONO.map((tap, index) => write(tap, OTHER[index], index)).join(end);
const comma = (value) => String(value).replace('.', ',');

function expectTaps(source, channels, sampleRate, options) {
  const read = readImpulseResponse(source, options);
  expect({ channels: read.channels.map((samples) => [...samples]), sampleRate: read.sampleRate }).toEqual({
    channels,
    sampleRate,
  });
}

const MONO_TEXTS = {
  column: [rows((tap) => tap)],
  'old Mac line ends and empty rows': [rows((tap) => tap, '\r\r')],
  row: [MONO.join(',')],
  'row with spaces': [MONO.join('  ')],
  'row with decimal commas': [MONO.map(comma).join(';')],
  'wrapped row': ['0.5, -0.25, 0.125, 0,\n-0.0625, 1'],
  exponents: [rows((tap) => tap.toExponential(6).toUpperCase())],
  'decimal commas': [rows(comma)],
  'quoted decimal commas': [rows((tap) => `"${comma(tap)}"`)],
  'typographic minus': [rows((tap) => String(tap).replace('-', '−'))],
  'title and comments': [`My filter [v2], 6 taps\n# made today\n${rows((tap) => `${tap} // tap`)}`],
  'rate in a comment': [`% Sampling frequency: 44.1 kHz\n${rows((tap) => tap)}`, 44100],
  'index column': [rows((tap, _, index) => `${index + 1}\t${tap}`)],
  pandas: [`,0\n${rows((tap, _, index) => `${index},${tap}`)}`],
  'time column': [`Time (s),Amplitude\n${rows((tap, _, index) => `${(index / 48000).toFixed(9)},${tap}`)}`, 48000],
  'time column in ms': [`t [ms];h\n${rows((tap, _, index) => `${comma(index / 8)};${comma(tap)}`)}`, 8000],
  'time column last': [`h,time\n${rows((tap, _, index) => `${tap},${index / 8000}`)}`, 8000],
  'pasted from a chat': [`\`\`\`text\n${rows((tap) => tap).replace('0.5', '０．５')}\n\`\`\``],
  JSON: [JSON.stringify(MONO, null, 2)],
  'JSON object': [JSON.stringify({ name: 'low 2', sampleRate: 96000, taps: MONO }, null, 2), 96000],
  'JSON on one line': [JSON.stringify({ taps: MONO, fs: 96000 }), 96000],
  NumPy: ['array([ 0.5   , -0.25  ,  0.125 ,\n  0.    , -0.0625,  1.    ], dtype=float32)'],
  'NumPy scalars': [`[${MONO.map((tap) => `np.float64(${tap})`).join(', ')}]`],
  'Python tuple': [`taps = (${MONO.join(', ')})`],
  MATLAB: ['b = [0.5 -0.25 0.125 ...\n 0 -0.0625 1];\na = [1];'],
  'MATLAB column': [`h = [${MONO.join('; ')}]`],
  'MATLAB coefficient file': [`% Filter Length : 6\nNumerator:\n${rows((tap) => tap)}\nDenominator:\n1\n`],
  C: [
    `#define SAMPLE_RATE 32000\n/* 2 rows,\n 3.5 kHz */\nconst int BL = 6;\nstatic const float h[6] =\n{\n${rows((tap) => `${tap.toFixed(4)}f`, ',\n')}\n};`,
    32000,
  ],
  miniDSP: [rows((tap, _, index) => `b${index} = ${tap},`)],
  'GNU Radio': [`restype,fir\nfs,48000.0\ntaps,${MONO}\nntaps,6`, 48000],
  REW: [
    `* Impulse Response data\n1.0 // Peak value\n6 // Response length\n1.25E-4 // Sample interval (seconds)\n* Data start\n${rows((tap) => tap)}`,
    8000,
  ],
};

const STEREO_TEXTS = {
  commas: rows((left, right) => `${left},${right}`),
  'spaces and decimal commas': rows((left, right) => `${comma(left)}  ${comma(right)}`),
  'quotes and decimal commas': rows((left, right) => `"${comma(left)}","${comma(right)}"`),
  'a spreadsheet': `sep=;\r\nRaum 2;;\r\n;;\r\nLinks;Rechts;\r\n${rows((left, right) => `${comma(left)};${comma(right)};`, '\r\n')}`,
  rows: `${MONO.join(' ')}\n${OTHER.join(' ')}`,
  'named rows': `left,${MONO}\nright,${OTHER}`,
  'JSON channels': JSON.stringify({ channels: [MONO, OTHER] }, null, 1),
  'JSON frames': JSON.stringify(MONO.map((tap, index) => [tap, OTHER[index]])),
  'two C arrays': `float left[] = {${MONO}};\nfloat right[] = {${OTHER}};`,
};

describe('text', () => {
  test.each(Object.entries(MONO_TEXTS))('%s', (_, [text, sampleRate]) => expectTaps(text, [MONO], sampleRate));

  test.each(Object.entries(STEREO_TEXTS))('two channels: %s', (_, text) => expectTaps(text, [MONO, OTHER]));

  test.each(['utf8', 'latin1', 'utf16le', 'utf16be'])('in %s, with and without a byte-order mark', (encoding) => {
    for (const mark of encoding === 'latin1' ? [''] : ['', '\ufeff']) {
      const bytes = Buffer.from(`${mark}Süd\r\n${MONO.join('\r\n')}`, encoding.replace('be', 'le'));
      expectTaps(encoding === 'utf16be' ? bytes.swap16() : bytes, [MONO]);
    }
  });

  test.each([
    ['0.5\n0.25\noops\n0.125', /Line 3 has 'oops'/],
    ['0.5x\n0.25\n0.125', /Line 1 has '0.5x'/],
    ['O.5\n0.25\n0.125', /Line 1 has 'O.5'/],
    ['about 0.08190\n0.25', /Line 1 has 'about'/],
    ['n/a,0.25,0.125', /Line 1 has 'n\/a'/],
    ['NaN\n0.25', /Line 1 has 'NaN'/],
    ['0.5\n#N/A\n0.25', /Line 2 has '#N\/A'/],
    ['0.5\n25%\n0.25', /Line 2 has '25%'/],
    ['0.5,,0.25', /Line 1 has an empty cell/],
    ['0.5+0.1j\n0.25', /must be real/],
    ['[0.1, 0.2, ..., 0.3]', /leaves taps out/],
    ['[0.1, 0.2,\n0.3', /never closes/],
    ['float h[4] = {0.1, 0.2};', /declares 4 taps, but 2/],
    ['ntaps,4\ntaps,0.1,0.2', /states 4 taps, but 2/],
    ['b0=0.1\nb2=0.2', /Line 2 has b2 where b1 is due/],
    ['0,0.5\n1,0.2\n2,0.1\n4,0.1\n5,0.3\n6,0.1', /index on line 4/],
    ['b = [0.2, 0.4]\na = [1, -0.5]', /Line 2 shows an IIR filter/],
    ['Numerator:\n0.2\nDenominator:\n1\n-0.5', /Line 3 shows an IIR filter/],
    ['b0=1,\nb1=2,\nb2=1,\na1=0.5,', /Line 4 shows biquad/],
    ['Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1', /biquad/],
    ['frequency,raw\n20,3.1\n21,3.2\n22,3.0', /frequency response/],
    ['20 71.2\n40 74.9\n80 75.4\n160 75.1', /frequency response/],
    ['', /no numbers/],
    ['[]', /no numbers/],
  ])(
    '%j is refused',
    (text, message) => void expectRefusal(() => readImpulseResponse(text), 'unreadable-file', message),
  );

  test.each([
    ['1,5\n2,25', { decimal: ',' }, [[1.5, 2.25]]],
    [
      '1 2 3\n0 5 6\n7 8 9',
      { layout: 'columns' },
      [
        [1, 0, 7],
        [2, 5, 8],
        [3, 6, 9],
      ],
    ],
    ['1 2 3\n4 5', { layout: 'list' }, [[1, 2, 3, 4, 5]]],
    [
      'x = [1, 2]\ny = [3]',
      { layout: 'rows' },
      [
        [1, 2],
        [3, 0],
      ],
    ],
    ['0 1\n1 3\n8 3\n9 2\n20 1', { indexColumn: true }, [[1, 3, 3, 2, 1]]],
  ])('%j is ambiguous, until %j settles it', (text, options, channels) => {
    expectRefusal(
      () => readImpulseResponse(text),
      'ambiguous-file',
      new RegExp(`[Ll]ine \\d.*${Object.keys(options)}`),
    );
    expectTaps(text, channels, undefined, options);
  });
});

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

  test('a damaged file ends in a result or a refusal', () => {
    const texts = [...Object.values(MONO_TEXTS).map(([text]) => text), ...Object.values(STEREO_TEXTS)];
    const files = fc.oneof(
      fc.constantFrom(wav, encodeWav(noise(9), 8000, { format: 'int16' })),
      fc.constantFrom(...texts.map((text) => Buffer.from(text))),
    );
    const edit = fc.tuple(
      fc.nat(400),
      fc.nat(3),
      fc.array(fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('[](){},;\n"-.0e*/='))), { maxLength: 3 }),
    );
    const holds = (file, edits) => {
      const bytes = [...file];
      for (const [at, removed, added] of edits) bytes.splice(at % (bytes.length + 1), removed, ...added);
      let read;
      try {
        read = readImpulseResponse(Uint8Array.from(bytes));
      } catch (error) {
        expect(error.name).toBe('BinfoldError');
        return;
      }
      expect(
        read.channels.length > 0 &&
          read.channels.every((samples) => samples.length > 0 && samples.every(Number.isFinite)),
      ).toBe(true);
    };
    fc.assert(fc.property(files, fc.array(edit, { minLength: 1, maxLength: 4 }), holds), { numRuns: 5000 });
  });
});

test.each(readManifest())(
  '$file',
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
