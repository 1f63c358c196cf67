/**
 * Warns about unknown options, which are usually spelling mistakes. They do not throw, because a program may pass an
 * object that has other properties on purpose.
 */
import { kindOf } from './checks.js';

/** Limits the warnings and their memory, in case a program generates option names from data. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

/**
 * Returns the edit distance between two names, minus a bonus for a common prefix. The bonus makes `chunkSize` close to
 * `chunkDuration`.
 */
function distance(one: string, other: string): number {
  let row = Array.from({ length: other.length + 1 }, (_, index) => index);
  for (let index = 0; index < one.length; index++) {
    const above = row;
    row = [index + 1];
    for (let at = 0; at < other.length; at++)
      row.push(Math.min(row[at] + 1, above[at + 1] + 1, above[at] + Number(one[index] !== other[at])));
  }
  let alike = 0;
  while (alike < one.length && one[alike] === other[alike]) alike++;
  return row[other.length] - 1.5 * alike;
}

/**
 * Logs one warning for each property of `options` that is not in `known`. `owner` names the function in the warning.
 * `advice` maps an unknown name to a hint, which replaces the suggestion of a similar name.
 */
export function warnOfUnknown(
  owner: string,
  options: unknown,
  known: readonly string[],
  advice: Record<string, string> = {},
): void {
  // Only plain objects are checked. A method that is used as an event listener receives an `Event` as its options.
  if (kindOf(options) !== 'Object') return;
  for (const name of Object.keys(options as object)) {
    if (known.includes(name) || Reflect.get(options as object, name) === undefined) continue;
    const finding = `binfold: ${owner} has no option '${name.slice(0, 40)}', and ignores it.`;
    if (warned.has(finding) || warned.size >= MAX_WARNINGS) continue;
    warned.add(finding);
    const distanceTo = (real: string): number => distance(name.slice(0, 40).toLowerCase(), real.toLowerCase());
    const nearest = known.reduce((best, real) => (distanceTo(real) < distanceTo(best) ? real : best));
    console.warn(`${finding} ${Object.hasOwn(advice, name) ? advice[name] : `The nearest is '${nearest}'`}.`);
  }
}
