import { designEqualizer } from 'binfold/dsp';
import { encodeWav, readCurve, readImpulseResponse } from 'binfold/io';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { gainAt } from '../../support/signals.js';
import { gainOfCurve } from '../support/curves.js';

const POINTS = [
  [20, -1.5],
  [100.5, 2],
  [1000, 0],
  [5000, 0.25],
  [20000, -3.75],
];
const rows = (separator, more = '') => POINTS.map((point) => point.join(separator) + more).join('\n');
const SEPARATORS = [' ', '\t', ';', '; ', ' | ', '    ', ', '];

const TABLES = [
  (separator) => rows(separator),
  (separator) => `frequency${separator}raw\n${rows(separator)}`,
  (separator) =>
    `* Measured by REW\n* Freq(Hz)${separator}SPL(dB)${separator}Phase(degrees)\n${rows(separator, `${separator}-12.5`)}`,
  (separator) => `Frequency (Hz)${separator}Level (dB)${separator}Phase (deg)\n${rows(separator, `${separator}0`)}`,
  (separator) => rows(separator, `${separator}45.5`),
  (separator) => `"Sens Factor =-1.25dB, AGain =18dB, SERNO: 7000000"\n"90 degrees"\n${rows(separator)}`,
  (separator) => `*1000Hz\t-38.5\n\n${rows(separator)}`,
  (separator) => `Channel: left\nDevice: measuring microphone\n0${separator}-9.5\n${rows(separator)}`,
];
const GRAPHIC = `GraphicEQ: ${POINTS.map((point) => point.join(' ')).join('; ')}`;
const FILTERS =
  'Preamp: -6.5 dB\nFilter 1: ON PK Fc 72.5 Hz Gain -8.2 dB Q 0.70\nFilter 2: ON HSC Fc 10000 Hz Gain 3.0 dB Q 0.7';
const REW = `Filter Settings file

Room EQ V5.31
Dated: 16.05.2026 21:56:38

Notes:Cut at Fc 72

Equaliser: Generic
Left, Mar 10
Preamp: -6.5dB
Filter  1: ON  PK       Fc   72.50 Hz  Gain  -8.20 dB  Q  0.700
Filter  2: OFF PK       Fc     500 Hz  Gain   9.00 dB  Q  1.000
Filter  3: ON  HS Q     Fc  10.000 Hz  Gain   3.00 dB  Q  0.700
Filter  4: ON  None`;
const REW_TABLE = `Notes:
Preamp: -6.5 dB
Number\tEnabled\tControl\tType\tFrequency(Hz)\tGain(dB)\tQ\tBandwidth(Hz)
1\tTrue\tAuto\tPK\t72.50\t-8.2\t0.70\t103.6
2\tFalse\tAuto\tPK\t500\t9.0\t1.00\t500
3\tTrue\tManual\tHS_Q\t10000\t3.0\t0.7
4\tTrue\tAuto\tNone`;

const ENCODINGS = [
  (text) => text,
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`# Hörer\n${text}`, 'latin1'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
];

test('any letter case, line end, encoding, separator and decimal mark gives the same curve', () => {
  const files = [
    ...TABLES.flatMap((table) => SEPARATORS.map((separator) => [table(separator), POINTS])),
    ...Array(8).fill([GRAPHIC, POINTS]),
    ...[FILTERS, REW, REW_TABLE].flatMap((text) => Array(8).fill([text, readCurve(FILTERS)])),
  ];
  const holds = ([text, curve], letters, lineEnd, encode, mark) => {
    const written = text[letters]()
      .replace(/(?<=\d)\.(?=\d)/g, mark)
      .replaceAll('\n', lineEnd);
    expect(readCurve(encode(written))).toEqual(curve);
  };
  const choices = [files, ['toString', 'toUpperCase', 'toLowerCase'], ['\n', '\r\n', '\r'], ENCODINGS, ['.', ',']];
  fc.assert(fc.property(...choices.map((values) => fc.constantFrom(...values)), holds), { numRuns: 600 });
  for (const table of TABLES) expect(readCurve(table(','))).toEqual(POINTS);
});

test('readImpulseResponse refuses each of them, and names readCurve', () => {
  for (const text of [...TABLES.map((table) => table('\t')), GRAPHIC, FILTERS, REW, REW_TABLE])
    expect(() => readImpulseResponse(text), text).toThrow(/readCurve/);
});

