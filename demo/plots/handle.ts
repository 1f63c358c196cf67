import type uPlot from 'uplot';
import { hertz } from '../page.js';

/** A frequency that the user may move. */
export interface Marker {
  readonly name: string;
  /** In Hz; 0 for a line. */
  width(): number;
  /** If the width may be dragged. It may keep that within bounds of its own. */
  resize?(width: number): void;
  frequency(): number;
  /** It may keep the frequency within bounds of its own. */
  move(frequency: number): void;
}

const KEY_PIXELS: Record<string, number | undefined> = {
  ArrowLeft: -5,
  ArrowDown: -5,
  ArrowRight: 5,
  ArrowUp: 5,
  PageDown: -50,
  PageUp: 50,
};

export function frequencyAt(plot: uPlot, { clientX }: MouseEvent): number {
  return plot.posToVal(clientX - plot.over.getBoundingClientRect().left, 'x');
}

/** A slider at a band's upper edge, for its width. */
function createGrip(plot: uPlot, marker: Marker, onResize: () => void): HTMLElement {
  const grip = Object.assign(document.createElement('div'), { className: 'grip', role: 'slider', tabIndex: 0 });
  const show = (): void => {
    const text = `${hertz(marker.width())} wide`;
    Object.assign(grip, {
      ariaLabel: `Width of the band at ${hertz(marker.frequency())}`,
      ariaValueNow: marker.width(),
      ariaValueText: text,
      title: text,
    });
  };
  const resize = (width: number): void => {
    marker.resize?.(width);
    show();
    onResize();
  };
  grip.onfocus = show;
  grip.onpointerdown = (event) => {
    event.stopPropagation();
    grip.setPointerCapture(event.pointerId);
  };
  grip.onpointermove = (event) => {
    if (grip.hasPointerCapture(event.pointerId)) resize(2 * (frequencyAt(plot, event) - marker.frequency()));
  };
  grip.onkeydown = (event) => {
    if (!KEY_PIXELS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    resize(marker.width() + 10 * (KEY_PIXELS[event.key] ?? 0));
  };
  show();
  return grip;
}

/** A slider that lies over a spectrum, for pointer and keyboard. */
export function createHandle(plot: uPlot, marker: Marker, [lowest, highest]: readonly number[]): HTMLElement {
  const handle = Object.assign(document.createElement('div'), {
    className: 'handle',
    role: 'slider',
    tabIndex: 0,
    ariaLabel: marker.name,
    ariaValueMin: lowest,
    ariaValueMax: highest,
  });
  const label = handle.appendChild(document.createElement('span'));
  const share = (frequency: number): number =>
    lowest > 0 ? Math.log(frequency / lowest) / Math.log(highest / lowest) : frequency / highest;
  const place = (): void => {
    const frequency = marker.frequency();
    handle.style.left = `${100 * share(frequency)}%`;
    handle.style.width = `${(100 * marker.width()) / highest}%`;
    label.textContent = hertz(frequency);
    Object.assign(handle, { ariaValueNow: frequency, ariaValueText: hertz(frequency) });
  };
  const move = (frequency: number): void => {
    marker.move(Number(Math.max(lowest, Math.min(highest, frequency)).toPrecision(3)));
    place();
  };
  if (marker.resize) handle.append(createGrip(plot, marker, place));
  handle.onpointerdown = ({ pointerId }) => handle.setPointerCapture(pointerId);
  handle.onpointermove = (event) => handle.hasPointerCapture(event.pointerId) && move(frequencyAt(plot, event));
  handle.onkeydown = (event) => {
    const pixels = KEY_PIXELS[event.key];
    if (!pixels) return;
    event.preventDefault();
    move(plot.posToVal(plot.valToPos(marker.frequency(), 'x') + pixels, 'x'));
  };
  place();
  return handle;
}
