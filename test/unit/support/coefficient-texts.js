/** The same taps, in the forms that people save and type. */
export const MONO = [0.5, -0.25, 0.125, 0, -0.0625, 1];
export const OTHER = MONO.map((tap) => 0 - tap / 2);
const rows = (write, end = '\n') => MONO.map((tap, index) => write(tap, OTHER[index], index)).join(end);
const comma = (value) => String(value).replace('.', ',');

export const MONO_TEXTS = {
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
  'a name before the first tap': [`h = ${rows((tap) => tap, ',\n')}`],
  'any name before a wrapped list': [`weights = 0.5, -0.25,\n0.125, 0, -0.0625, 1`],
  'a name before a column': [`Coefficients: ${rows((tap) => tap)}`],
  'a named count': [`taps = 6\n${rows((tap) => tap)}`],
  'a setting above the taps': [`Kaiser window\ncutoff = 0.25\n${rows((tap) => tap)}`],
  'a numbered title': [`Channel 1\n${rows((tap) => tap)}`],
  'subscripts under a rule': [`Low-pass\n========\n${rows((tap, _, index) => `h(  ${index}) = ${tap}`)}`],
  'a last column of notes': [
    `n,h,note\n${rows((tap, _, index) => `${index},${tap},${['the first of all taps', '', '"see fig. 2, left"'][index % 3]}`)}`,
  ],
  'notes with no header': [rows((tap, _, index) => `${comma(tap)};${index ? '' : 'centre tap of this filter'}`)],
  Markdown: [`| n | h |\n| --- | --- |\n${rows((tap, _, index) => `| ${index} | ${tap} |`)}`],
  Xilinx: [`; 6 taps\nRadix = 10;\nCoefData = ${rows((tap) => tap, ',\n')};`],
  miniDSP: [rows((tap, _, index) => `b${index} = ${tap},`)],
  'GNU Radio': [`restype,fir\nfs,48000.0\ntaps,${MONO}\nntaps,6`, 48000],
  REW: [
    `* Impulse Response data\n1.0 // Peak value\n6 // Response length\n1.25E-4 // Sample interval (seconds)\n* Data start\n${rows((tap) => tap)}`,
    8000,
  ],
};

export const STEREO_TEXTS = {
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
