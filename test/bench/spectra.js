import FFT from 'fft.js';
import { createSpectrumAnalyzer } from '../../dist/dsp.js';
import { noise } from '../support/signals.js';
import { pffft, pffftBuffer } from './support/peers.js';
import { atLeast, check, printTable, race } from './support/timing.js';

/** Each job turns the latest `size` frames into levels. The peers get the frames in one array, and keep no history. */
function withFftJs(size, window) {
  const [transform, frames, spectrum] = [new FFT(size), new Float64Array(size), new Float64Array(2 * size)];
  return (signal, levels) => {
    for (let frame = 0; frame < size; frame++) frames[frame] = signal[frame] * window[frame];
    transform.realTransform(spectrum, frames);
    for (let bin = 0; bin <= size / 2; bin++)
      levels[bin] = 10 * Math.log10(spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2);
  };
}

function withPffft(size, window) {
  const setup = pffft._pffft_new_setup(size, 0);
  const [address, work] = [pffftBuffer(size), pffftBuffer(size)];
  return (signal, levels) => {
    const heap = pffft.HEAPF32;
    const at = address / 4;
    for (let frame = 0; frame < size; frame++) heap[at + frame] = signal[frame] * window[frame];
    pffft._pffft_transform_ordered(setup, address, address, work, 0);
    // PFFFT packs the bins at 0 Hz and at the Nyquist frequency into the first pair.
    levels[0] = 10 * Math.log10(heap[at] ** 2);
    levels[size / 2] = 10 * Math.log10(heap[at + 1] ** 2);
    for (let bin = 1; bin < size / 2; bin++)
      levels[bin] = 10 * Math.log10(heap[at + 2 * bin] ** 2 + heap[at + 2 * bin + 1] ** 2);
  };
}

const rows = [1024, 16384].map((size) => {
  const window = Float32Array.from(
    { length: size },
    (_, frame) => (4 / size) * Math.sin((Math.PI * frame) / size) ** 2,
  );
  const analyzer = createSpectrumAnalyzer({ fftSize: size, hop: size });
  const jobs = [
    (signal, levels) => analyzer.processInto(signal, levels),
    withFftJs(size, window),
    withPffft(size, window),
  ];
  const signal = noise(size);
  const results = jobs.map(() => new Float32Array(size / 2 + 1));
  const times = race(
    jobs.map((job, index) => () => {
      for (let call = 0; call < 10; call++) job(signal, results[index]);
      return 10_000;
    }),
  );
  for (const levels of results)
    check(
      levels.slice(1, -1).every((level, bin) => Math.abs(level - results[1][bin + 1]) < 0.01),
      `a spectrum of ${size} points`,
    );
  return [size, times[0], ...atLeast(times[1] / times[0], 4), ...atLeast(times[2] / times[0], 1)];
});
printTable(
  'A spectrum in dB, with a Hann window',
  ['Points', 'binfold, µs', 'Times as fast as fft.js', 'Target', 'Times as fast as PFFFT', 'Target'],
  rows,
);
