import type uPlot from 'uplot';
import { hertz } from '../page.js';
import { frequencyAt } from './handle.js';
import { axis, colour, createPlot, frequencyAxis } from './plot.js';

export type Point = [frequency: number, gainDb: number];

const MOST_GAIN = 12;
/** Steep slopes in the bass need very long filters, so points stay above this, and an octave apart. */
const LOWEST = 80;
const KEY_STEPS: Record<string, Point | undefined> = {
  ArrowLeft: [0.95, 0],
  ArrowRight: [1.05, 0],
  ArrowUp: [1, 1],
  ArrowDown: [1, -1],
};

/** An equalizer's curve, with points to drag or to move by the arrow keys. */
export class CurvePlot {
  private readonly plot: uPlot;
  private readonly range: Float64Array;

  constructor(
    figure: HTMLElement,
    private readonly points: Point[],
    sampleRate: number,
    private readonly onChange: () => void,
  ) {
    this.range = Float64Array.of(40, sampleRate / 2);
    const frequency = frequencyAxis(this.range);
    this.plot = createPlot(figure, 170, {
      scales: { x: frequency.scale, y: { range: [-1.25 * MOST_GAIN, 1.25 * MOST_GAIN] } },
      axes: [frequency.axis, axis('Gain (dB)', 42, { splits: [12, 6, 0, -6, -12] })],
      series: [
        {},
        { stroke: colour('other'), fill: colour('other', '26'), fillTo: 0, width: 2, points: { show: false } },
      ],
    });
    this.plot.over.append(...points.map((_, index) => this.createPoint(index)));
    this.draw();
  }

  private draw(): void {
    const { points, range } = this;
    const ends = [[range[0], points[0][1]], ...points, [range[1], points[points.length - 1][1]]];
    this.plot.setData([ends.map(([frequency]) => frequency), ends.map(([, gain]) => gain)]);
  }

  private createPoint(index: number): HTMLElement {
    const { plot, points, range } = this;
    const handle = Object.assign(document.createElement('div'), {
      className: 'point',
      role: 'slider',
      tabIndex: 0,
      ariaLabel: `Point ${index + 1}`,
      ariaValueMin: -MOST_GAIN,
      ariaValueMax: MOST_GAIN,
    });
    const place = (): void => {
      const [frequency, gain] = points[index];
      const text = `${gain} dB at ${hertz(frequency)}`;
      handle.style.left = `${(100 * Math.log(frequency / range[0])) / Math.log(range[1] / range[0])}%`;
      handle.style.top = `${50 - (40 * gain) / MOST_GAIN}%`;
      Object.assign(handle, { ariaValueNow: gain, ariaValueText: text, title: text });
    };
    const move = (frequency: number, gain: number): void => {
      const least = index > 0 ? 2 * points[index - 1][0] : LOWEST;
      const most = index + 1 < points.length ? points[index + 1][0] / 2 : 0.9 * range[1];
      points[index] = [
        Math.round(Math.max(least, Math.min(most, frequency))),
        Math.round(2 * Math.max(-MOST_GAIN, Math.min(MOST_GAIN, gain))) / 2,
      ];
      place();
      this.draw();
      this.onChange();
    };
    handle.onpointerdown = ({ pointerId }) => handle.setPointerCapture(pointerId);
    handle.onpointermove = (event) => {
      if (handle.hasPointerCapture(event.pointerId))
        move(frequencyAt(plot, event), plot.posToVal(event.clientY - plot.over.getBoundingClientRect().top, 'y'));
    };
    handle.onkeydown = (event) => {
      const step = KEY_STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      move(points[index][0] * step[0], points[index][1] + step[1]);
    };
    place();
    return handle;
  }
}
