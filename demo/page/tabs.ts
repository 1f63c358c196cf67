import { html, type TemplateResult } from 'lit-html';
import { element } from '../helpers.js';
import type { Options } from '../settings/fields.js';

const KEY_STEPS: Record<string, number | undefined> = { ArrowLeft: -1, ArrowRight: 1 };

/** Draws a button for each view. The arrow keys move between them. */
export function tabs(views: Options<string>, chosen: string, choose: (name: string) => void): TemplateResult[] {
  return views.map(([name, title], index) => {
    const onKeyDown = ({ key, altKey, metaKey }: KeyboardEvent): void => {
      const step = KEY_STEPS[key];
      // Alt with an arrow key is the browser's Back or Forward.
      if (!step || altKey || metaKey) return;
      const [next] = views[(index + step + views.length) % views.length];
      choose(next);
      element(`#tab-${next}`).focus();
    };
    return html`
      <button type="button" role="tab" id="tab-${name}" aria-controls="main" aria-selected=${name === chosen}
        tabindex=${name === chosen ? 0 : -1} @click=${() => choose(name)} @keydown=${onKeyDown}>${title}</button>`;
  });
}
