import { readCurve } from 'binfold/io';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../support/expectations.js';
import { gainOfCurve } from '../support/curves.js';

const PEAK = 'Filter 1: ON PK Fc 100 Hz Gain 3 dB Q 1';
const REW_HEADER = 'Filter Settings file\n\nRoom EQ V5.31\nDated: 08.01.2025\n\nNotes:\n\nEqualiser: Generic';

test.each([
  PEAK.replace(':', ''),
  `${REW_HEADER}\n2025-01-08\n${PEAK}`,
  `${REW_HEADER}\n12\n${PEAK}`,
  `HD 650, 2.0\nFrequency range: 20 - 20000 Hz\nPeak level 3 dB at 100 Hz\n${PEAK}`,
])('%j is one peak', (text) => expect(readCurve(text)).toEqual(readCurve(PEAK)));

test.each([
  ['Preamp: -6.1 dB\nLowShelf 105 0.70 6.1', 2],
  ['Preamp: -6.1 dB\nBass +4', 2],
  ['preamp: -4.5\nfilters:\n  - type: PEAK\n    frequency: 105\n    gain: 3', 4],
  ['filters:\n  bass:\n    type: Biquad\n    parameters:\n      type: Peaking\n      freq: 100\n      gain: -3', 6],
  ['{"preamp": -4.5, "bands": [{"f": 100, "g": 2}]}', 1],
])("%j is in another program's form", (text, line) =>
  expect(expectRefusal(() => readCurve(text), 'unreadable-file', /form that readCurve does not read/).line).toBe(line),
);

test.each([
  `${PEAK}\nLowShelf 105 0.70 6.1`,
  `${PEAK}\nFilter 2: ON BP Fc 100 Hz Gain -6 dB Q 2`,
  `Equaliser: DCX2496\nFilter 1: ON BP Fc 100 Hz Gain 0 dB Q 2`,
])('the second line of %j is neither skipped nor guessed', (text) =>
  expect(expectRefusal(() => readCurve(text), 'unreadable-file').line).toBe(2),
);

test('the gains of a repeated GraphicEQ point are averaged', () =>
  expect(readCurve('GraphicEQ: 20 1; 20 2; 40 3; 40 3')).toEqual([
    [20, 1.5],
    [40, 3],
  ]));

// The Web Audio specification's formulas have these limits.
test.each([
  ['PK Fc 24000 Hz Gain 3 dB Q 1', 0],
  ['PK Fc 24000 Hz Gain 3 dB BW Oct 1', 0],
  ['HSC Fc 24000 Hz Gain 3 dB Q 1', 0],
  ['LSC Fc 24000 Hz Gain 3 dB Q 1', 3],
  ['LP Fc 24000 Hz', 0],
])('%s, at the Nyquist frequency, has a constant gain of %d dB', (filter, gain) => {
  for (const point of readCurve(`Filter: ON ${filter}`)) expect(point[1]).toBeCloseTo(gain, 9);
});

/** The gain in dB of a notch, from the difference equation in the Web Audio specification. */
function notchDb(centre, q, frequency) {
  const [w0, w] = [centre, frequency].map((value) => (2 * Math.PI * value) / 48000);
  const real = Math.cos(w) - Math.cos(w0);
  return 20 * Math.log10(Math.abs(real) / Math.hypot(real, (Math.sin(w0) / (2 * q)) * Math.sin(w)));
}

test('the curve of 300 notches follows the sum of their gains', () => {
  const centres = Array.from({ length: 300 }, (_, index) => 50 * (index + 1));
  const curve = readCurve(centres.map((centre) => `Filter: ON NO Fc ${centre} Hz Q 2000`).join('\n'));
  const exact = (frequency) => centres.reduce((sum, centre) => sum + notchDb(centre, 2000, frequency), 0);
  for (const [frequency, gain] of curve.filter((_, index) => index % 50 === 0))
    expect(gain).toBeCloseTo(Math.max(-100, exact(frequency)), 2);
  for (let frequency = 20.3; frequency < 20000; frequency *= 1.05)
    expect(gainOfCurve(curve, frequency)).toBeCloseTo(exact(frequency), 1);
});

test('many graphic equalizers add up', () => {
  const lines = Array.from({ length: 101 }, (_, index) => `GraphicEQ: ${100 + index} 0; ${4 * (100 + index)} 0.2`);
  const exact = lines.reduce((sum, _, index) => sum + 0.1 * Math.log2(300 / (100 + index)), 0);
  expect(gainOfCurve(readCurve(lines.join('\n')), 300)).toBeCloseTo(exact, 9);
});

test('three decimals after four digits show that the file has no thousands separators', () => {
  const write = (decimals) =>
    `Filter 1: ON HP Fc 20${decimals} Hz\nFilter 2: ON PK Fc 1250${decimals} Hz Gain -3 dB Q 1`;
  expect(readCurve(write('.000'))).toEqual(readCurve(write('')));
});

test.each(['Pre-amp: -6 dB', 'Premap: -6 dB', 'Gain: -6 dB', '**Preamp:** -6 dB', '> Preamp: -6 dB', 'Q 4'])(
  'the line %j is not skipped',
  (line) => expect(expectRefusal(() => readCurve(`${PEAK}\n${line}`), 'unreadable-file', /not a command/).line).toBe(2),
);

test.each([
  ['Channel L', 'Channel R'],
  ['Chanel: L', 'Chanel: R'],
  ['Left:', 'Right:'],
  [`${REW_HEADER}\nFirst`, `${REW_HEADER}\nSecond`],
])('the settings under %j and %j are not added together', (left, right) => {
  expectRefusal(() => readCurve([left, PEAK, right, PEAK].join('\n')), 'ambiguous-file', /another channel/);
  expect(readCurve(`${left}\n${PEAK}`)).toEqual(readCurve(PEAK));
  const text = ['Channel: L', left, PEAK, 'Channel: R', right, PEAK].join('\n');
  expect(readCurve(text, { channel: 'R' })).toEqual(readCurve(PEAK));
});
