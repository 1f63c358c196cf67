import { readCurve } from 'binfold/io';
import { describe, expect, test } from 'vitest';
import { PAGES, readPage } from '../../support/examples.js';
import { expectRefusal } from '../../support/expectations.js';

const print = (rows, separator = ' ') => rows.map((row) => row.join(separator)).join('\n');

/** The levels and the phases are sorted too, so that any column could pass for the frequency. */
const ROWS = [
  [20, 82, 10],
  [200, 76, 25],
  [20000, 70, 90],
];
const CURVE = ROWS.map(([frequency, level]) => [frequency, level]);

/** Prints the rows with one column for each letter: index, frequency, kHz, level, phase, or empty. */
function table(letters, separator) {
  const cellsOf = ([f, l, p], i) => ({ i, f, k: f / 1000, l, p, _: '' });
  return print(
    ROWS.map(cellsOf).map((cells) => [...letters].map((letter) => cells[letter])),
    separator,
  );
}

test('a line of the manual above or below a table never changes the curve, and at least 95 % are read', () => {
  const prose = new Set(PAGES.flatMap((page) => readPage(page).split('\n')));
  expect(prose.size).toBeGreaterThan(1000);
  const bass = [
    [20, -1.5, 170],
    [80.5, 2, -45],
    [200, 0, 12],
  ];
  const separators = [' ', ',', '\t', ';', ', '];
  const placements = [
    (line, rows) => `${line}\n${rows}`,
    (line, rows) => `# ${line}\n${rows}`,
    (line, rows) => `${rows}\n${line}`,
    (line, rows) => `${rows}\n* ${line}`,
  ];
  for (const place of placements)
    for (const width of [2, 3]) {
      const wrong = [];
      let read = 0;
      for (const [index, line] of [...prose].entries()) {
        const rows = (index % 2 ? ROWS : bass).map((row) => row.slice(0, width));
        const text = place(line, print(rows, separators[index % separators.length]));
        try {
          if (print(readCurve(text)) === print(rows.map((row) => row.slice(0, 2)))) read++;
          else wrong.push(text);
        } catch (error) {
          if (error.name !== 'BinfoldError') throw error;
        }
      }
      expect(wrong).toEqual([]);
      expect(read / prose.size).toBeGreaterThanOrEqual(0.95);
    }
});

describe('without a header', () => {
  test.each(['fl', 'flp', 'flpp', 'ifl', 'iflp', '_f_l_'])('the columns %s give frequency and level', (letters) =>
    expect(readCurve(table(letters, ','))).toEqual(CURVE),
  );

  test('falling frequencies are sorted', () => expect(readCurve(print(ROWS.toReversed()))).toEqual(CURVE));

  test('an unsorted column of small numbers is skipped', () =>
    expect(readCurve('1 20 82\n-1 200 76\n2 20000 70')).toEqual(CURVE));

  test('a stray frequency is reported, and the levels do not take its place', () => {
    const error = expectRefusal(() => readCurve('20 82 1\n200 76 2\n100 73 3\n900 70 4'), 'unreadable-file', /order/);
    expect(error.line).toBe(3);
  });

  test.each([
    '20.00 Hz 82 10\n200.00 Hz 76 25\n20000.00 Hz 70 90',
    '20Hz, 82 dB, 1°\n200Hz, 76 dB, 2°\n20 kHz, 70 dB, 3°',
  ])('numbers may have units: %j', (text) => expect(readCurve(text)).toEqual(CURVE));
});

describe('a header', () => {
  test.each([
    ['SPL Freq', 'lf', ' '],
    ['* Level (dB) Frequency (Hz) Phase (deg)', 'lfp', ' '],
    ['Freq[Hz]   Phase[Deg]   dBSPL', 'fpl', ' '],
    ['frequency,phase,woofer', 'fpl', ','],
    ['Frequency, Phase, HD 650', 'fpl', ', '],
    ['x,phase,dB', 'fpl', ','],
    ['kHz Left', 'kl', ' '],
    ['Frequency in kHz;Left ear', 'kl', ';'],
    ['frequency\tlevel\nkHz\tdB', 'kl', '\t'],
    ['Freq (kHz),dB\n# Frequency response', 'kl', ','],
    ['   freq_khz  gain', 'ikl', ' '],
    ['n,f,left', 'ifl', ','],
    ['frequency,raw,target', 'fl_', ','],
    ['frequency,error,raw', 'f_l', ','],
  ])('%j names the columns %s', (header, letters, separator) =>
    expect(readCurve(`${header}\n${table(letters, separator)}`)).toEqual(CURVE),
  );

  test('allows frequencies that are low, or that look like an index', () => {
    const rows = [
      [1, 82],
      [2, 76],
      [3, 70],
    ];
    expect(readCurve(`Hz Left\n${print(rows)}`)).toEqual(rows);
    expect(
      readCurve(
        `Frequency,Left,Phase\n${print(
          rows.map((row) => [...row, 5]),
          ',',
        )}`,
      ),
    ).toEqual(rows);
  });

  test('that contradicts the numbers is followed if they allow no other reading', () =>
    expect(readCurve('Left,Frequency\n1,20\n2.5,40')).toEqual([
      [20, 1],
      [40, 2.5],
    ]));

  test('that contradicts the numbers needs column if both readings are possible', () => {
    const text = `Left,Frequency\n${table('lf', ',')}`;
    expect(expectRefusal(() => readCurve(text), 'ambiguous-file').choices).toEqual(['Left', 'Frequency']);
    for (const column of ['Left', 0]) expect(readCurve(text, { column })).toEqual(CURVE);
  });
});

