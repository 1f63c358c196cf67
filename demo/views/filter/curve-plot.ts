import { html, render, type TemplateResult } from 'lit-html';
import type uPlot from 'uplot';
import { hertz, signed } from '../../format.js';
import { grab, onArrowKeys, whileDragged } from '../../plots/drag.js';
import {
  axis,
  colour,
  createPlot,
  type FrequencyRange,
  fractionOf,
  frequencyAt,
  frequencyAxis,
  NO_POINTS,
  pointerIn,
} from '../../plots/plot.js';
import { MAX_GAIN, type Point } from './settings.js';

/** The gain at the top of the plot, in dB. */
const TOP = 1.25 * MAX_GAIN;
/** An arrow key multiplies or divides a point's frequency by this factor. */
const KEY_RATIO = 1.05;

type Move = (index: number, to: Point) => void;

/** The equalizer's curve, with points that can be dragged or moved with the arrow keys. */
export class CurvePlot {
  private readonly container = document.createElement('div');
  private readonly range: FrequencyRange;
  private readonly plot: uPlot;

  constructor(sampleRate: number) {
    this.range = [40, sampleRate / 2];
    const frequency = frequencyAxis(this.range);
    this.plot = createPlot(this.container, 180, {
      scales: { x: frequency.scale, y: { range: [-TOP, TOP] } },
      axes: [frequency.axis, axis('Gain (dB)', 42, { splits: [12, 6, 0, -6, -12] })],
      series: [{}, { stroke: colour('other'), fill: colour('other', '26'), fillTo: 0, width: 2, points: NO_POINTS }],
    });
  }

  /** Draws the curve, and returns its figure. */
  figure(points: readonly Point[], move: Move): TemplateResult {
    // The gain is constant below the first point and above the last.
    const line = [[this.range[0], points[0][1]], ...points, [this.range[1], points[points.length - 1][1]]];
    this.plot.setData([line.map(([frequency]) => frequency), line.map(([, gain]) => gain)]);
    render(
      points.map((point, index) => this.handle(point, index, move)),
      this.plot.over,
    );
    return html`<figure id="equalizer"><figcaption><b>Equalizer</b><span></span></figcaption>${this.container}</figure>`;
  }

  private handle([frequency, gain]: Point, index: number, move: Move): TemplateResult {
    const text = `${signed(gain)} dB at ${hertz(frequency)}`;
    const drag = (event: PointerEvent): void => {
      const [across, down] = pointerIn(this.plot, event);
      move(index, [frequencyAt(across, this.range), TOP * (1 - 2 * down)]);
    };
    return html`
      <div class="point" role="slider" tabindex="0" title=${text}
        style="left: ${100 * fractionOf(frequency, this.range)}%; top: ${50 - (50 * gain) / TOP}%"
        aria-label="Point ${index + 1}" aria-valuemin=${-MAX_GAIN} aria-valuemax=${MAX_GAIN}
        aria-valuenow=${gain} aria-valuetext=${text} @pointerdown=${grab} @pointermove=${whileDragged(drag)}
        @keydown=${onArrowKeys((right, up) => move(index, [frequency * KEY_RATIO ** right, gain + up]))}></div>`;
  }
}
