import type uPlot from 'uplot';
import { hertz, oneAtATime } from '../page.js';
import { FLOOR_DB, type Levels } from './levels.js';
import { axis, colour, createPlot, frequencyAxis } from './plot.js';

const LOWEST_DB = -150;

/** A response can have much gain. The axis grows in coarse steps, so that it does not jitter. */
const topFor = (highest: number): number => 12 + 30 * Math.max(0, Math.ceil((highest - 12) / 30));

/** A spectrum, with a second line over it for comparison. */
export class Spectrum {
  readonly plot: uPlot;
  private readonly strongest: HTMLElement;
  private levels: Levels = new Float64Array(0);
  /** Text that changes with every frame cannot be read. */
  private readonly updateReading = oneAtATime(async () => {
    this.showStrongest(this.levels);
    await new Promise((resolve) => setTimeout(resolve, 250));
  });

  constructor(
    figure: HTMLElement,
    private readonly frequencies: Float64Array,
  ) {
    const frequency = frequencyAxis(frequencies, 'Frequency (Hz)');
    const points = { show: false };
    this.strongest = figure.querySelector('.strongest') as HTMLElement;
    this.plot = createPlot(figure, 190, {
      scales: { x: frequency.scale, y: { range: (_plot, _lowest, highest) => [LOWEST_DB, topFor(highest ?? 0)] } },
      axes: [frequency.axis, axis('Level (dB)', 42, { splits: [60, 30, 0, -30, -60, -90, -120, -150] })],
      series: [
        {},
        { stroke: colour('other'), width: 1.25, points },
        { stroke: colour(figure.id), fill: colour(figure.id, '26'), fillTo: FLOOR_DB, width: 1.5, points },
      ],
    });
  }

  draw(levels: Levels, other: Levels | undefined): void {
    this.plot.setData([this.frequencies, other ?? [], levels]);
    this.levels = levels;
    this.updateReading();
  }

  private showStrongest(levels: Levels): void {
    const level = Math.max(...levels);
    this.strongest.textContent =
      level > LOWEST_DB
        ? `strongest: ${Math.round(level)} dB near ${hertz(Number(this.frequencies[levels.indexOf(level)].toPrecision(2)))}`.replace(
            '-',
            '−',
          )
        : 'silent';
  }
}
