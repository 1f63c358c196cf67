import type uPlot from 'uplot';
import { decibels, roughHertz } from '../format.js';
import { FLOOR_DB, type Levels } from './levels.js';
import { axis, colour, createPlot, type FrequencyRange, frequencyAxis, NO_POINTS } from './plot.js';

const LOWEST_DB = -150;
const HIGHEST_DB = 15;
/** The time between two readings, in milliseconds. Text that changes with every frame cannot be read. */
const READING_INTERVAL = 250;

/** A spectrum with a second line for comparison, and a reading of its strongest frequency. */
export class Spectrum {
  readonly plot: uPlot;
  private readonly reading: HTMLElement;
  private levels: Levels = new Float64Array(0);
  private timer: number | undefined;

  /** The `id` of `figure` is also the name of the spectrum's colour. */
  constructor(
    figure: HTMLElement,
    range: FrequencyRange,
    private readonly frequencies: Float64Array,
  ) {
    const frequency = frequencyAxis(range);
    this.reading = figure.querySelector('.strongest') as HTMLElement;
    this.plot = createPlot(figure, 190, {
      scales: { x: frequency.scale, y: { range: () => [LOWEST_DB, HIGHEST_DB] } },
      axes: [frequency.axis, axis('Level (dB)', 42, { splits: [0, -30, -60, -90, -120, -150] })],
      series: [
        {},
        { stroke: colour('other'), width: 1.25, points: NO_POINTS },
        { stroke: colour(figure.id), fill: colour(figure.id, '26'), fillTo: FLOOR_DB, width: 1.5, points: NO_POINTS },
      ],
    });
  }

  draw(levels: Levels, other: Levels | undefined): void {
    this.plot.setData([this.frequencies, other ?? [], levels]);
    this.levels = levels;
    this.timer ??= setTimeout(() => this.showReading(), READING_INTERVAL);
  }

  destroy(): void {
    clearTimeout(this.timer);
    this.reading.textContent = '';
    this.plot.destroy();
  }

  private showReading(): void {
    const level = Math.max(...this.levels);
    const frequency = this.frequencies[this.levels.indexOf(level)];
    this.timer = undefined;
    this.reading.textContent =
      level > LOWEST_DB ? `strongest: ${decibels(level)} near ${roughHertz(frequency)}` : 'silent';
  }
}
