/** Helpers that write the example code shown under “The code for these settings”. */

const LINE_WIDTH = 64;

/** A piece of code that is printed as it is, such as the name of a variable. */
export class Expression {
  constructor(readonly code: string) {}
}

/** Stands for the sample rate, so that a copied program works on any device. */
export const CONTEXT_RATE = new Expression('context.sampleRate');

/** Prints a string literal. Any text is safe, including text from the user. */
function printString(text: string): string {
  if (/^[\w .,-]*$/.test(text)) return `'${text}'`;
  return `\`${text.replace(/[\\`$]/g, '\\$&').replaceAll('\r', '\\r')}\``;
}

function printProperty([name, value]: [string, unknown]): string {
  const code = print(value);
  return code === name ? name : `${name}: ${code}`;
}

/** Prints a value as JavaScript, on one line if it fits. Properties that are `undefined` are left out. */
export function print(value: unknown): string {
  if (value instanceof Expression) return value.code;
  if (typeof value === 'string') return printString(value);
  if (typeof value !== 'object' || value === null) return String(value);
  const isList = Array.isArray(value);
  const items = isList
    ? value.map(print)
    : Object.entries(value)
        .filter(([, property]) => property !== undefined)
        .map(printProperty);
  const line = items.join(', ');
  if (line.length <= (isList ? LINE_WIDTH : LINE_WIDTH / 2) && !line.includes('\n'))
    return isList ? `[${line}]` : `{ ${line} }`;
  const lines = items.map((item) => `  ${item.replaceAll('\n', '\n  ')},\n`).join('');
  return isList ? `[\n${lines}]` : `{\n${lines}}`;
}

/** Prints `, { … }` to append to a call's arguments, or nothing if `options` is empty. */
export const printOptions = (options: object): string => (Object.keys(options).length > 0 ? `, ${print(options)}` : '');

/** Joins import statements and lines of code. `imports` lists names by module. Lines that are `false` are left out. */
export function program(imports: Record<string, readonly string[]>, lines: readonly (string | false)[]): string {
  const header = Object.entries(imports)
    .filter(([, names]) => names.length > 0)
    .map(([module, names]) => `import { ${names.join(', ')} } from '${module}';`);
  return [
    ...header,
    '',
    '// `context` is an AudioContext, and `source` is any node in it.',
    ...lines.filter((line) => line !== false),
  ].join('\n');
}
