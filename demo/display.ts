import { element, hertz } from './page.js';
import { createHandle, frequencyAt } from './plots/handle.js';
import { type Levels, LiveSpectrum } from './plots/levels.js';
import { Spectrogram } from './plots/spectrogram.js';
import { Spectrum } from './plots/spectrum.js';
import type { Graph, View } from './views/view.js';

const POINTS = 640;

/** The spectra and the spectrogram of one view. */
export class Display {
  readonly input: LiveSpectrum;
  private readonly frequencies: Float64Array;
  private readonly inputSpectrum: Spectrum;
  private readonly outputSpectrum: Spectrum;
  private readonly spectrogram: Spectrogram;
  private latest: { graph: Graph; output: Levels } | undefined;

  constructor(
    private readonly view: View,
    sampleRate: number,
  ) {
    const top = sampleRate / 2;
    this.input = new LiveSpectrum(sampleRate);
    this.frequencies = new Float64Array(POINTS + 1).map((_, point) =>
      view.logarithmic ? 40 * (top / 40) ** (point / POINTS) : (top * point) / POINTS,
    );
    this.inputSpectrum = new Spectrum(element('#input'), this.frequencies);
    this.outputSpectrum = new Spectrum(element('#output'), this.frequencies);
    this.spectrogram = new Spectrogram(element('#spectrogram'), this.frequencies);
    const { plot } = this.inputSpectrum;
    plot.over.onclick = (event) => event.target === plot.over && view.pick?.(frequencyAt(plot, event));
    element('#input .rate').textContent = `at ${hertz(sampleRate)}`;
  }

  placeHandles(): void {
    const { plot } = this.inputSpectrum;
    const range = [this.frequencies[0], this.frequencies[POINTS]];
    plot.over.replaceChildren(...(this.view.markers?.() ?? []).map((marker) => createHandle(plot, marker, range)));
  }

  /** Called for each chunk of output. Drawing waits for the screen. */
  advance(graph: Graph): void {
    const output = graph.measure(this.frequencies);
    this.spectrogram.addRow(output);
    if (!this.latest) requestAnimationFrame(() => this.draw());
    this.latest = { graph, output };
  }

  close(): void {
    this.latest = undefined;
    for (const { plot } of [this.inputSpectrum, this.outputSpectrum, this.spectrogram]) plot.destroy();
  }

  private draw(): void {
    if (!this.latest) return;
    const { graph, output } = this.latest;
    const overlay = graph.overlay?.(this.frequencies);
    this.latest = undefined;
    this.inputSpectrum.draw(this.input.read(this.frequencies), overlay?.onInput ? overlay.levels : undefined);
    this.outputSpectrum.draw(output, overlay?.levels);
    this.spectrogram.plot.redraw();
    element('#output .rate').textContent = graph.description;
    element('#output .other').textContent = overlay?.name ?? '';
  }
}