test.each([
  [
    '20,5\n100,3',
    {},
    [
      [20, 5],
      [100, 3],
    ],
  ],
  [
    '"20,5","1,5"\n"100","3"',
    {},
    [
      [20.5, 1.5],
      [100, 3],
    ],
  ],
  [
    '20 Hz, -3 dB\n100 Hz, 1 dB',
    {},
    [
      [20, -3],
      [100, 1],
    ],
  ],
  [
    'Frequency (kHz);dB\n2;1\n0.5;3',
    {},
    [
      [500, 3],
      [2000, 1],
    ],
  ],
  [
    '20 1\n20 2\n40 0',
    {},
    [
      [20, 1.5],
      [40, 0],
    ],
  ],
  ['Freq,Left (dB),Right (dB)\n20,1,2', { column: 'right' }, [[20, 2]]],
  [
    '20 1 2 3\n30 4 5 6',
    { column: 3 },
    [
      [20, 3],
      [30, 6],
    ],
  ],
  [
    'Preamp: -1 dB\nPreamp: -2 dB\nGraphicEQ: 100 1; 400 3;\nGraphicEQ: 200 1',
    {},
    [
      [100, -1],
      [200, 0],
      [400, 1],
    ],
  ],
])('%j with %j', (text, options, curve) => expect(readCurve(text, options)).toEqual(curve));

test.each([
  ['LS Fc 100 Hz Gain 8 dB', {}, 100, 4],
  ['LSC 12 dB Fc 100 Hz Gain 8 dB', {}, 100, 4],
  ['LS Fc 100 Hz Gain 8 dB Q 0.7071', {}, 100 * 10 ** 0.1, 4],
  ['LS Fc 100 Hz Gain 8 dB Q 0.7071', { shelfFrequency: 'center' }, 100, 4],
  ['HS 6dB Fc 2,000 Hz Gain -8.0 dB', {}, 2000 / 10 ** 0.2, -4],
  ['PEQ Fc 200 Hz Gain 8 dB BW Oct 2', {}, 400, 4],
  ['Modal Fc 100H z Gain 3,0 dB Q 5,41 T60 target 100 ms', {}, 100, 3],
  ['PK Fc 105.000 Hz Gain 3 dB Q 9', {}, 105, 3],
  ['PK Fc 1,234.5 Hz Gain 3 dB Q 9', {}, 1234.5, 3],
  ['PK Fc 1\u00a0234 Hz Gain 3 dB Q 9', {}, 1234, 3],
  ['PK Fc 1.250 kHz Gain 3 dB Q 9', {}, 1250, 3],
  ['HP Fc 30 Hz', {}, 30, -3.01],
  ['LP1 Fc 100 Hz', {}, 200, -6.99],
  ['HP1 Fc 200 Hz', {}, 100, -6.99],
  ['All pass Fc 200 Hz Q 1', {}, 200, 0],
  ['IIR Order 1 Coefficients 1 1 2 0', { sampleRate: 8000 }, 2000, -3.01],
])('%s with %j has at %d Hz %d dB', (filter, options, frequency, gain) =>
  expect(gainOfCurve(readCurve(`Filter: ON ${filter}`, options), frequency)).toBeCloseTo(gain, 1),
);

test('each channel has its own settings, and those of all', () => {
  const text =
    'Device: Speakers\nPreamp: -1 dB\nChannel: L\nPreamp: -2 dB\nChannel: 2 C\nPreamp: -4 dB\nChannel: all\nPreamp: -8 dB';
  expect(['L', 0, 'r', 1, 'C', 'LFE'].map((channel) => readCurve(text, { channel })[0][1])).toEqual([
    -11, -11, -13, -13, -13, -9,
  ]);
  expectRefusal(() => readCurve(text), 'ambiguous-file', /line 3.*Set channel/);
  expectRefusal(() => readCurve(text, { channel: 'links' }), 'invalid-option', /such as 'L'/);
});

