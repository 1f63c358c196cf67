/** Finds the lines that hold taps, and separates them from titles, headers and labels. */
import { show } from '../../shared/checks.js';
import { refuseFile } from '../../shared/errors.js';
import type { Line, Notes } from './lines.js';
import { checkAreDecimal, checkIsFir, refuseRecursive } from './metadata.js';
import { checkFirstRow, isTitle, openingTaps } from './titles.js';

/**
 * Matches the assignment of one tap, such as `b0 = 0.5,` (miniDSP) or `h[0] = 0.5;`. Captures the name, index and
 * value.
 */
const ASSIGNMENT =
  /^[\s"]*([a-z_]{1,20}) ?(?:[[(] {0,8})?(\d+)(?: {0,8}[\])])?\s*[=:]\s*([-+]?[.\d][^\s,;"]*(?:,\d[^\s,;"]*)?)[\s,;"]*$/i;
/** Matches a label at the start of a row of taps, such as `taps,` in GNU Radio's files. */
const LABEL = /^\W{0,2}(taps|h|b|numerator|left|right|ch(?:annel)? ?\d+)["']? *[,;:=\t] *(?=["']?[-+]?\.?\d)/i;

const isAssignment = ({ text }: Line): boolean => ASSIGNMENT.test(text);

function parseAssignments(lines: readonly Line[]): Line[] {
  let [name, next] = ['', 0];
  return lines.map(({ number, text }) => {
    const [, letters, index, value] =
      ASSIGNMENT.exec(text) ??
      refuseFile(`Line ${number} does not assign a tap, but the lines before it do. Fix or delete that line.`, {
        line: number,
      });
    const key = letters.toLowerCase();
    if (!name) [name, next] = [key, Math.min(1, Number(index))];
    if (key !== name && key === 'a') refuseRecursive(number, 'biquad sections of an IIR filter');
    if (key !== name || Number(index) !== next++)
      refuseFile(
        `Line ${number} has ${key}${Number(index)} where ${name}${next - 1} is expected. Put the taps in order, with none left out.`,
        { line: number },
      );
    return { number, text: value };
  });
}

/**
 * Removes the filter's denominator from the lines if it is just 1, as MATLAB writes for some FIR filters. Throws for
 * any other denominator, because the filter is then an IIR filter.
 */
function dropDenominator(lines: Line[]): Line[] {
  const start = lines.findIndex(({ text }) => /^\W{0,2}(denominator\b|(a|den) *[,;:=\t] *[-+.\d])/i.test(text));
  if (start < 0) return lines;
  const rest = lines
    .slice(start, start + 3)
    .map(({ text }) => text.slice(0, 400))
    .join(' ');
  if (!/^\W*[a-z]+\W+1(\.0*)?\s*$/i.test(rest)) refuseRecursive(lines[start].number, 'an IIR filter');
  return lines.slice(0, start);
}

export interface Section {
  readonly lines: Line[];
  /** The line directly above the numbers, which may hold column headings. */
  readonly header: string;
  /** True if every line had a label such as `left`, so that each line is one channel. */
  readonly areChannels: boolean;
}

/**
 * Removes lines that consist only of `#` and are next to a comment, because they are decoration. Any other line of only
 * `#` is kept, and causes an error later, because it may be a lost tap: a spreadsheet shows `####` when a column is too
 * narrow.
 */
function withoutBanners(lines: Line[], notes: Notes): Line[] {
  const comments = new Set(notes.lines.filter(({ text }) => /^\s*#.*\p{L}/u.test(text)).map(({ number }) => number));
  return lines.filter(
    ({ number, text }) => !((comments.has(number - 1) || comments.has(number + 1)) && /^\s*#+$/.test(text)),
  );
}

export function findSection(all: Line[], notes: Notes): Section {
  for (const { text, number } of all) checkIsFir(text, number);
  const lines = dropDenominator(withoutBanners(all, notes));
  const isLabelled = ({ text }: Line): boolean =>
    LABEL.test(text) && /\d["']?[\s,;]+["']?[-+.\d]/.test(text.replace(LABEL, ''));
  // An assignment such as `b0 = 0.5` starts the taps only if its index is 0 or 1. A title such as `RT60 = 0.4` has the
  // same form, but its "index" is 60.
  const opensList = ({ text }: Line): boolean => Number(ASSIGNMENT.exec(text)?.[2]) <= 1;
  const start = lines.findIndex(
    (line, at) =>
      !isTitle(line.text) ||
      isLabelled(line) ||
      opensList(line) ||
      (ASSIGNMENT.test(line.text) && at + 1 < lines.length && lines.slice(at + 1, at + 9).every(isAssignment)),
  );
  const worded = start < 0 && lines.find(({ text }) => /\d/.test(text));
  if (worded)
    refuseFile(
      `Line ${worded.number} has ${show(worded.text.trim())}, and no line is numbers alone. Remove the words, and give one tap a line.`,
      { line: worded.number },
    );
  if (start < 0) refuseFile('The text holds no numbers. Give one tap a line, or a list of taps.');
  checkAreDecimal(lines.slice(Math.max(0, start - 1)));
  let body = lines.slice(start);
  checkFirstRow(body);
  const isPlain = start > 0 && !isLabelled(body[0]) && !ASSIGNMENT.test(body[0].text);
  const opening = isPlain ? openingTaps(lines[start - 1], body) : undefined;
  if (opening) body = [opening, ...body];
  for (const line of lines.slice(0, opening ? start - 1 : start)) notes.add(line);
  const header =
    notes.lines.filter(({ number }) => number < body[0].number).sort((a, b) => b.number - a.number)[0]?.text ?? '';
  if (ASSIGNMENT.test(body[0].text) && !isLabelled(body[0]))
    return { lines: parseAssignments(body), header: '', areChannels: false };
  if (!isLabelled(body[0])) return { lines: body, header: opening ? '' : header, areChannels: false };
  // GNU Radio writes settings such as `fs,48000` both before and after the taps.
  const isSetting = (line: Line): boolean =>
    /^taps/i.test(body[0].text) && !isLabelled(line) && /^[a-z]\w*[,;\t]/i.test(line.text);
  for (const line of body.filter(isSetting)) notes.add(line);
  const rows = body.filter((line) => !isSetting(line));
  return {
    lines: rows.map(({ number, text }) => ({ number, text: text.replace(LABEL, '') })),
    header: '',
    areChannels: rows.every(isLabelled),
  };
}
