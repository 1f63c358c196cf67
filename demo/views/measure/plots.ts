import type { FrequencyCurve, Measurement } from 'binfold/measure';
import { html, type TemplateResult } from 'lit-html';
import type uPlot from 'uplot';
import { decibels, milliseconds, roughHertz } from '../../format.js';
import { axis, colour, createPlot, frequencyAxis, NO_POINTS } from '../../plots/plot.js';
import type { Result } from './design.js';

/** The plot shows this many seconds after the peak of the impulse response. */
const SHOWN = 0.06;

/** Returns the start of the impulse response as times in milliseconds, and fractions of the peak. */
function impulseData({ channels: [samples], sampleRate, latency }: Measurement): uPlot.AlignedData {
  const peak = samples.reduce((best, sample, frame) => (Math.abs(sample) > Math.abs(samples[best]) ? frame : best), 0);
  const shown = [...samples.subarray(0, peak + SHOWN * sampleRate)];
  return [
    shown.map((_, frame) => 1000 * (latency + (frame - peak) / sampleRate)),
    shown.map((sample) => sample / Math.abs(samples[peak])),
  ];
}

/** Returns the value of a curve at `frequency`, between its two nearest points. There is none beyond its ends. */
function valueAt(curve: FrequencyCurve, frequency: number): number | undefined {
  const next = curve.findIndex(([at]) => at >= frequency);
  if (next < 1) return undefined;
  const [[low, from], [high, to]] = [curve[next - 1], curve[next]];
  return from + ((to - from) * Math.log(frequency / low)) / Math.log(high / low);
}

/**
 * Returns the noise, and the gain before and after the correction. All are shifted so that the median gain within
 * `measurement.band`, where the measurement is reliable, is 0 dB.
 */
function responseData({ measurement: { band, snr }, before, after }: Result): uPlot.AlignedData {
  const trusted = before.filter(([frequency]) => frequency >= band[0] && frequency <= band[1]).map(([, gain]) => gain);
  const median = trusted.sort((first, second) => first - second)[trusted.length >> 1];
  const noise = before.map(([frequency, gain]) => {
    const ratio = valueAt(snr, frequency);
    return ratio === undefined ? null : gain - median - ratio;
  });
  const levels = (curve: FrequencyCurve): number[] => curve.map(([, gain]) => gain - median);
  return [before.map(([frequency]) => frequency), noise, levels(before), levels(after)];
}

/** Shows a measured impulse response, and its frequency response with the noise and the trusted band. */
export class MeasurementPlots {
  private readonly containers = [document.createElement('div'), document.createElement('div')];
  private readonly impulse: uPlot;
  private readonly response: uPlot;
  private shown: Result | undefined;

  constructor(sampleRate: number) {
    const frequency = frequencyAxis([20, Math.min(20000, sampleRate / 2)]);
    this.impulse = createPlot(this.containers[0], 160, {
      scales: {
        x: { time: false, range: (_, first, last) => [first ?? 0, last ?? 1000 * SHOWN] },
        y: { range: [-1.05, 1.05] },
      },
      axes: [axis('Time since the sound was played (ms)', 24), axis('Amplitude', 42, { splits: [-1, 0, 1] })],
      series: [{}, { stroke: colour('input'), width: 1.25, points: NO_POINTS }],
    });
    this.response = createPlot(this.containers[1], 320, {
      scales: { x: frequency.scale, y: { range: [-75, 15] } },
      axes: [frequency.axis, axis('Level (dB)', 42, { splits: [-72, -60, -48, -36, -24, -12, 0, 12] })],
      series: [
        {},
        { stroke: colour('muted'), fill: colour('muted', '26'), fillTo: -200, width: 1, points: NO_POINTS },
        { stroke: colour('other'), width: 1.5, points: NO_POINTS },
        { stroke: colour('output'), width: 2, points: NO_POINTS },
      ],
      hooks: { drawAxes: [(plot) => this.shadeTrustedBand(plot)] },
    });
  }

  /** Draws a result, or empties the plots if there is none. Returns the two figures. */
  figures(result: Result | undefined): TemplateResult {
    if (result !== this.shown) {
      this.shown = result;
      this.impulse.setData(result ? impulseData(result.measurement) : [[], []]);
      this.response.setData(result ? responseData(result) : [[], [], [], []]);
    }
    const { latency = 0, snrDb = 0, band = [] } = result?.measurement ?? {};
    const reading = `latency ${milliseconds(latency)}, signal-to-noise ratio ${decibels(snrDb)}`;
    return html`
      <figure id="impulse">
        <figcaption>
          <b>Impulse response</b><span id="reading" role="status">${result ? reading : 'not measured yet'}</span>
        </figcaption>
        ${this.containers[0]}
      </figure>
      <figure id="response">
        <figcaption>
          <b>Frequency response</b>
          <b class="key other">before</b> <b class="key output after">corrected</b> <b class="key noise">noise</b>
          <span class="key trusted" id="trusted">${result && `reliable from ${band.map(roughHertz).join(' to ')}`}</span>
        </figcaption>
        ${this.containers[1]}
      </figure>`;
  }

  private shadeTrustedBand(plot: uPlot): void {
    if (!this.shown) return;
    const { ctx: pen, bbox } = plot;
    const [low, high] = this.shown.measurement.band.map((frequency) => plot.valToPos(frequency, 'x', true));
    const [left, right] = [Math.max(low, bbox.left), Math.min(high, bbox.left + bbox.width)];
    pen.save();
    pen.fillStyle = colour('input', '1c')();
    pen.fillRect(left, bbox.top, right - left, bbox.height);
    pen.restore();
  }
}
