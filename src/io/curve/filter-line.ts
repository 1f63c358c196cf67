/** Parses one filter in the syntax of Equalizer APO and REW, such as `ON PK Fc 72 Hz Gain -8.2 dB Q 0.70`. */

import {
  analogBiquad,
  analogGain,
  type BiquadKind,
  biquadGain,
  cornerRatio,
  type MagnitudeResponse,
  qOfBandwidth,
  qOfSlope,
  rationalGain,
} from '../../design/biquads.js';
import { show } from '../../shared/checks.js';
import { type Line, refuseLine } from '../text/lines.js';
import { toNumber } from '../text/numbers.js';

export interface Filter {
  readonly gain: MagnitudeResponse;
  /** Frequencies in Hz at which the gain may change sharply. The curve must have a point at each of them. */
  readonly frequencies: readonly number[];
}

/** Conventions that differ between programs, and that apply to all filters of one file. */
export interface Dialect {
  readonly sampleRate: number;
  readonly shelfFrequency: 'corner' | 'center';
  /** True if a point or comma before three digits is a thousands separator, so that `Fc 8.000 Hz` means 8 kHz. */
  readonly hasThousands: boolean;
  /** True if the file has the header that REW writes. */
  readonly isFromRew: boolean;
}

/** For each kind of filter: a pattern for its type names, and the default Q for a line that states none. */
const TYPES: readonly (readonly [BiquadKind, RegExp, number?])[] = [
  ['peaking', /^(PK|PEQ|MODAL)$/],
  ['lowShelf', /^LS[CQ]?$/],
  ['highShelf', /^HS[CQ]?$/],
  ['lowpass', /^LPQ?$/, Math.SQRT1_2],
  ['highpass', /^HPQ?$/, Math.SQRT1_2],
  ['firstOrderLowpass', /^LP1$/, 1],
  ['firstOrderHighpass', /^HP1$/, 1],
  ['bandpass', /^BP$/, Math.SQRT1_2],
  ['notch', /^(NO|NOTCH)Q?$/, 30],
  ['allpass', /^(AP[12]?|ALLPASS)$/, 1],
];
/** The default shelf slope S, for a line that states neither a Q nor a slope. S = 1 corresponds to 12 dB per octave. */
const DEFAULT_SLOPE = 0.9;
const MAX_ORDER = 64;
const LONGEST_LINE = 4000;

/** Matches the start of a filter. Captures the type name and, if present, a shelf's slope in dB per octave. */
const HEAD = /^ON ([A-Z][A-Z_ -]*?[12]?)(?: ?([\d.,]+) ?DB)? (?=FC|GAIN|Q ?[\d.,]|BW)/;
/** Matches one parameter. Captures its name, its number and its unit. */
const PARAMETER =
  /(FC|GAIN|Q|BW(?: OCT)?|T60 TARGET) ?([-+]?[\d.,]+(?: \d{3}[\d.,]*)?(?:E[-+]?\d+)?) ?(KHZ|H ?Z|DB|MS|OCT)? ?/g;
/** Matches the name of a filter type in the syntax of other equalizers, such as `Peaking` or `low shelf`. */
export const FILTER_TYPE =
  /\b(peak(ing)?|bell|notch|(low|high|band|all)[ _-]?(shelf|pass|cut)|pk|peq|[lh][sp][cq]?)\b/i;
const THOUSANDS = /^\d{1,3}[.,]\d{3}$/;

/** Parses a number that has either a decimal point or a decimal comma. Throws if `word` is not a number. */
export function parseValue(word: string, line: Line): number {
  const value = toNumber(word.replace(',', '.'));
  return Number.isFinite(value)
    ? value
    : refuseLine(line, `has ${show(word)} where a number is expected. Fix that line`);
}

/**
 * Returns whether `Fc 8.000` means 8000 Hz in this file. It does in REW and Equalizer APO, but in other programs it
 * means 8 Hz with three decimals. The result is true unless the first meaning would put a filter above 24 kHz, as it
 * would for `Fc 105.000`.
 */
export function groupsThousands(lines: readonly Line[]): boolean {
  return lines.every(({ text }) => {
    const word = /\bfc\s{0,40}([\d.,]+)/i.exec(text)?.[1] ?? '';
    return !/^\d+[.,]\d{3}$/.test(word) || Number(word.replace(/\D/, '')) <= 24000;
  });
}

