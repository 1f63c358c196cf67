/**
 * Keeps the settings in the page's address, such as `#filter?source=noise&filter.kind=lowpass`. The address names the
 * view, and lists each setting that differs from its default. Listen is left out, so an address never starts sound.
 */
import { sleep } from '../helpers.js';
import { defaultsOf, type Fields } from './fields.js';

type Section = Readonly<Record<string, unknown>>;

/** All settings: one object for each view, and the object `page` for the choice of view and source. */
export type State = Readonly<Record<string, Section>>;

/** The fields of each object in a `State`. */
export type Schema = Readonly<Record<string, Fields<Section>>>;

/** The shortest time between two writes, in milliseconds. Safari throws after 100 writes in 10 seconds. */
const WRITE_INTERVAL = 110;

const parameterName = (section: string, key: string): string => (section === 'page' ? key : `${section}.${key}`);

export class Address {
  private cooldown = Promise.resolve();

  constructor(private readonly schema: Schema) {}

  /** Parses an address. A setting that is unknown or invalid is listed in `ignored`, and keeps its default. */
  parse(hash: string): { state: State; ignored: string[] } {
    const [view, ...query] = hash.slice(1).split('?');
    const unread = new Map(new URLSearchParams(query.join('?')));
    if (view) unread.set('view', view);
    const state: Record<string, Record<string, unknown>> = {};
    for (const [section, fields] of Object.entries(this.schema)) {
      state[section] = defaultsOf(fields);
      for (const [key, field] of Object.entries(fields)) {
        const name = parameterName(section, key);
        const text = unread.get(name);
        const value = text === undefined || field.startsSound ? undefined : field.parse(text);
        if (value === undefined) continue;
        state[section][key] = value;
        unread.delete(name);
      }
    }
    return { state, ignored: [...unread].map((entry) => entry.join('=')) };
  }

  format(state: State): string {
    const parameters = new URLSearchParams();
    for (const [section, fields] of Object.entries(this.schema)) {
      for (const [key, field] of Object.entries(fields)) {
        if (field.startsSound) continue;
        const text = field.format(state[section][key]);
        if (text !== field.format(field.initial)) parameters.set(parameterName(section, key), text);
      }
    }
    parameters.delete('view');
    // Colons and commas need no escaping in an address, and lists are easier to read without it.
    const query = String(parameters).replaceAll('%3A', ':').replaceAll('%2C', ',');
    return `#${state.page.view}${query && `?${query}`}`;
  }

  /** Returns the names in the address of the settings that differ between two states. */
  differences(first: State, second: State): string[] {
    return Object.entries(this.schema).flatMap(([section, fields]) =>
      Object.entries(fields)
        .filter(([key, field]) => field.format(first[section][key]) !== field.format(second[section][key]))
        .map(([key]) => parameterName(section, key)),
    );
  }

  /** Resolves when the browser allows another `write`. */
  get ready(): Promise<void> {
    return this.cooldown;
  }

  /** Shows `state` in the address bar. With `'push'`, the Back button returns to the previous settings. */
  write(state: State, mode: 'push' | 'replace'): void {
    const hash = this.format(state);
    if (hash === location.hash) return;
    history[mode === 'push' ? 'pushState' : 'replaceState'](null, '', hash);
    this.cooldown = sleep(WRITE_INTERVAL);
  }
}
