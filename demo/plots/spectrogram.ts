import type uPlot from 'uplot';
import { clamp } from '../helpers.js';
import type { Levels } from './levels.js';
import { axis, createPlot, type FrequencyRange, frequencyAxis } from './plot.js';

/** The image has one row of pixels for each 20 ms of output. */
const ROWS = 200;
const SECONDS = 4;
/** The colours span this many dB below full scale. */
const RANGE_DB = 130;
const HEAT = ['#0b1020', '#1d2a63', '#1f6f8f', '#2fb39a', '#bfe06a', '#fffbd6'];

/** Returns 256 pixel values, from the quietest level to the loudest. */
function createPalette(): Uint32Array {
  const pen = new OffscreenCanvas(256, 1).getContext('2d') as OffscreenCanvasRenderingContext2D;
  const gradient = pen.createLinearGradient(0, 0, 256, 0);
  for (const [index, stop] of HEAT.entries()) gradient.addColorStop(index / (HEAT.length - 1), stop);
  pen.fillStyle = gradient;
  pen.fillRect(0, 0, 256, 1);
  return new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer);
}

/** A waterfall plot. Frequency runs across. The newest row is at the top, and older rows move down. */
export class Spectrogram {
  private readonly plot: uPlot;
  private readonly palette = createPalette();
  private readonly pixels: Uint32Array;

  constructor(figure: HTMLElement, range: FrequencyRange, frequencies: Float64Array) {
    const frequency = frequencyAxis(range);
    const image = new ImageData(frequencies.length, ROWS);
    const canvas = new OffscreenCanvas(image.width, ROWS);
    const paint = ({ ctx: pen, bbox }: uPlot): void => {
      canvas.getContext('2d')?.putImageData(image, 0, 0);
      pen.drawImage(canvas, bbox.left, bbox.top, bbox.width, bbox.height);
    };
    figure.style.setProperty('--heat', `linear-gradient(to right, ${HEAT})`);
    this.pixels = new Uint32Array(image.data.buffer).fill(this.palette[0]);
    this.plot = createPlot(figure, 180, {
      scales: { x: frequency.scale, y: { range: [0, SECONDS], dir: -1 } },
      axes: [frequency.axis, axis('Seconds ago', 42, { splits: [0, 1, 2, 3, 4] })],
      series: [{}, {}],
      hooks: { draw: [paint] },
    });
    this.plot.setData([frequencies, []]);
  }

  addRow(levels: Levels): void {
    this.pixels.copyWithin(levels.length, 0);
    for (const [column, level] of levels.entries())
      this.pixels[column] = this.palette[clamp(Math.round(255 * (1 + level / RANGE_DB)), 0, 255)];
  }

  draw(): void {
    this.plot.redraw();
  }

  destroy(): void {
    this.plot.destroy();
  }
}
