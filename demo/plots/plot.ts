/** What the plots share: axes in the page's colours, and a size that follows the page. */
import uPlot from 'uplot';

const FONT = '12px system-ui, sans-serif';

export function colour(name: string, alpha = ''): () => string {
  return () => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim() + alpha;
}

export function axis(label: string | undefined, size: number, options: uPlot.Axis = {}): uPlot.Axis {
  const values = (_: uPlot, splits: number[]): string[] => splits.map((value) => String(value).replace('-', '−'));
  return {
    label,
    size,
    labelSize: 18,
    font: FONT,
    labelFont: FONT,
    stroke: colour('muted'),
    grid: { stroke: colour('grid'), width: 1 },
    ticks: { show: false },
    values,
    ...options,
  };
}

/** Gives the scale and the axis for these frequencies, which rise in equal steps or equal ratios. */
export function frequencyAxis(frequencies: Float64Array, label?: string): { scale: uPlot.Scale; axis: uPlot.Axis } {
  const [lowest, highest] = [frequencies[0], frequencies[frequencies.length - 1]];
  const values = (_: uPlot, splits: number[]): string[] =>
    splits.map((value) => (value >= 1000 ? `${value / 1000}k` : String(value)));
  const decades = {
    splits: [50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000],
    filter: (_: uPlot, splits: number[]) => splits,
  };
  return {
    scale: { time: false, distr: lowest > 0 ? 3 : 1, range: [lowest, highest] },
    axis: axis(label, 24, { values, ...(lowest > 0 && decades) }),
  };
}

export function createPlot(
  figure: HTMLElement,
  height: number,
  options: Omit<uPlot.Options, 'width' | 'height'>,
): uPlot {
  const plot = new uPlot(
    {
      width: figure.clientWidth,
      height,
      padding: [8, 14, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      ...options,
    },
    [[], ...options.series.slice(1).map(() => [])],
    figure,
  );
  const sizes = new ResizeObserver(
    () =>
      plot.width !== figure.clientWidth &&
      requestAnimationFrame(() => plot.setSize({ width: figure.clientWidth, height })),
  );
  const scheme = matchMedia('(prefers-color-scheme: dark)');
  sizes.observe(figure);
  scheme.onchange = () => plot.redraw(true, true);
  plot.hooks.destroy = [
    () => {
      sizes.disconnect();
      scheme.onchange = null;
    },
  ];
  return plot;
}
