import { sampled, toDecibels } from '../shared/arithmetic.js';
import type { NamedResponse } from './state.js';

/** The vertical range of the plot, in dB. */
const RANGE = 72;

/** Draws each channel's envelope over time, in dB below the peak. */
export function drawResponse(canvas: HTMLCanvasElement, { channels }: NamedResponse): void {
  const pen = canvas.getContext('2d');
  if (!pen) return;
  const { width, height } = canvas;
  const envelopes = channels.map((samples) =>
    sampled(width, (column) => {
      const first = Math.floor((column * samples.length) / width);
      const end = Math.max(first + 1, Math.floor(((column + 1) * samples.length) / width));
      return samples.subarray(first, end).reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    }),
  );
  const peak = Math.max(...envelopes.map((envelope) => Math.max(...envelope))) || 1;
  pen.clearRect(0, 0, width, height);
  for (const [channel, envelope] of envelopes.entries()) {
    pen.fillStyle = ['#5eb1ef99', '#f0a35e77'][channel % 2];
    for (const [column, level] of envelope.entries())
      pen.fillRect(column, height, 1, -height * Math.max(0, 1 + toDecibels(level / peak) / RANGE));
  }
}
