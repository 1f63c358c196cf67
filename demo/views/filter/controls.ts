import { html, nothing, type TemplateResult } from 'lit-html';
import { decibels, milliseconds, quote } from '../../format.js';
import { element } from '../../helpers.js';
import { caution, dropDown, type Form, filePicker, hint } from '../../page/form.js';
import type { Options } from '../../settings/fields.js';
import { PHASES } from '../phases.js';
import { type FilterDesign, isLoaded } from './design.js';
import { describeChoice, labelOf, type Question } from './questions.js';
import { DECAYS, type FilterSettings, KINDS, MAX_TEXT_LENGTH, MIXES } from './settings.js';
import type { Shelf } from './shelf.js';

type FilterForm = Form<FilterSettings>;

const textBox = (): HTMLTextAreaElement => element('#text') as HTMLTextAreaElement;

/** Makes a file the filter. It replaces any earlier file or text, together with the answers for it. */
export function loadFile(form: FilterForm, shelf: Shelf, file: File, control = 'file'): void {
  form.change(control, { kind: 'file', file: shelf.add(file), text: '', answers: {}, normalize: false });
}

/** Puts text into the text box, where it waits for the user to confirm it. */
export function offerText(text: string): void {
  textBox().value = text;
  element('#apply-text').focus();
}

function applyText(form: FilterForm, shelf: Shelf): void {
  const text = textBox().value;
  if (text.length > MAX_TEXT_LENGTH) loadFile(form, shelf, new File([text], 'Pasted text'), 'text');
  else form.change('text', { kind: 'text', text, file: '', answers: {}, normalize: false });
}

function kindsOf({ file, text }: FilterSettings): Options<FilterSettings['kind']> {
  if (file) return [...KINDS, ['file', file]];
  return text ? [...KINDS, ['text', 'Pasted text']] : KINDS;
}

function questionList(form: FilterForm, question: Question): TemplateResult {
  const { option, choices, chosen } = question;
  const options = choices.map((choice) => [choice, describeChoice(question, choice)] as const);
  const choose = (choice: unknown): void =>
    form.change(option, ({ answers }) => ({ answers: { ...answers, [option]: String(choice) } }));
  const wanted = choices.find((choice) => String(choice) === form.settings.answers[option]) ?? chosen;
  return html`<label>${labelOf(question)}${dropDown(option, options, wanted, choose)}</label>${form.message(option)}`;
}

function loadedControls(form: FilterForm, { recipe, excessGainDb }: FilterDesign): TemplateResult {
  const gain = Number.isFinite(excessGainDb) ? `up to ${decibels(excessGainDb ?? 0)}` : 'far too much';
  return html`
    <p class="hint" id="summary">${recipe.summary}</p>
    ${recipe.questions?.map((question) => questionList(form, question))}
    ${form.checkbox('normalize', 'Normalize', excessGainDb ? true : undefined)}
    ${excessGainDb && caution('loud', `This filter amplifies by ${gain}, so it is turned down until its largest gain is 0 dB.`)}`;
}

/** Draws the controls that only the applied kind of filter has. */
function kindControls(form: FilterForm, design: FilterDesign | undefined): TemplateResult | undefined {
  const { kind } = form.applied;
  if (isLoaded(form.applied)) return design && loadedControls(form, design);
  if (kind === 'hall') {
    return html`
      ${hint('Tick Listen, and take the plucked strings or the microphone as the source.')}
      ${form.slider('decay', 'Decay', DECAYS, (decay) => `${decay} s`)}
      ${form.slider('mix', 'Mix', MIXES, (mix) => `${mix} % reverb`)}`;
  }
  const handles = kind === 'equalizer' ? 'the points of the curve' : 'the edges on the input spectrum';
  return html`${hint(`Drag ${handles}, or focus one and use the arrow keys.`)}${form.select('phase', 'Phase', PHASES)}`;
}

export function filterControls(form: FilterForm, shelf: Shelf, design: FilterDesign | undefined): TemplateResult {
  const { settings, applied } = form;
  const delay = design?.recipe.delay;
  const onKeyDown = ({ key, ctrlKey, metaKey }: KeyboardEvent): void => {
    if (key === 'Enter' && (ctrlKey || metaKey)) applyText(form, shelf);
  };
  const isReading = settings.file !== '' && settings.file !== applied.file;
  // The text box is set only when the applied text changes, so refused text stays there to be corrected.
  return html`
    ${form.select('kind', 'Response', kindsOf(settings))}
    ${kindControls(form, design)}
    ${delay && html`<p class="hint" id="delay">The filter's delay ${delay.of} is <b>${milliseconds(delay.seconds)}</b>.</p>`}
    ${form.checkbox('listen', 'Listen')}
    ${filePicker('file', 'Drop or choose an impulse response or an equalizer file', (file) => loadFile(form, shelf, file))}
    ${isReading ? html`<p class="hint" id="reading-file" role="status">Reading ${quote(settings.file)}…</p>` : nothing}
    ${form.message('file')}
    <div class="row">
      <textarea id="text" rows="3" aria-label="Taps or equalizer settings" spellcheck="false" .value=${applied.text}
        placeholder="Or paste settings from AutoEq, REW or Equalizer APO" @keydown=${onKeyDown}></textarea>
      <button type="button" id="apply-text" @click=${() => applyText(form, shelf)}>Apply</button>
    </div>
    ${form.message('text')}`;
}
