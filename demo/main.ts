/**
 * Connects the parts of the demo.
 *
 * - `settings` holds one plain object for each view, and keeps them in the address.
 * - `views` turns a view's settings into a design: its taps or options, its plan and its code.
 * - `audio` runs the design's nodes between the source and the loudspeakers.
 * - `page` and `plots` draw the settings and the design. A control only asks `settings` for a change.
 */
import { Loudspeakers } from './audio/loudspeakers.js';
import { Source } from './audio/source.js';
import { Transport } from './audio/transport.js';
import { Workbench } from './audio/workbench.js';
import { Page, type PageSettings } from './page/page.js';
import { SOURCE_FIELD } from './page/source-card.js';
import { Display } from './plots/display.js';
import type { Schema, State } from './settings/address.js';
import { oneOf } from './settings/fields.js';
import { opensMicrophone, Store } from './settings/store.js';
import { createBankView } from './views/bank/view.js';
import { createFilterView } from './views/filter/view.js';
import { createMeasureView } from './views/measure/view.js';
import { createResampleView } from './views/resample/view.js';
import type { CommonSettings, Design, Host, View } from './views/view.js';

const context = new AudioContext();
const transport = new Transport(context);
const loudspeakers = new Loudspeakers(context, () => page.render());
const source = new Source(context, {
  onSwitch: (name) => page.form.change('source', { source: name }),
  onLost: () => views[page.form.applied.view].loseSource?.(),
  onStatus: () => page.render(),
});
const display = new Display(context.sampleRate);
const workbench = new Workbench(source, loudspeakers.input, (circuit) => display.advance(circuit));

const host: Host = {
  context,
  source: source.output,
  loudspeakers: loudspeakers.input,
  start: () => transport.start(),
  render: () => page.render(),
  redesign: () => page.form.change('design', {}),
};

/** Hides a view's own types. That is safe, because a view only ever gets its own settings and designs back. */
const general = <Settings extends CommonSettings, Of extends Design>(view: View<Settings, Of>) =>
  view as unknown as View;

const views: Record<string, View> = {
  resample: general(createResampleView(host)),
  filter: general(createFilterView(host)),
  bank: general(createBankView(host)),
  measure: general(createMeasureView(host)),
};

const schema: Schema = {
  page: { view: oneOf(Object.keys(views), 'resample'), source: SOURCE_FIELD },
  ...Object.fromEntries(Object.entries(views).map(([name, { fields }]) => [name, fields])),
};

/** Works out what `state` asks for, or throws a `Refusal`. */
async function prepare(state: State) {
  const chosen = state.page as unknown as PageSettings;
  const view = views[chosen.view];
  source.check(chosen.source);
  return { chosen, view, design: await view.design(state[chosen.view] as unknown as CommonSettings) };
}

const store: Store = new Store(schema, {
  check: prepare,
  async apply(state) {
    const { chosen, view, design } = await prepare(state);
    await workbench.run(view, design);
    if (opensMicrophone(store.applied, state)) workbench.mute();
    source.select(chosen.source);
  },
  async settle() {
    if (!transport.isRunning) await workbench.drawPreview();
  },
  render: () => page.render(),
});

const page: Page = new Page({ views, store, source, transport, workbench, loudspeakers, display });
context.onstatechange = () => page.render();
store.followAddress();
