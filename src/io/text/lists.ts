/** Parses taps that are written in brackets: JSON, and array literals in C, Python, MATLAB or JavaScript. */
import { checkExtent, LIMITS } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import type { Line, Notes } from './lines.js';
import { refuseFrequencyResponse, refuseRecursive } from './metadata.js';
import { parseNumber, type TextRow } from './numbers.js';
import type { TextOptions } from './options.js';

/** The contents of one outermost pair of brackets. Each nested list is one row. */
interface List {
  readonly name: string;
  /** The array length in a C declaration such as `float h[64]`, or 0 if none is declared. */
  readonly declared: number;
  readonly rows: TextRow[];
}

/**
 * Matches a bracket that opens a list of numbers. A bracket directly after a name does not match, because it is a
 * subscript. A round bracket matches only if two numbers or the end of the line follow it. That excludes a remark such
 * as `(2 ms)`.
 */
const OPENING =
  /(?<![\w\]] {0,3})[[{](?= {0,40}(?:$|"?[-+]?\.?\d|np\.|[[{]|\(\w+\)))|(?<=(?:^|=|\b(?:c|of)) {0,3})\((?= {0,40}(?:$|[-+]?[\d.][\w.+-]{0,80} ?, ?[-+.\d]))/g;
/** Matches the assignment before a list, such as `h[64] =`. Captures the name and the declared length. */
const NAME = /(\w+)["']? ?(?:\[ ?(\w*) ?\])?(?:\[\w*\])? *(?:=|:|<-)[^=:]*$/;

function nextOpening(text: string, from: number): number {
  OPENING.lastIndex = from;
  return OPENING.exec(text)?.index ?? -1;
}

export function hasLists(lines: readonly Line[]): boolean {
  // An opening bracket is not enough, because a title above plain numbers may contain one. So the text must also look
  // like source code, in either of two ways. (1) The last line of data has a closing bracket or a word. (2) Some
  // bracket starts a line, or follows `=` or `(`.
  const last = lines.findLast(({ text }) => /[\d\]})]/.test(text));
  return (
    lines.some(({ text }) => nextOpening(text, 0) >= 0) &&
    (/[\]})a-cg-z]/i.test(last?.text ?? '') || lines.some(({ text }) => /^\s*[[{]|[=(] *[[{]/.test(text)))
  );
}

class ListScanner {
  readonly lists: List[] = [];
  private depth = 0;
  private row: TextRow | undefined;
  private before = '';
  private count = 0;

  constructor(private readonly notes: Notes) {}

  scan(line: Line): void {
    // Remove line continuations (`...` in MATLAB, a backslash elsewhere) and C casts such as `(float)`.
    const text = line.text.replace(/(\.\.\.|\\)\s*$|\([a-z]\w*\)(?= ?[-+.\d])/g, '');
    if (this.depth === 0 && /^[\s,;]*[-+]?\.?\d/.test(text) && !/[a-cg-z]/i.test(text)) {
      refuseFile(`Line ${line.number} has numbers outside the brackets. Move them inside, or remove them.`, {
        line: line.number,
      });
    }
    for (let at = 0; at < text.length; ) at = this.depth === 0 ? this.open(line, text, at) : this.read(line, text, at);
  }

  finish(): void {
    const line = this.lists.at(-1)?.rows.at(-1)?.line;
    if (this.depth > 0)
      refuseFile(`The list${line ? ` on line ${line}` : ''} never closes, so the file is truncated. Copy it again.`, {
        line,
      });
  }

  private open(line: Line, text: string, at: number): number {
    let start = nextOpening(text, at);
    // A brace that is alone on the first line opens a JSON object, not a list.
    if (text[start] === '{' && this.before === '' && !text.slice(0, start).trim() && !text.slice(start + 1).trim())
      start = -1;
    const outside = text.slice(at, start < 0 ? undefined : start);
    this.notes.add({ number: line.number, text: outside });
    this.before = (this.before + outside).slice(-120);
    if (start < 0) return text.length;
    const [, name = '', size] = NAME.exec(this.before) ?? [];
    this.lists.push({ name, declared: Number(size) || 0, rows: [] });
    if (this.lists.length > LIMITS.channels ** 2) checkExtent(this.lists.length, 1);
    this.before = ' ';
    return this.read(line, text, start);
  }

  private read(line: Line, text: string, at: number): number {
    const words = /[[\]{}();]|[^\s,"[\]{}();]+/g;
    const { rows } = this.lists[this.lists.length - 1];
    words.lastIndex = at;
    for (let word = words.exec(text)?.[0]; word; word = words.exec(text)?.[0]) {
      if ('[]{}();'.includes(word)) {
        this.row = undefined;
        this.depth += Number('[{('.includes(word)) - Number(']})'.includes(word));
        if (this.depth === 0) return words.lastIndex;
      } else if (!/^(np\.float\d\d|array)$/.test(word)) {
        if (!this.row) {
          this.row = { line: line.number, values: [] };
          rows.push(this.row);
        }
        this.row.values.push(parseNumber(word, line));
        if (++this.count > LIMITS.tapsInAll || Math.max(rows.length, this.row.values.length) > LIMITS.tapsPerRow)
          checkExtent(1, this.count);
      }
    }
    return text.length;
  }
}

/** Returns whether the list is 1 followed only by zeros. A filter with that denominator is an FIR filter. */
function isUnity({ rows }: List): boolean {
  return rows.every(({ values }) => values.every((value, index) => value === Number(index === 0)));
}

export function parseLists(
  lines: readonly Line[],
  notes: Notes,
  { layout }: TextOptions,
): { rows: TextRow[]; areChannels: boolean } {
  const scanner = new ListScanner(notes);
  for (const line of lines) scanner.scan(line);
  scanner.finish();
  const filled = scanner.lists.filter(({ rows }) => rows.length > 0);
  const isDenominator = ({ name }: List): boolean => filled.length > 1 && /^(a|den\w*|feedback)$|_(a|den)$/i.test(name);
  for (const list of filled) {
    const { name, declared, rows } = list;
    const { line, values } = rows[0];
    if (/sos|biquad/i.test(name)) refuseRecursive(line, 'biquad sections of an IIR filter');
    if (/^freq/i.test(name) && values.length > 2) refuseFrequencyResponse(line);
    if (isDenominator(list) && !isUnity(list)) refuseRecursive(line, 'an IIR filter');
    if (rows.length === 1 && declared > values.length)
      refuseFile(`Line ${line} declares ${declared} taps, but ${values.length} follow. Copy the whole array.`, {
        line,
      });
  }
  const lists = filled.filter((list) => !isDenominator(list));
  const named = lists.every(({ name }) => /left|right|^ch(annel)?_?\d|^[lr]{1,2}$/i.test(name));
  if (lists.length > 1 && !named && !layout) {
    refuseAmbiguous(
      `Line ${lists[1].rows[0].line} begins a second list. Keep only the taps, or set layout: 'rows' if each list is a channel.`,
      { option: 'layout', choices: ['rows'], line: lists[1].rows[0].line },
    );
  }
  return { rows: lists.flatMap(({ rows }) => rows), areChannels: lists.length > 1 || lists[0]?.name === 'channels' };
}
