import type { Circuit } from '../audio/circuit.js';
import { hertz } from '../format.js';
import { element } from '../helpers.js';
import type { Design, View } from '../views/view.js';
import { drawHandles, type Marker } from './handles.js';
import type { Levels } from './levels.js';
import { type FrequencyRange, frequencyAt, pointerIn } from './plot.js';
import { Spectrogram } from './spectrogram.js';
import { Spectrum } from './spectrum.js';

/** The number of steps along the frequency axis. */
const STEPS = 640;
/** The start of a logarithmic frequency axis, in Hz. */
const LOWEST = 40;

/** The three live plots of one view. They share a frequency axis. */
interface Plots {
  readonly view: View;
  readonly range: FrequencyRange;
  readonly frequencies: Float64Array;
  readonly input: Spectrum;
  readonly output: Spectrum;
  readonly spectrogram: Spectrogram;
}

function createPlots(view: View, sampleRate: number): Plots {
  const range = [view.frequencyScale === 'logarithmic' ? LOWEST : 0, sampleRate / 2] as const;
  const frequencies = new Float64Array(STEPS + 1).map((_, step) => frequencyAt(step / STEPS, range));
  return {
    view,
    range,
    frequencies,
    input: new Spectrum(element('#input'), range, frequencies),
    output: new Spectrum(element('#output'), range, frequencies),
    spectrogram: new Spectrogram(element('#spectrogram'), range, frequencies),
  };
}

/** Shows the input spectrum with its markers, the output spectrum, and the spectrogram. */
export class Display {
  private plots: Plots | undefined;
  /** The newest output that has not been drawn yet. */
  private waiting: { readonly circuit: Circuit; readonly levels: Levels } | undefined;

  constructor(private readonly sampleRate: number) {
    element('#input .caption').textContent = `at ${hertz(sampleRate)}`;
  }

  /** Sets up the plots for a view. `pick` is called for a click on the input spectrum. */
  show(view: View, design: Design | undefined, markers: readonly Marker[], pick: (frequency: number) => void): void {
    if (this.plots?.view !== view) {
      const { input, output, spectrogram } = this.plots ?? {};
      for (const figure of [input, output, spectrogram]) figure?.destroy();
      this.plots = createPlots(view, this.sampleRate);
    }
    const { range, input } = this.plots;
    const { plot } = input;
    drawHandles(plot, range, markers);
    plot.over.onclick = (event) => event.target === plot.over && pick(frequencyAt(pointerIn(plot, event)[0], range));
    element('#output .caption').textContent = design?.caption ?? '';
    element('#output .other').textContent = design?.overlayName ?? '';
  }

  /** Takes the latest spectrum from a circuit. The spectrogram gets every one, but drawing waits for the screen. */
  advance(circuit: Circuit): void {
    if (circuit.view !== this.plots?.view) return;
    const levels = circuit.graph.read(this.plots.frequencies);
    this.plots.spectrogram.addRow(levels);
    if (!this.waiting) requestAnimationFrame(() => this.draw());
    this.waiting = { circuit, levels };
  }

  private draw(): void {
    const { plots, waiting } = this;
    this.waiting = undefined;
    if (!waiting || waiting.circuit.view !== plots?.view) return;
    const { graph, inputSpectrum } = waiting.circuit;
    const overlay = graph.overlay?.(plots.frequencies);
    plots.input.draw(inputSpectrum.read(plots.frequencies), overlay?.onInput ? overlay.levels : undefined);
    plots.output.draw(waiting.levels, overlay?.levels);
    plots.spectrogram.draw();
  }
}
