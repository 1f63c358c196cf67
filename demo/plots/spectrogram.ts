import type uPlot from 'uplot';
import type { Levels } from './levels.js';
import { axis, createPlot, frequencyAxis } from './plot.js';

/** A row for each chunk of 20 ms. */
const ROWS = 200;
const SECONDS = 4;
const RANGE_DB = 130;
const HEAT = ['#0b1020', '#1d2a63', '#1f6f8f', '#2fb39a', '#bfe06a', '#fffbd6'];

function createPalette(): Uint32Array {
  const pen = new OffscreenCanvas(256, 1).getContext('2d') as OffscreenCanvasRenderingContext2D;
  const gradient = pen.createLinearGradient(0, 0, 256, 0);
  for (const [index, stop] of HEAT.entries()) gradient.addColorStop(index / (HEAT.length - 1), stop);
  pen.fillStyle = gradient;
  pen.fillRect(0, 0, 256, 1);
  return new Uint32Array(pen.getImageData(0, 0, 256, 1).data.buffer);
}

/** Frequency runs across, as in the spectra above it, and time runs down. */
export class Spectrogram {
  readonly plot: uPlot;
  private readonly palette = createPalette();
  private readonly pixels: Uint32Array;

  constructor(figure: HTMLElement, frequencies: Float64Array) {
    const frequency = frequencyAxis(frequencies, 'Frequency (Hz)');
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
      this.pixels[column] = this.palette[Math.max(0, Math.min(255, Math.round(255 * (1 + level / RANGE_DB))))];
  }
}