test('each type of filter gives a curve that taps can follow, and a notch needs maxTapCount for its null', () => {
  const design = (filter, maxTapCount) =>
    designEqualizer({ sampleRate: 48000, curve: readCurve(`Filter: ON ${filter}`), phase: 'minimum', maxTapCount });
  for (const filter of ['LP Fc 8000 Hz', 'HP Fc 30 Hz', 'BP Fc 1000 Hz Q 2', 'PK Fc 40 Hz Gain -10 dB Q 8'])
    expect(design(filter).length, filter).toBeLessThan(2 ** 15);
  const notch = design('NO Fc 1000 Hz', 32768);
  expect([gainAt(notch, 1000, 48000) < 0.03, gainAt(notch, 800, 48000)]).toEqual([true, expect.closeTo(1, 1.5)]);
});

test.each([
  ['Include: room.txt', /Line 1, 'Include: room.txt'.*lines in its place/],
  [`${FILTERS}\ndelay: 5 ms`, /Line 4.*cannot express/],
  [`${FILTERS}\nCopy: L=R`, /Line 4.*cannot express/],
  [`${FILTERS}\nDevice: other`, /Line 4.*another device/],
  [`${FILTERS}\nFiltr 3: ON PK Fc 9 Hz Gain 1 dB Q 1`, /Line 4.*not a command/],
  ['GraphicEQ: 20 1;\n40 2; 80 3', /Line 2.*not a command/],
  ['GraphicEQ: 20 1 40 2', /between each two semicolons/],
  ['Filter: ON XY Fc 100 Hz', /not a known filter/],
  ['Filter: ON PK Fc 100 Hz Q 1', /no Gain/],
  ['Filter: ON PK Fc 100 Hz Gain 1 dB', /no Q/],
  ['Filter: ON PK Fc 100 Hz Gain 1 dB Q -1', /Q, bandwidth or slope that is out of range/],
  ['Filter: ON PK Fc 1O0 Hz Gain 1 dB Q 1', /not Fc, Gain, Q/],
  ['Filter: ON PK Fc 30000 Hz Gain 1 dB Q 1', /30000 Hz, outside.*sampleRate/],
  ['Preamp: loud', /where a number is expected/],
  ['', /holds no curve/],
  ['0.25\n0.5\n0.25', /readImpulseResponse/],
  ['0,0.25\n1,0.5\n2,0.25', /readImpulseResponse/],
  ['20 1\n40 2\n30 1\n50 0', /Line 3.*out of order/],
  ['20 1\n40\n50 0', /Line 2 has 1 number, but line 1 has 2/],
  ['frequency,raw\nn/a,1.5\n40,2.5', /Line 2 has 'n.a'/],
  ['frequency,raw\noops,1.5\n40,2.5', /Line 2.*words among the numbers/],
  ['20 1\n40 oops', /Line 2 has 'oops'/],
  [encodeWav([1], 48000), /not text.*frequencyResponse/],
])('%j is refused', (text, message) => void expectRefusal(() => readCurve(text), 'unreadable-file', message));

test('a table with several gains needs its column', () => {
  const text = 'frequency,raw,equalization\n20,1,2';
  expectRefusal(() => readCurve(text), 'ambiguous-file', /'raw', 'equalization'; AutoEq/);
  expectRefusal(() => readCurve(text, { column: 'target' }), 'invalid-option', /one of 'raw', 'equalization'/);
});

test('a file that is cut or spoiled anywhere gives a finite curve or a refusal', () => {
  const holds = (text, at, length, insert) => {
    const start = at % text.length;
    let result;
    try {
      result = readCurve(text.slice(0, start) + insert + text.slice(start + length))
        .flat()
        .every(Number.isFinite);
    } catch (error) {
      result = error.name === 'BinfoldError';
    }
    expect(result).toBe(true);
  };
  const texts = fc.constantFrom(GRAPHIC, FILTERS, REW, REW_TABLE, TABLES[2](' '));
  fc.assert(fc.property(texts, fc.nat(), fc.nat(9), fc.constantFrom('', '0', '-', 'e99', ',', '\n', ':'), holds), {
    numRuns: 500,
  });
});

test.each([
  'raw,frequency,note\n1.5,20,ok\n2,40,checked',
  ',frequency,raw\n0,20,1.5\n1,40,2',
  'frequency,raw,phase\nHz,dB,deg\n20,1.5,3\n40,2,3',
])('the headings of %j tell its columns', (text) =>
  expect(readCurve(text)).toEqual([
    [20, 1.5],
    [40, 2],
  ]),
);
