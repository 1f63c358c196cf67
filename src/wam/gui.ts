import { loadImpulseResponse } from '../io/load.js';
import type { Reverb } from './node.js';
import { PARAMETER_NAMES, PARAMETERS, type ParameterName } from './parameters.js';
import { drawResponse } from './plot.js';
import type { NamedResponse } from './state.js';

const STYLE = `
  :host { display: inline-block; }
  section { box-sizing: border-box; width: 380px; padding: 16px; border-radius: 8px; background: #1b2027; color: #e8ecf1; font: 14px system-ui, sans-serif; color-scheme: dark; }
  section.over { outline: 2px dashed #5eb1ef; outline-offset: -6px; }
  h1 { margin: 0; overflow: hidden; font-size: 15px; text-overflow: ellipsis; white-space: nowrap; }
  p { margin: 4px 0 0; color: #aab4c0; overflow-wrap: anywhere; }
  p[role='alert'] { color: #ffab9e; }
  canvas { display: block; width: 100%; height: 96px; margin: 12px 0; border-radius: 4px; background: #11151a; }
  label { display: grid; grid-template-columns: 40px 1fr 64px; gap: 8px; align-items: center; margin-top: 10px; }
  output { text-align: right; font-variant-numeric: tabular-nums; }
  button { margin-right: 8px; padding: 5px 10px; font: inherit; }
  input { accent-color: #5eb1ef; }`;

const STEPS = { mix: 0.01, gain: 0.5 };

function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function createControl(reverb: Reverb, name: ParameterName): { element: Element; show(value: number): void } {
  const { label, minValue, maxValue } = PARAMETERS[name];
  const slider = create('input', {
    type: 'range',
    min: String(minValue),
    max: String(maxValue),
    step: String(STEPS[name]),
    ariaLabel: label,
  });
  const reading = create('output');
  const show = (value: number): void => {
    slider.valueAsNumber = value;
    reading.value = name === 'mix' ? `${Math.round(100 * value)} %` : `${value.toFixed(1)} dB`;
    slider.ariaValueText = reading.value;
  };
  slider.oninput = () => {
    show(slider.valueAsNumber);
    void reverb.setValues({ [name]: slider.valueAsNumber });
  };
  return { element: create('label', {}, label, slider, reading), show };
}

/**
 * Creates the plugin's user interface: a drop area for files, a plot of the impulse response, and two sliders. The
 * panel follows the plugin's parameters and impulse response until `signal` aborts.
 */
export async function createPanel(reverb: Reverb, signal: AbortSignal): Promise<HTMLElement> {
  const [title, details, errorText] = [create('h1'), create('p'), create('p', { role: 'alert' })];
  const canvas = create('canvas', {
    width: 696,
    height: 192,
    role: 'img',
    ariaLabel: "The response's level over time",
  });
  const picker = create('input', { type: 'file', hidden: true });
  const button = create('button', { type: 'button', onclick: () => picker.click() }, 'Choose a response…');
  const controls = PARAMETER_NAMES.map((name) => createControl(reverb, name));
  const panel = create(
    'section',
    {},
    title,
    details,
    canvas,
    button,
    'or drop one here',
    picker,
    errorText,
    ...controls.map(({ element }) => element),
  );
  let drawn: NamedResponse | undefined;
  let [loads, refreshes] = [0, 0];

  async function refresh(): Promise<void> {
    if (drawn !== reverb.response) {
      drawn = reverb.response;
      const { name, channels, sampleRate } = drawn;
      const layout = { 1: 'Mono', 2: 'Stereo', 4: 'True stereo' }[channels.length];
      title.textContent = name;
      details.textContent = `${layout}, ${(channels[0].length / sampleRate).toFixed(2)} s at ${sampleRate / 1000} kHz`;
      drawResponse(canvas, drawn);
    }
    const turn = ++refreshes;
    const values = await reverb.getValues();
    if (turn === refreshes) for (const [index, name] of PARAMETER_NAMES.entries()) controls[index].show(values[name]);
  }

  async function load(file: File | undefined): Promise<void> {
    if (!file) return;
    const turn = ++loads;
    try {
      const { channels, sampleRate = reverb.node.context.sampleRate } = await loadImpulseResponse(file);
      if (turn !== loads) return;
      errorText.textContent = '';
      await reverb.setResponse({ name: file.name, channels, sampleRate });
    } catch (error) {
      errorText.textContent = `${file.name}: ${(error as Error).message}`;
    }
  }

  picker.onchange = () => {
    void load(picker.files?.[0]);
    // Clear the selection, so that choosing the same file again fires another event.
    picker.value = '';
  };
  for (const type of ['dragover', 'dragleave', 'drop'] as const) {
    panel.addEventListener(type, (event) => {
      event.preventDefault();
      panel.classList.toggle('over', type === 'dragover');
      if (type === 'drop') void load(event.dataTransfer?.files[0]);
    });
  }
  // When the user moves a slider, ignore any parameter values that are still being fetched. They are out of date, and
  // would move the slider back.
  panel.addEventListener('input', () => refreshes++);
  reverb.changes.addEventListener('change', refresh, { signal });
  await refresh();
  const host = create('div');
  host.attachShadow({ mode: 'open' }).append(create('style', {}, STYLE), panel);
  return host;
}
