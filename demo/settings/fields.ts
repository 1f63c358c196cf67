/** A field describes one setting: its default, its valid values, and how it is written in the page's address. */

export interface Field<Value> {
  readonly initial: Value;
  /** Whether the setting sends sound to the loudspeakers. Its default is silence, and the address never holds it. */
  readonly startsSound?: boolean;
  /** Returns the value that `text` stands for, or `undefined` if the text is not valid. */
  parse(text: string): Value | undefined;
  format(value: Value): string;
}

/** A field for each property of a settings object. */
export type Fields<Settings> = { readonly [Key in keyof Settings]: Field<Settings[Key]> };

/** The entries of a drop-down list. */
export type Options<Value> = readonly (readonly [value: Value, label: string])[];

/** A setting that has one of the given values. */
export function oneOf<Value>(values: readonly Value[], initial: NoInfer<Value>): Field<Value> {
  return { initial, parse: (text) => values.find((value) => String(value) === text), format: String };
}

/** A setting that is chosen from a drop-down list. */
export function listed<Value>(options: Options<Value>, initial: NoInfer<Value>): Field<Value> {
  return oneOf(
    options.map(([value]) => value),
    initial,
  );
}

export const flag = (initial: boolean): Field<boolean> => oneOf([true, false], initial);

/** Marks a view's Listen setting, which only the user's own action may turn on. */
export const listening = <Value>(field: Field<Value>): Field<Value> => ({ ...field, startsSound: true });

/** Parses a plain decimal number. Returns `undefined` for other text, and for a number outside the range. */
export function parseNumber(text: string | undefined, least: number, most: number): number | undefined {
  const value = /^-?\d+(\.\d+)?$/.test(text ?? '') ? Number(text) : Number.NaN;
  return value >= least && value <= most ? value : undefined;
}

export function between(least: number, most: number, initial: number): Field<number> {
  return { initial, parse: (text) => parseNumber(text, least, most), format: String };
}

/** A setting that holds any text of up to `maxLength` characters. It is empty by default. */
export function freeText(maxLength: number): Field<string> {
  return { initial: '', parse: (text) => (text.length <= maxLength ? text : undefined), format: String };
}

/** How one item of a list is written as cells of text. */
interface ItemFormat<Item> {
  parse(cells: string[]): Item | undefined;
  format(item: Item): readonly (string | number)[];
}

/** A setting that holds a list. Commas separate the items, and colons separate the cells of an item. */
export function listOf<Item>(
  initial: readonly Item[],
  item: ItemFormat<Item>,
  isValid: (items: readonly Item[]) => boolean,
): Field<readonly Item[]> {
  return {
    initial,
    parse(text) {
      const parsed = text.split(',').map((entry) => item.parse(entry.split(':')));
      const items = parsed.filter((entry) => entry !== undefined);
      return items.length === parsed.length && isValid(items) ? items : undefined;
    },
    format: (items) => items.map((entry) => item.format(entry).join(':')).join(','),
  };
}

export function defaultsOf<Settings>(fields: Fields<Settings>): Settings {
  const entries = Object.entries<Field<unknown>>(fields).map(([key, { initial }]) => [key, initial]);
  return Object.fromEntries(entries);
}
