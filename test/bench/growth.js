import { convolve, createFilter, createFilterBank, createResampler, resample } from '../../dist/dsp.js';
import { encodeWav, readImpulseResponse } from '../../dist/io.js';
import { noise, reverb } from '../support/signals.js';
import { bankStepOf, feeding, printTable, race, stepOf } from './support/timing.js';

const once = (input, action) => () => action(input) && 1;
const bands = (count) =>
  Array.from({ length: count }, (_, band) => ({ frequency: 100 + 230 * band, bandwidth: 800, decimation: 32 }));

/** Each makes a run for a job of this size. */
const JOBS = {
  'Channels of a resampler, 3 to 30': (size) =>
    feeding(stepOf(createResampler({ inputRate: 44100, outputRate: 16000, channels: 3 * size }), 3 * size)),
  'Channels of a 48,000-tap filter, 3 to 30': (size) =>
    feeding(stepOf(createFilter({ taps: reverb(48000), channels: 3 * size }), 3 * size)),
  'Bands, 10 to 100': (size) => feeding(bankStepOf(createFilterBank({ sampleRate: 48000, bands: bands(10 * size) }))),
  // An answer under 32 MB would reuse memory that the allocator keeps, and spare the small job its page faults.
  'Minutes through resample, 3 to 30': (size) =>
    once(noise(180 * 44100 * size), (signal) => resample(signal, 44100, 48000)),
  'Minutes through convolve, 3 to 30': (size) =>
    once(noise(180 * 48000 * size), (signal) => convolve(signal, reverb(4096))),
  'Lines of text to read, 30,000 to 300,000': (size) => once(noise(30_000 * size).join('\n'), readImpulseResponse),
  'Frames of a WAV to read, 400,000 to 4 million': (size) =>
    once(encodeWav(noise(400_000 * size), 48000), readImpulseResponse),
};

printTable(
  'Ten times the job',
  ['What grows', 'Times the cost'],
  Object.entries(JOBS).map(([name, create]) => {
    const [small, large] = race([create(1), create(10)], { rounds: 8 });
    return [name, large / small];
  }),
);
