/**
 * Warns about unknown options, which are usually spelling mistakes. An unknown option is not an error, because a
 * program may pass an object that has other properties on purpose.
 */
import { kindOf } from './checks.js';

/** The most warnings to log. This bounds the size of `warned` if a program generates option names from data. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

/** Returns the number of insertions, deletions and substitutions that turn one name into the other, ignoring case. */
function editDistance(one: string, other: string): number {
  const [from, to] = [one.toLowerCase(), other.toLowerCase()];
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let index = 0; index < from.length; index++) {
    const above = row;
    row = [index + 1];
    for (let at = 0; at < to.length; at++)
      row.push(Math.min(row[at] + 1, above[at + 1] + 1, above[at] + Number(from[index] !== to[at])));
  }
  return row[to.length];
}

/**
 * Returns the known name that is closest to `name`, if any is close. Two names are close if they differ in at most a
 * third of their letters, if one ends with the other, or if they start with the same word, like `chunkSize` and
 * `chunkFrames`.
 */
function closeMatch(name: string, known: readonly string[]): string | undefined {
  const firstWord = (text: string): string => text.split(/[A-Z_]/)[0];
  const endsWith = (whole: string, part: string): boolean => whole.endsWith(part[0]?.toUpperCase() + part.slice(1));
  return known
    .filter(
      (real) =>
        3 * editDistance(name, real) <= Math.max(name.length, real.length) ||
        firstWord(name) === firstWord(real) ||
        endsWith(name, real) ||
        endsWith(real, name),
    )
    .sort((one, other) => editDistance(name, one) - editDistance(name, other))[0];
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
  // Only plain objects are checked. If a method is used as an event listener, it receives an `Event` as its options,
  // and that should cause no warnings.
  if (kindOf(options) !== 'Object') return;
  for (const name of Object.keys(options as object)) {
    if (known.includes(name) || Reflect.get(options as object, name) === undefined) continue;
    const shortName = name.slice(0, 40);
    const finding = `binfold: ${owner} has no option '${shortName}', and ignores it.`;
    if (warned.has(finding) || warned.size >= MAX_WARNINGS) continue;
    warned.add(finding);
    const match = closeMatch(shortName, known);
    if (Object.hasOwn(advice, name)) console.warn(`${finding} ${advice[name]}.`);
    else console.warn(match ? `${finding} Did you mean '${match}'?` : finding);
  }
}