function parseParameters(text: string, line: Line, { hasThousands }: Dialect): Partial<Record<string, number>> {
  const values: Partial<Record<string, number>> = {};
  const rest = text.replace(PARAMETER, (_, words: string, written: string, unit?: string) => {
    const [name] = words.split(' ');
    const isGrouped =
      name === 'FC' && unit !== 'KHZ' && (/[., ].*[.,]| /.test(written) || (hasThousands && THOUSANDS.test(written)));
    if (name in values) refuseLine(line, `states ${name} twice. Give each filter a line of its own`);
    values[name] =
      parseValue(isGrouped ? written.replace(/[., ](?=\d{3})/, '') : written, line) * (unit === 'KHZ' ? 1000 : 1);
    return '';
  });
  if (rest)
    refuseLine(
      line,
      `has ${show(rest.trim())}, which is not Fc, Gain, Q or BW Oct followed by a number. Fix that line`,
    );
  return values;
}

function parseCoefficients(text: string, line: Line, sampleRate: number): Filter {
  const [, order, words = ''] = /^ON IIR ORDER (\d+) COEFFICIENTS (.*)/.exec(text) ?? [];
  const [count, values] = [Number(order) + 1, (words.match(/\S+/g) ?? []).map((word) => parseValue(word, line))];
  if (values.length !== 2 * count || count > MAX_ORDER + 1 || values[count] === 0)
    refuseLine(line, `needs an Order up to ${MAX_ORDER}, then Coefficients b0, b1, … and a0, a1, …, where a0 is not 0`);
  return { gain: rationalGain(values.slice(0, count), values.slice(count), sampleRate), frequencies: [] };
}

/** Parses `settings`, the text after `Filter 1:`. Returns `undefined` for a filter that is turned off. */
export function parseFilter(settings: string, line: Line, dialect: Dialect): Filter | undefined {
  const { sampleRate } = dialect;
  const text = settings.slice(0, LONGEST_LINE).trim().replace(/\s+/g, ' ').toUpperCase();
  if (/^(OFF|ON NONE)\b/.test(text)) return undefined;
  if (text.startsWith('ON IIR')) return parseCoefficients(text, line, sampleRate);
  const [head = '', name = '', slope] = HEAD.exec(text) ?? [];
  const type = name.replace(/[ _-]/g, '');
  const [kind, , defaultQ] =
    TYPES.find(([, names]) => names.test(type)) ??
    refuseLine(line, 'is not a known filter. It needs ON, a type such as PK, LSC, HSC, LP, HP, BP or NO, and Fc');
  const missing = (what: string): never => refuseLine(line, `has no ${what}. Add it, or turn the filter OFF`);
  const { FC = missing('Fc'), GAIN, Q, BW } = parseParameters(text.slice(head.length), line, dialect);
  // A BP filter with a gain is ambiguous. For some equalizers, REW writes BP to mean a peaking filter. Equalizer APO
  // reads the same line as a band-pass, and ignores the gain.
  if (kind === 'bandpass' && (GAIN || (GAIN === 0 && dialect.isFromRew)))
    refuseLine(line, 'may be a peak or a band-pass. Change BP to PK for a peak, or remove the Gain for a band-pass');
  const isShelf = kind.endsWith('Shelf');
  if (isShelf ? BW : slope)
    refuseLine(
      line,
      `has a ${isShelf ? 'bandwidth' : 'slope'}, which this filter type does not take. Give it a Q instead`,
    );
  const gainDb = GAIN ?? (isShelf || kind === 'peaking' ? missing('Gain') : 0);
  const widthAsQ = (): number => {
    if (slope) return qOfSlope(parseValue(slope, line) / 12, gainDb);
    if (BW) return qOfBandwidth(BW, FC, sampleRate);
    return Q || (isShelf ? qOfSlope(DEFAULT_SLOPE, gainDb) : (defaultQ ?? missing('Q above 0')));
  };
  const q = widthAsQ();
  const isCorner = /^[LH]S$/.test(type) && (slope || Q) && dialect.shelfFrequency === 'corner';
  const centre = isCorner ? FC * cornerRatio(q, gainDb) ** (kind === 'lowShelf' ? 1 : -1) : FC;
  if (!(q > 0 && q < Infinity) && FC < sampleRate / 2)
    refuseLine(line, 'has a Q, bandwidth or slope that is out of range. Fix that value');
  if (!(centre > 0 && centre <= sampleRate / 2))
    refuseLine(
      line,
      `lies at ${Math.round(centre)} Hz, outside 0 to ${sampleRate / 2} Hz. Fix the frequency, or set sampleRate to the rate that the file was made for`,
      centre > 0 ? { option: 'sampleRate' } : undefined,
    );
  // A filter at the Nyquist frequency has a constant gain, as in BiquadFilterNode. The bilinear transform maps that
  // frequency to infinity, so the gain everywhere is the analog filter's gain at 0 Hz.
  if (centre === sampleRate / 2) {
    const gain = analogGain(analogBiquad(kind, 1, gainDb), 0);
    return { gain: () => gain, frequencies: [] };
  }
  return { gain: biquadGain(kind, centre, q, gainDb, sampleRate), frequencies: [centre] };
}
