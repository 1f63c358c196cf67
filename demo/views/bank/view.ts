import { html, type TemplateResult } from 'lit-html';
import { hertz } from '../../format.js';
import { dropDown, type Form, hint } from '../../page/form.js';
import type { Marker } from '../../plots/handles.js';
import type { Host, View } from '../view.js';
import { type BankDesign, designBank } from './design.js';
import { openBank } from './graph.js';
import {
  addBand,
  BANDWIDTHS,
  type BankSettings,
  createFields,
  MIN_WIDTH,
  maxWidth,
  moveBand,
  NAMES,
  removeBand,
  resizeBand,
  setBandwidth,
} from './settings.js';

/** “Add a band” puts the band this many Hz above the last in the list, wrapping at the Nyquist frequency. */
const SPACING = 2500;

function bandList(form: Form<BankSettings>, nyquist: number): TemplateResult {
  const { bands } = form.settings;
  const add = (): void => form.change('bands', addBand(((bands.at(-1)?.frequency ?? 0) + SPACING) % nyquist, nyquist));
  const rows = bands.map(
    ({ name, frequency, width }) => html`
      <li>
        <b>Band ${name}</b> <span class="hint">${hertz(frequency)}, ${hertz(width)} wide</span>
        <button type="button" class="remove" aria-label="Remove Band ${name}" title="Remove" ?disabled=${bands.length === 1}
          @click=${() => form.change('bands', removeBand(name))}>×</button>
      </li>`,
  );
  return html`
    <ul id="bands" class="bands">${rows}</ul>
    <button type="button" id="add-band" ?disabled=${bands.length === NAMES.length} @click=${add}>Add a band</button>
    ${form.message('bands')}`;
}

function controls(form: Form<BankSettings>, nyquist: number): TemplateResult {
  const { bands, bandwidth } = form.settings;
  const listening = bands.map(({ name }) => [name, `Band ${name}`] as const);
  const adding =
    bands.length < NAMES.length
      ? 'Click the input spectrum to add a band.'
      : 'The list is full. Remove a band to add another.';
  return html`
    ${hint(`${adding} Drag a band to retune it, and its grip to change its width.`)}
    ${bandList(form, nyquist)}
    <label>
      Set all widths to ${dropDown('bandwidth', BANDWIDTHS, bandwidth, (width) => form.change('bandwidth', setBandwidth(width)))}
    </label>
    ${form.message('bandwidth')}
    ${form.select('listen', 'Listen to', [['nothing', 'nothing'], ...listening])}
    ${hint('You hear a band shifted to a fixed pitch, as in a radio.')}`;
}

function markers(form: Form<BankSettings>, nyquist: number): Marker[] {
  return form.settings.bands.map(({ name, frequency, width }) => ({
    name: `Band ${name}`,
    label: name,
    frequency,
    move: (to) => form.change('plot', moveBand(name, Math.min(to, nyquist)), `move ${name}`),
    band: {
      width,
      limits: [MIN_WIDTH, maxWidth(form.settings.bandwidth)],
      resize: (to) => form.change('plot', resizeBand(name, to), `resize ${name}`),
    },
  }));
}

/** Splits the source into bands with a filter bank node. */
export function createBankView({ context: { sampleRate } }: Host): View<BankSettings, BankDesign> {
  const nyquist = Math.floor(sampleRate / 2);
  return {
    title: 'Filter bank',
    frequencyScale: 'linear',
    fields: createFields(sampleRate),
    design: (settings) => designBank(settings, sampleRate),
    open: openBank,
    controls: (form) => controls(form, nyquist),
    markers: (form) => markers(form, nyquist),
    pick: (form, frequency) => form.change('plot', addBand(50 * Math.floor(frequency / 50), nyquist)),
  };
}
