/** An option that nothing reads is most likely a slip. It is no refusal, since programs may pass extras. */
import { kindOf } from './checks.js';

/** More would be options made from data, and no slips. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

/** The edits that turn one name into the other, less a reward for beginning alike, as `chunkSize` and `chunkDuration` do. */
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

/** Warns once of each option that `owner` does not know. `advice` is for those that mean something elsewhere. */
export function warnOfUnknown(
  owner: string,
  options: unknown,
  known: readonly string[],
  advice: Record<string, string> = {},
): void {
  // A method that is used as a listener gets an event.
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
