import { html, nothing, render } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import type { Loudspeakers } from '../audio/loudspeakers.js';
import type { Source, SourceName } from '../audio/source.js';
import type { Transport } from '../audio/transport.js';
import type { Workbench } from '../audio/workbench.js';
import { element } from '../helpers.js';
import type { Display } from '../plots/display.js';
import { BUDGETS } from '../settings/budget.js';
import type { Store } from '../settings/store.js';
import type { CommonSettings, View } from '../views/view.js';
import { Details } from './details.js';
import { caution, Form, hint } from './form.js';
import { sourceCard } from './source-card.js';
import { tabs } from './tabs.js';

/** The settings that belong to no view. */
export interface PageSettings {
  readonly view: string;
  readonly source: SourceName;
}

interface Parts {
  readonly views: Readonly<Record<string, View>>;
  readonly store: Store;
  readonly source: Source;
  readonly transport: Transport;
  readonly workbench: Workbench;
  readonly loudspeakers: Loudspeakers;
  readonly display: Display;
}

const CLIPPING =
  'The sound exceeds full scale, so the page clips it. The plots and the code do not. Lower the gain, or use a quieter source.';

/** Draws the whole page from the settings and the running design, and passes drops and pastes to the view. */
export class Page {
  readonly form: Form<PageSettings>;
  private readonly details = new Details();
  private shownRefusal: Store['refused'];

  constructor(private readonly parts: Parts) {
    this.form = new Form(parts.store, 'page');
    document.onpointerdown = () => parts.store.startGesture();
    document.ondragover = (event) => event.preventDefault();
    document.ondrop = (event) => this.drop(event);
    document.onpaste = ({ target, clipboardData }) => {
      const text = clipboardData?.getData('text');
      if (text && !(target instanceof HTMLTextAreaElement)) this.current.view.paste?.(text);
    };
  }

  private get current(): { name: string; view: View; form: Form<CommonSettings> } {
    const name = this.form.applied.view;
    return { name, view: this.parts.views[name], form: new Form(this.parts.store, name) };
  }

  render(): void {
    const { views, store, source, transport, workbench, loudspeakers, display } = this.parts;
    const { name, view, form } = this.current;
    const design = workbench.designOf(view);
    const titles = Object.entries(views).map(([key, { title }]) => [key, title] as const);
    const choose = (chosen: string): void => this.form.change('view', { view: chosen });
    const panel = html`
      <h2>${view.title}</h2>
      ${view.controls(form, design)}
      ${form.slider('budget', 'Latency budget', BUDGETS, (budget) => `${budget} ms`)}
      ${hint('The most delay that binfold may add. More delay can save CPU time.')}
      ${loudspeakers.isClipping ? caution('clipping', CLIPPING) : nothing}`;

    element('#main').dataset.view = name;
    element('#main').ariaBusy = String(store.isBusy);
    render(store.notice || undefined, element('#notice'));
    render(tabs(titles, this.form.settings.view, choose), element('#tabs'));
    render(sourceCard(this.form, source, transport), element('#source-card'));
    render(keyed(name, panel), element('#panel'));
    render(view.figures?.(form, design), element('#figures'));
    render([form.message('plot'), form.message('design')], element('#plot-messages'));
    display.show(view, design, view.markers?.(form) ?? [], (frequency) => view.pick?.(form, frequency));
    if (design) this.details.show(design);
    this.revealRefusal();
  }

  /** Scrolls to a new message. A file can be dropped far from the control that reports on it. */
  private revealRefusal(): void {
    const { refused } = this.parts.store;
    if (refused && refused.edit !== this.shownRefusal?.edit)
      document.getElementById(`${refused.edit.control}-message`)?.scrollIntoView({ block: 'nearest' });
    this.shownRefusal = refused;
  }

  private drop(event: DragEvent): void {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    const { view, form } = this.current;
    const card = element('#source-card');
    if (view.drop && !card.contains(event.target as Node)) {
      view.drop(form, file);
    } else {
      this.parts.source.loadFile(file);
      card.scrollIntoView({ block: 'nearest' });
    }
  }
}
