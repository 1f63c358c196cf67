import { readImpulseResponse } from 'binfold/io';
import { describe, expect, test } from 'vitest';
import { expectRefusal, expectTaps } from '../../support/expectations.js';
import { MONO, MONO_TEXTS, OTHER, STEREO_TEXTS } from '../support/coefficient-texts.js';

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
    ['n/a,0.25,0.125', /Line 1 has 'n\/a/],
    ['NaN\n0.25', /Line 1 has 'NaN'/],
    ['0.5\n#N/A\n0.25', /Line 2 has '#N\/A'/],
    ['0.5\n25%\n0.25', /Line 2 has '25%'/],
    ['0.5,,0.25', /Line 1 has an empty cell/],
    ['0.5+0.1j\n0.25', /must be real/],
    ['restype,fir\ntaps,(0.1+0.2j),(0.3-0.1j)', /Line 2 has complex/],
    ['20\t71.2\n40 74.9\n80\t75.4\n160   75.1', /a frequency response/],
    ['0.5,0.1\n0.25,oops\n0.125,0.3', /Line 2 has 'oops'/],
    ['0.5,0.25,\n0.125,0.1,oops', /Line 2 has 'oops'/],
    ['Radix = 16;\nCoefficient_Width = 8;\nCoefData = 1FF;', /does not fit 8 bits/],
    ['[0.1, 0.2, ..., 0.3]', /leaves taps out/],
    ['[0.1, 0.2,\n0.3', /never closes/],
    ['float h[4] = {0.1, 0.2};', /declares 4 taps, but 2/],
    ['ntaps,4\ntaps,0.1,0.2', /states 4 taps, but 2/],
    ['b0=0.1\nb2=0.2', /Line 2 has b2 where b1 is expected/],
    ['0,0.5\n1,0.2\n2,0.1\n4,0.1\n5,0.3\n6,0.1', /index on line 4/],
    ['b = [0.2, 0.4]\na = [1, -0.5]', /Line 2 shows an IIR filter/],
    ['Numerator:\n0.2\nDenominator:\n1\n-0.5', /Line 3 shows an IIR filter/],
    ['b0=1,\nb1=2,\nb2=1,\na1=0.5,', /Line 4 shows biquad/],
    ['Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1', /biquad/],
    ['frequency,raw\n20,3.1\n21,3.2\n22,3.0', /frequency response/],
    ['20 71.2\n40 74.9\n80 75.4\n160 75.1', /frequency response/],
    ['0000000000010101\n1111111111111110', /binary/],
    ['FFFE\n0015\n0020', /hexadecimal/],
    ['short h[] = { (short)0x0015, (short)0xFFFE };', /hexadecimal/],
    ['{ (short)0x0015, (short)0xFFFE }', /hexadecimal/],
    ['tap one is 0.5\ntap two is 0.25', /Line 1 .*no line is numbers alone/],
    ['', /no numbers/],
    ['[]', /no numbers/],
  ])(
    '%j is refused',
    (text, message) => void expectRefusal(() => readImpulseResponse(text), 'unreadable-file', message),
  );

  test.each([
    ['Radix = 16;\nCoefficient_Width = 16;\nCoefData = 0010,\nFFFE;', [16, -2]],
    ['radix=16; coefficient_width=10;\ncoefdata=\n3FE FFE 1e0;', [-2, -2, 480]],
    ['Radix = 2;\nCoefficient_Width = 4;\nCoefData = 0111, 1000;', [7, -8]],
    ['h = 12,\n-3,\n4', [12, -3, 4]],
    ['a[0] =\t0.25;\na[1] =\t0.5;', [0.25, 0.5]],
    ['{ (float)0.25, (float) -0.5 }', [0.25, -0.5]],
    ['0012\n0345\n1000', [12, 345, 1000]],
    ['Firmware 1.2.3\n0.5\n0.25', [0.5, 0.25]],
    ['time,1\n0,0.5\n1,0.25\n2,0.125', [0.5, 0.25, 0.125]],
    ['1;peak\n0.5;echo\n0.25', [1, 0.5, 0.25]],
  ])('%j holds %j', (text, taps) => expectTaps(text, [taps]));

  test.each([
    ['data: 0.5\n0.25\n0.125', /Line 1 .* may be a title or hold the first tap/],
    ['oops,0.08190\n0.25000,0.12500\n0.1,0.2', /Line 1 .* may be a title/],
    ['My room\nb = -0.5\n0.25\n0.125', /Line 2 .* may be a title/],
    ['h = 12\n-3\n4', /Line 1 .* may be a title/],
    ['2024;Hall\n0.5\n0.25', /Line 1 .* may be a title/],
    ['1,Left\n12\n-3', /Line 1 .* may be a title/],
    ['h\nn/a\n0.5\n0.25', /Line 2 .* may be a title/],
    ['="n/a",="0"\n="0.5",="0.1"\n="0.25",="0.2"', /Line 1 .* may be a title/],
    ["'n/a\n'0.5\n'0.25", /Line 1 .* may be a title/],
    ['null 0\n0.5 0.1\n0.25 0.2', /Line 1 .* may be a title/],
    ['Radix = 16;\nCoefData = 0010, FFFE;', /Line 2 .*Coefficient_Width/],
  ])(
    '%j is ambiguous',
    (text, message) => void expectRefusal(() => readImpulseResponse(text), 'ambiguous-file', message),
  );

  describe.each([',', ';', '\t'])('with %j between cells', (separator) => {
    const under = (...lines) => [...lines, '-0.125,0.75', '0.25,-0.5', '0.5,0'].join('\n').replaceAll(',', separator);

    test.each(['n/a', 'N.A.', 'null', 'None', '?', '--'])('a first row with %j in it is not dropped', (word) => {
      const rows = ['0.25', '0', '1', '-1', '12', '1e-3'].flatMap((tap) => [`${word},${tap}`, `${tap},${word}`]);
      for (const row of rows) {
        expect(() => readImpulseResponse(under(row)), row).toThrow(/Line [12] /);
        expect(() => readImpulseResponse(under('left,right', row)), row).toThrow(/Line [23] /);
      }
    });

    test.each(['Room 2', 'Window,None', 'gain,0.5', 'Channel,1', 'Mic 1,Mic 2', '--'])('%j is a title', (title) =>
      expectTaps(under(title), [
        [-0.125, 0.25, 0.5],
        [0.75, -0.5, 0],
      ]),
    );
  });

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