describe.each(['fl', 'flp'])('text around the columns %s', (letters) => {
  test.each([
    '* Woofer 0deg 1m',
    '# Target frequency-response',
    '# Target frequency',
    'Transfer function for 7001234',
    'Measured at frequency',
    'Frequency Response Data',
    'Woofer phase inverted',
    'Time aligned',
    'kHz, and the rest of a sentence',
    '##########',
    '2025-01-08',
    'source\tMicrophone\nsmoothing\t1/12 octave',
    '1000Hz -38.5',
  ])('%j is ignored', (text) => {
    expect(readCurve(`${text}\n${table(letters)}`)).toEqual(CURVE);
    expect(readCurve(`${table(letters)}\n${text}`)).toEqual(CURVE);
  });
});

test('a unit in the rows is applied once, and is never dropped from a frequency in a later column', () => {
  expect(readCurve('Freq (kHz);dB\n0,02 kHz;82\n200 Hz;76\n20 kHz;70')).toEqual(CURVE);
  expectRefusal(() => readCurve('82 dB, 20 Hz\n76 dB, 200 Hz'), 'unreadable-file');
});

test('a header is found below any number of comments', () =>
  expect(readCurve(`${'# remark\n'.repeat(500)}# kHz dB\n${table('kl')}`)).toEqual(CURVE));

test('text between the rows is reported, because it may start another curve', () =>
  expect(expectRefusal(() => readCurve('20 1\n30 2\nRight\n40 3'), 'unreadable-file').line).toBe(3));

test.each(['1000 Hz -38.5 dB', '1000Hz -38.5dB', '1 kHz, -38.5 dB', '1000 Hz -38.5'])(
  'the sensitivity %j is ignored, or refused if it could be a row',
  (line) => {
    for (const rows of [table('fl'), table('flp'), '20 Hz 82 10°\n200 Hz 76 25°\n20000 Hz 70 90°'])
      for (const text of [`${line}\n${rows}`, `${rows}\n${line}`]) expect(readCurve(text), text).toEqual(CURVE);
    expect(expectRefusal(() => readCurve(`${line}\n2000 1\n4000 2`), 'ambiguous-file').line).toBe(1);
  },
);

test.each([
  ['20 Hz +6 dB (sub bass)\n100 Hz +1 dB\n1000 Hz 0 dB', 1],
  ['100 Hz +1 dB\n1000 Hz 0 dB\n10 kHz -6 dB (tame the treble)', 3],
  ['20 6 bass\n100 1\n1000 2', 1],
  ['~20 6\n100 1\n1000 2', 1],
  ['1000 2\n100 1\n20 6 more bass', 3],
])('in %j, the row with a note is not dropped', (text, line) =>
  expect(expectRefusal(() => readCurve(text), 'ambiguous-file', /row or a remark/).line).toBe(line),
);

test.each([
  ['31,62,125,250,500\n3,2,1,0,-1', 'unreadable-file', /Transpose/],
  ['14 25 1\n17 50 2\n30 1000 0', 'unreadable-file', /gain of 1000 dB/],
  ['0.02 1\n1 2\n20 3', 'ambiguous-file', /Hz or kHz/],
  ['Frequency (Hz)\tGain (dB)\n1,000\t0\n2,000\t1\n20,000\t5', 'unreadable-file', /thousands/],
  ['100\t1\n500\t2\n1,000\t3\n10,000\t4', 'unreadable-file', /Line 3.*thousands/],
  ['Frequency,Gain\n500,2.5\n"1,000",3.5', 'unreadable-file', /Line 3.*thousands/],
  ['Frequency,Magnitude (linear)\n100,0.5\n1000,1', 'unreadable-file', /no column of gains in dB/],
  ['Frequency (Hz),Amplitude (V)\n100,0.5\n1000,1', 'unreadable-file', /no column of gains in dB/],
  ['Frequency (Hz),Group delay (ms)\n100,45\n1000,2', 'unreadable-file', /no column of gains in dB/],
  ['Frequency,Gain,Q\n100,6,0.7\n1000,-6,4', 'unreadable-file', /describes a filter/],
  ['Frequency,Gain,Type\n100,6,LowShelf\n1000,-6,Peak', 'unreadable-file', /describes a filter/],
  ['Frequency (MHz),dB\n10,1\n100,2', 'unreadable-file', /Convert it to Hz/],
  ['500 1\n1k -1', 'unreadable-file', /1000 for 1k/],
  ['100 Hz: +3 dB\n1000 Hz: 0 dB', 'unreadable-file', /colon/],
  ['100: +3\n1000: 0', 'unreadable-file', /colon/],
])('%j is refused with its cause', (text, code, message) => void expectRefusal(() => readCurve(text), code, message));

test.each([
  'Band Freq Gain\n14 20 82\n23 200 76\n43 20000 70',
  'Band,Frequency,Gain\n14,20,82\n23,200,76\n43,20000,70',
  'Frequency,Level (dB),Group delay (ms)\n20,82,1\n200,76,2\n20000,70,3',
  'Frequency,Left (avg),Note\n20,82,peak\n200,76,dip\n20000,70,end',
  '20 Hz 82 dB\n200 76\n20000 70',
  '20.000\t82.000\n200.000\t76.000\n20000.000\t70.000',
  '1,5 m distance\n20;82\n200;76\n20000;70',
  '48000 24 bit\n20 82\n200 76\n20000 70',
])('%j is an ordinary table', (text) => expect(readCurve(text)).toEqual(CURVE));
