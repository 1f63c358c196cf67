/** Draws sliders over a spectrum, for frequencies that the user can move. */
import { html, nothing, render, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import type uPlot from 'uplot';
import { hertz } from '../format.js';
import { clamp } from '../helpers.js';
import { grab, onArrowKeys, whileDragged } from './drag.js';
import { type FrequencyRange, fractionOf, frequencyAt, pointerIn } from './plot.js';

/** A frequency, or a band around it. The callbacks ask for a change, and may keep it within their own limits. */
export interface Marker {
  /** The name for screen readers. It is unique in the plot. */
  readonly name: string;
  /** The short text on the marker. */
  readonly label: string;
  readonly frequency: number;
  readonly move: (frequency: number) => void;
  /** The width of a band and its limits in Hz, and the callback for its grip. Bands need a linear axis. */
  readonly band?: {
    readonly width: number;
    readonly limits: readonly [number, number];
    readonly resize: (width: number) => void;
  };
}

/** An arrow key moves a marker by this fraction of the axis. */
const KEY_FRACTION = 0.007;
/** An arrow key changes a band's width by this many Hz. */
const KEY_WIDTH = 50;

/** How far to the right of its marker's frequency the current drag began, as a fraction of the axis. */
let grabOffset = 0;

const percent = (fraction: number): string => `${100 * fraction}%`;

/** Draws the slider at the upper edge of a band, which sets the band's width. */
function grip(plot: uPlot, range: FrequencyRange, { name, frequency, band }: Marker): TemplateResult | typeof nothing {
  if (!band) return nothing;
  const text = `${hertz(band.width)} wide`;
  const drag = (event: PointerEvent): void =>
    band.resize(2 * (frequencyAt(pointerIn(plot, event)[0], range) - frequency));
  const left = percent(Math.min(1, fractionOf(frequency + band.width / 2, range)));
  return html`
    <div class="grip" role="slider" tabindex="0" style="left: ${left}" title=${text}
      aria-label="Width of ${name}" aria-valuemin=${band.limits[0]} aria-valuemax=${band.limits[1]}
      aria-valuenow=${band.width} aria-valuetext=${text}
      @pointerdown=${grab} @pointermove=${whileDragged(drag)}
      @keydown=${onArrowKeys((right, up) => band.resize(band.width + KEY_WIDTH * (right + up)))}></div>`;
}

function handle(plot: uPlot, range: FrequencyRange, marker: Marker): TemplateResult {
  const { name, label, frequency, band } = marker;
  const position = fractionOf(frequency, range);
  const half = (band?.width ?? 0) / 2;
  const [start, end] = [frequency - half, frequency + half].map((edge) => clamp(fractionOf(edge, range), 0, 1));
  const moveTo = (fraction: number): void =>
    marker.move(Math.round(Number(frequencyAt(clamp(fraction, 0, 1), range).toPrecision(3))));
  const startDrag = (event: PointerEvent): void => {
    grabOffset = pointerIn(plot, event)[0] - position;
    grab(event);
  };
  return html`
    <div class="marker">
      <div class="handle" role="slider" tabindex="0" style="left: ${percent(start)}; width: ${percent(end - start)}"
        aria-label=${name} aria-valuemin=${range[0]} aria-valuemax=${range[1]}
        aria-valuenow=${frequency} aria-valuetext=${hertz(frequency)}
        @pointerdown=${startDrag} @pointermove=${whileDragged((event) => moveTo(pointerIn(plot, event)[0] - grabOffset))}
        @keydown=${onArrowKeys((right, up) => moveTo(position + KEY_FRACTION * (right + up)))}>
        <span>${label}</span>
      </div>
      ${grip(plot, range, marker)}
    </div>`;
}

export function drawHandles(plot: uPlot, range: FrequencyRange, markers: readonly Marker[]): void {
  // Keys keep each element with its marker, so that a drag or the focus survives the removal of another marker.
  const handles = repeat(
    markers,
    ({ name }) => name,
    (marker) => handle(plot, range, marker),
  );
  render(handles, plot.over);
}
