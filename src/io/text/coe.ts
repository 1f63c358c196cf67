/**
 * Parses Xilinx .coe files. They consist of `name = value;` statements. Taps in base 2 or 16 are in two's complement.
 */

import { show } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import type { Line } from './lines.js';
import { parseNumber, type TextRow } from './numbers.js';

const STATEMENT = /^\s*(\w+)\s*=/;
const RADIX = /^(memory_initialization_)?radix$/;
const VECTOR = /^(coefdata|memory_initialization_vector)$/;

export function isCoe(lines: readonly Line[]): boolean {
  return lines.some(({ text }) => /(^|;) {0,40}(coefdata|(memory_initialization_)?radix) {0,40}=/i.test(text));
}

/**
 * Splits the file into its `name = value;` statements, and returns each name with the lines of its value. Text after a
 * semicolon is a comment, unless it starts another statement.
 */
function parseStatements(lines: readonly Line[]): { name: string; parts: Line[] }[] {
  const statements: { name: string; parts: Line[] }[] = [];
  for (const { number, text } of lines) {
    for (const [index, part] of text.split(';', 8).entries()) {
      const name = STATEMENT.exec(part)?.[1];
      if (index > 0 && (!name || text.trimStart()[0] === ';')) break;
      if (name) statements.push({ name: name.toLowerCase(), parts: [] });
      if (statements.length === 0 && /^\s*[-+.\d]/.test(part))
        refuseFile(`Line ${number} has numbers before CoefData. Move them after it, or remove them.`, { line: number });
      if (name || part.trim()) statements.at(-1)?.parts.push({ number, text: part.replace(STATEMENT, '') });
    }
  }
  return statements;
}

/**
 * Parses a two's complement integer in base 2 or 16. `width` is its size in bits, or 0 if the file does not state one.
 */
function parseDigits(word: string, line: Line, radix: number, width: number): number {
  const digits = word.replace(/^-?(0x)?/i, '');
  if (!(radix === 2 ? /^[01]{1,52}$/ : /^[\da-f]{1,13}$/i).test(digits))
    refuseFile(
      `Line ${line.number} has ${show(word)}, which is not a number in base ${radix}. Fix the number or the Radix.`,
      { line: line.number },
    );
  const value = Number.parseInt(digits, radix);
  if (word[0] === '-') return -value;
  if (!width && value >= radix ** digits.length / 2)
    refuseAmbiguous(
      `Line ${line.number} has ${show(word)}, whose sign depends on its width. Add a line such as Coefficient_Width = 16;`,
      { line: line.number },
    );
  if (!width || value < 2 ** (width - 1)) return value;
  // A negative value may be sign-extended to fill its digits. With a `width` of 10, both `3FF` and `FFF` mean -1.
  const signed = value - (value < 2 ** width ? 2 ** width : radix ** digits.length);
  if (signed < -(2 ** (width - 1)))
    refuseFile(`Line ${line.number} has ${show(word)}, which does not fit ${width} bits. Fix Coefficient_Width.`, {
      line: line.number,
    });
  return signed;
}

export function parseCoe(lines: readonly Line[]): TextRow[] {
  const statements = parseStatements(lines);
  const setting = (name: RegExp): number | undefined => {
    const parts = statements.find((statement) => name.test(statement.name))?.parts;
    return parts && Number(parts.map(({ text }) => text).join(' '));
  };
  const [radix = 10, width = 0] = [setting(RADIX), setting(/^coef\w*width$/)];
  const vectors = statements.filter(({ name }) => VECTOR.test(name));
  if (![2, 10, 16].includes(radix) || !(width >= 0 && width <= 52) || vectors.length !== 1)
    refuseFile(
      'The .coe file needs a Radix of 2, 10 or 16, a Coefficient_Width of up to 52 if any, and one CoefData. Export it again.',
    );
  return vectors[0].parts.map((line) => ({
    line: line.number,
    values: (line.text.match(/[^\s,]+/g) ?? []).map((word) =>
      radix === 10 ? parseNumber(word, line) : parseDigits(word, line, radix, width),
    ),
  }));
}
