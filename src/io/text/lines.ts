/** Splits text into numbered lines, and separates the comments from the content. */
import { checkExtent, LIMITS, show } from '../../shared/checks.js';
import { type BinfoldErrorDetails, refuseFile } from '../../shared/errors.js';
import { RAW_OPTION } from './options.js';

export interface Line {
  /** The line number in the file, from 1. */
  readonly number: number;
  readonly text: string;
}

/**
 * Throws an error of the form "Line 3, 'its text', <problem>." `problem` should also tell the user how to fix the line.
 */
export function refuseLine({ number, text }: Line, problem: string, details?: BinfoldErrorDetails): never {
  return refuseFile(`Line ${number}, ${show(text.trim())}, ${problem}.`, { ...details, line: number });
}

/**
 * The most lines that `Notes` keeps by default, and the most characters that it keeps of each. Real file headers are
 * shorter than this. The limits keep the searches fast for any input.
 */
const MAX_NOTES = 256;
const LONGEST_NOTE = 256;

/**
 * Collects the text around the numbers (comments, titles and headers), so that it can be searched for facts such as the
 * sample rate.
 */
export class Notes {
  readonly lines: Line[] = [];

  constructor(private readonly capacity = MAX_NOTES) {}

  add({ number, text }: Line): void {
    if (this.lines.length < this.capacity) this.lines.push({ number, text: text.slice(0, LONGEST_NOTE) });
  }

  find(pattern: RegExp): { line: Line; match: RegExpExecArray } | undefined {
    for (const line of this.lines) {
      const match = pattern.exec(line.text);
      if (match) return { line, match };
    }
    return undefined;
  }
}

/**
 * Matches the start of a comment, or a Markdown code fence. Does not match a percent sign after a number, or a
 * spreadsheet error such as `#N/A`, `#REF!` or `####`.
 */
const COMMENT =
  /\/\/|\/\*|#(?!N\/?[AV]\b|[A-Z][A-Z/0]{1,9}[!?]|#{1,40} {0,40}(?:$|[,;])|IN[FD]|QNAN)|(?<!\d ?)%|^ *(?:[*!]|```)|^ *;+ *(?=[a-z])/i;

/** Matches a horizontal rule, such as `-----` under a title or a table header. */
const RULE = /^(?=.{0,40}[-=_~]{3})[-=_~+|:\s]+$/;

export function isBinary(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: control characters indicate binary data, except for a final DOS end-of-file mark.
  return /(?!\x1a$)[\0-\x08\x0e-\x1f]/.test(text);
}

/**
 * Removes invisible characters, and converts full-width characters, dashes and special spaces to ASCII. Throws on
 * binary data.
 */
function normalize(text: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the DOS end-of-file mark is a control character.
  const plain = text.replace(/[\ufeff\u200b\u200e\u200f]|\x1a$/g, '');
  if (isBinary(text)) {
    if (/^(RIF[FX]|RF64)/.test(plain))
      refuseFile('The file is a WAV that was read as text. Pass its bytes, from arrayBuffer().');
    refuseFile(
      "The file is neither WAV nor text. If it holds bare samples, name their format with the option raw, such as raw: 'float32'.",
      RAW_OPTION,
    );
  }
  const narrow = plain.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'));
  return narrow.replace(/[\u2212\u2013]/g, '-').replace(/[\u00a0\u2009\u202f\u3000]/g, ' ');
}

/**
 * Returns the lines of `text` without their comments. Omits lines that are empty or hold only separators. Adds each
 * line that has a comment to `notes`.
 */
export function splitLines(text: string, notes: Notes): Line[] {
  const plain = normalize(text);
  const lines: Line[] = [];
  const lineEnd = /\r*\n|\r+|[\u0085\u2028\u2029]|$/g;
  let inComment = false;
  let commentLine = 0;
  for (let start = 0, number = 1; start < plain.length; start = lineEnd.lastIndex, number++) {
    let rest = plain.slice(start, lineEnd.exec(plain)?.index);
    const whole = { number, text: rest };
    let kept = '';
    while (rest) {
      const mark = (inComment ? /\*\// : COMMENT).exec(rest);
      if (!inComment) kept += rest.slice(0, mark?.index);
      if (!mark || (!inComment && mark[0] !== '/*')) break;
      inComment = !inComment;
      commentLine = number;
      rest = rest.slice(mark.index + 2);
    }
    if (kept !== whole.text) notes.add(whole);
    if (/[^\s,;"]/.test(kept) && !RULE.test(kept)) lines.push({ number, text: kept });
    // The header of a REW export contains numbers that are not taps, so discard every line before this marker.
    if (/^\* Data start/i.test(whole.text)) lines.length = 0;
    if (lines.length > LIMITS.tapsPerRow + MAX_NOTES) checkExtent(1, lines.length);
    if (lineEnd.lastIndex <= start) break;
  }
  if (inComment)
    refuseFile(
      `The comment that opens with /* on line ${commentLine} never ends, so the file may be truncated. Copy it again.`,
      { line: commentLine },
    );
  return lines;
}
