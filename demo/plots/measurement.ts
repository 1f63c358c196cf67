import type { FrequencyCurve, Measurement } from 'binfold/measure';
import type uPlot from 'uplot';
import { element } from '../page.js';
import { axis, colour, createPlot, frequencyAxis } from './plot.js';

/** In seconds. */
const SHOWN = 0.06;

/** A measured impulse response, and its gain before and after a correction. */
export class MeasurementPlots {
  private readonly impulse: uPlot;
  private readonly response: uPlot;

  constructor(sampleRate: number) {
    const points = { show: false };
    const frequency = frequencyAxis(Float64Array.of(30, Math.min(20000, sampleRate / 2)), 'Frequency (Hz)');
    this.impulse = createPlot(element('#impulse'), 170, {
      scales: {
        x: { time: false, range: (_, first, last) => [first ?? 0, last ?? 1000 * SHOWN] },
        y: { range: [-1.05, 1.05] },
      },
      axes: [axis('Time since the sound was played (ms)', 24), axis('Share of the peak', 42, { splits: [-1, 0, 1] })],
      series: [{}, { stroke: colour('input'), width: 1.25, points }],
    });
    this.response = createPlot(element('#response'), 220, {
      scales: { x: frequency.scale, y: { range: [-19, 19] } },
      axes: [frequency.axis, axis('Level (dB)', 42, { splits: [-18, -12, -6, 0, 6, 12, 18] })],
      series: [{}, { stroke: colour('other'), width: 1.5, points }, { stroke: colour('output'), width: 2, points }],
    });
  }

  draw({ channels: [samples], sampleRate, latency }: Measurement, before: FrequencyCurve, after: FrequencyCurve): void {
    const peak = samples.reduce(
      (best, sample, frame) => (Math.abs(sample) > Math.abs(samples[best]) ? frame : best),
      0,
    );
    const shown = Array.from(
      samples.subarray(0, peak + SHOWN * sampleRate),
      (sample) => sample / Math.abs(samples[peak]),
    );
    this.impulse.setData([shown.map((_, frame) => 1000 * (latency + (frame - peak) / sampleRate)), shown]);
    const level = before.map(([, gain]) => gain).sort((a, b) => a - b)[before.length >> 1];
    const [levelsBefore, levelsAfter] = [before, after].map((curve) => curve.map(([, gain]) => gain - level));
    this.response.setData([before.map(([frequency]) => frequency), levelsBefore, levelsAfter]);
  }
}
