/** What all plots share: axes in the page's colours, and a width that follows the page. */
import uPlot from 'uplot';
import { signed } from '../format.js';

const FONT = '12px system-ui, sans-serif';
/** A logarithmic axis that is narrower than this many pixels labels only the powers of ten. */
const NARROW = 420;

/** The option that hides the dots of a line. */
export const NO_POINTS = { show: false };

/** Returns a function that looks up a CSS colour variable, so that a plot follows the colour scheme. */
export function colour(name: string, alpha = ''): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim() + alpha;
}

/** `size` is the room for the axis's numbers, in pixels. */
export function axis(label: string | undefined, size: number, options: uPlot.Axis = {}): uPlot.Axis {
  return {
    label,
    size,
    labelSize: 18,
    font: FONT,
    labelFont: FONT,
    stroke: colour('muted'),
    grid: { stroke: colour('grid'), width: 1 },
    ticks: { show: false },
    values: (_, splits) => splits.map(signed),
    ...options,
  };
}

/** The ends of a frequency axis, in Hz. An axis that starts at 0 is linear, and any other is logarithmic. */
export type FrequencyRange = readonly [lowest: number, highest: number];

/** Returns the position of a frequency on its axis, from 0 to 1. */
export function fractionOf(frequency: number, [lowest, highest]: FrequencyRange): number {
  return lowest > 0 ? Math.log(frequency / lowest) / Math.log(highest / lowest) : frequency / highest;
}

/** Returns the frequency at a position on the axis. */
export function frequencyAt(fraction: number, [lowest, highest]: FrequencyRange): number {
  return lowest > 0 ? lowest * (highest / lowest) ** fraction : fraction * highest;
}

/** Returns the position of the pointer in a plot, as fractions of its width and height. */
export function pointerIn({ over }: uPlot, { clientX, clientY }: MouseEvent): [across: number, down: number] {
  const { left, top, width, height } = over.getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

export function frequencyAxis([lowest, highest]: FrequencyRange): { scale: uPlot.Scale; axis: uPlot.Axis } {
  const values = (_: uPlot, splits: number[]): string[] =>
    splits.map((value) => (value >= 1000 ? `${value / 1000}k` : String(value)));
  const logarithmic: uPlot.Axis = {
    splits: ({ width }) =>
      (width < NARROW ? [100, 1000, 10000] : [20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000]).filter(
        (frequency) => frequency >= lowest && frequency <= highest,
      ),
    filter: (_, splits) => splits,
  };
  return {
    scale: { time: false, distr: lowest > 0 ? 3 : 1, range: () => [lowest, highest] },
    axis: axis('Frequency (Hz)', 24, { values, ...(lowest > 0 && logarithmic) }),
  };
}

/** Creates an empty plot that is as wide as `container`. */
export function createPlot(
  container: HTMLElement,
  height: number,
  options: Omit<uPlot.Options, 'width' | 'height'>,
): uPlot {
  const defaults = { legend: { show: false }, cursor: { show: false } };
  const plot = new uPlot(
    { width: container.clientWidth, height, padding: [8, 14, 0, 0], ...defaults, ...options },
    [[], ...options.series.slice(1).map(() => [])],
    container,
  );
  // Resizing waits for the next frame, because a change of layout inside the observer's callback is an error.
  const observer = new ResizeObserver(() =>
    requestAnimationFrame(() => {
      const width = container.clientWidth;
      if (width > 0 && width !== plot.width) plot.setSize({ width, height });
    }),
  );
  const scheme = matchMedia('(prefers-color-scheme: dark)');
  observer.observe(container);
  scheme.onchange = () => plot.redraw(true, true);
  plot.hooks.destroy = [
    () => {
      observer.disconnect();
      scheme.onchange = null;
    },
  ];
  return plot;
}
