/** Draws controls from a settings object. A control holds no state: using it only asks the store for a change. */
import { html, nothing, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import type { Options } from '../settings/fields.js';
import type { Store } from '../settings/store.js';

/** The names of the settings that have the type `Value`. */
type KeyOf<Settings, Value> = { [Key in keyof Settings]: Settings[Key] extends Value ? Key : never }[keyof Settings] &
  string;

/** Draws a message. Its element always exists, so that a screen reader announces new text. */
export function message(id: string, text: string, buttons: unknown = nothing): TemplateResult {
  return html`<div class="message" id="${id}-message" role="alert">${text && html`<p>${text}</p>${buttons}`}</div>`;
}

export const hint = (text: unknown): TemplateResult => html`<p class="hint">${text}</p>`;

export const caution = (id: string, text: string): TemplateResult =>
  html`<p class="caution" id=${id} role="status">${text}</p>`;

export function dropDown<Value>(
  id: string,
  options: Options<Value>,
  chosen: Value,
  choose: (value: Value) => void,
): TemplateResult {
  const onChange = ({ target }: Event): void => choose(options[(target as HTMLSelectElement).selectedIndex][0]);
  const entries = options.map(
    ([value, label]) => html`<option value=${String(value)} .selected=${live(value === chosen)}>${label}</option>`,
  );
  return html`<select id=${id} @change=${onChange}>${entries}</select>`;
}

export function filePicker(id: string, label: string, take: (file: File) => void, accept = ''): TemplateResult {
  const onChange = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    if (input.files?.[0]) take(input.files[0]);
    // Clearing the input lets the user choose the same file again.
    input.value = '';
  };
  return html`<label class="drop">${label}<input type="file" id=${id} accept=${accept} @change=${onChange}></label>`;
}

/** The controls of one settings object. The `id` of each control is the name of its setting. */
export class Form<Settings> {
  constructor(
    private readonly store: Store,
    private readonly section: string,
  ) {}

  /** The settings to show, including changes that are still being tried. */
  get settings(): Settings {
    return this.store.wanted[this.section] as Settings;
  }

  /** The settings that are in effect. */
  get applied(): Settings {
    return this.store.applied[this.section] as Settings;
  }

  /** Asks for a change. A refusal appears at `this.message(control)`. The steps of a drag share one `gesture`. */
  change(
    control: string,
    patch: Partial<Settings> | ((settings: Settings) => Partial<Settings>),
    gesture?: string,
  ): void {
    const { section } = this;
    this.store.edit({
      section,
      control,
      gesture,
      patch: (settings) => (typeof patch === 'function' ? patch(settings as Settings) : patch),
    });
  }

  /** Draws the reason why the last change of `control` was refused, then `note`, and a button for each way out. */
  message(control: string, note = ''): TemplateResult {
    const { refused } = this.store;
    if (refused?.edit.control !== control) return message(control, '');
    const buttons = refused.refusal.offers.map(
      (offer) =>
        html`<button type="button" @click=${() => this.store.takeOffer(refused.edit, offer)}>${offer.label}</button>`,
    );
    return message(control, `${refused.refusal.message} ${note}`.trim(), buttons);
  }

  select<Key extends keyof Settings & string>(
    key: Key,
    label: string,
    options: Options<Settings[Key]>,
  ): TemplateResult {
    const list = dropDown(key, options, this.settings[key], (value) => this.set(key, value));
    return html`<label>${label}${list}</label>${this.message(key)}`;
  }

  /** With `forced`, the box shows that value and cannot be changed. */
  checkbox(key: KeyOf<Settings, boolean>, label: string, forced?: boolean): TemplateResult {
    const onChange = ({ target }: Event): void => this.set(key, (target as HTMLInputElement).checked);
    return html`
      <label class="check">
        <input type="checkbox" id=${key} .checked=${live(forced ?? this.settings[key])} ?disabled=${forced !== undefined}
          @change=${onChange}>${label}
      </label>
      ${this.message(key)}`;
  }

  /** Draws a slider that moves between `stops`. */
  slider(
    key: KeyOf<Settings, number>,
    label: string,
    stops: readonly number[],
    describe: (value: number) => string,
  ): TemplateResult {
    const value = this.settings[key] as number;
    const onInput = ({ target }: Event): void => this.set(key, stops[(target as HTMLInputElement).valueAsNumber], key);
    return html`
      <label for=${key}>${label} <output id="${key}-value">${describe(value)}</output></label>
      <input type="range" id=${key} min="0" max=${stops.length - 1} aria-valuetext=${describe(value)}
        .value=${live(String(stops.indexOf(value)))} @input=${onInput}>
      ${this.message(key, `It is still ${describe(this.applied[key] as number)}.`)}`;
  }

  private set(key: keyof Settings & string, value: unknown, gesture?: string): void {
    this.change(key, { [key]: value } as Partial<Settings>, gesture);
  }
}
