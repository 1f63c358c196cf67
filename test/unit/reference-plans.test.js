/**
 * Holds the plans and the estimated costs of typical jobs, so that a slower plan is noticed without a timed test.
 * CONTRIBUTING.md says how to store an intended change.
 */
import { designLowpass, planFilter, planFilterBank, planResampler } from 'binfold/dsp';
import { expect, test } from 'vitest';
import { reverb } from '../support/signals.js';

const resampler = (inputRate, outputRate, options) => () => planResampler({ inputRate, outputRate, ...options });
const filter = (tapCount, options) => () => planFilter({ taps: reverb(tapCount), ...options });
const bank = (count, band, options) => () => {
  const bands = Array.from({ length: count }, (_, index) => ({ frequency: 700 + 350 * index, ...band }));
  return planFilterBank({ sampleRate: 48000, bands, ...options });
};
const lowpass = designLowpass({ sampleRate: 48000, passband: 370, stopband: 750, attenuation: 140 });

const JOBS = {
  '48 to 16 kHz': resampler(48000, 16000),
  '44.1 to 16 kHz': resampler(44100, 16000),
  '44.1 to 48 kHz': resampler(44100, 48000),
  '24 to 48 kHz': resampler(24000, 48000),
  '8 to 24 kHz for speech': resampler(8000, 24000, { quality: 'speech' }),
  '48 to 16 kHz at minimum phase, in 0.5 ms': resampler(48000, 16000, { phase: 'minimum', latencyBudget: 0.0005 }),
  '44.1 to 16 kHz in 37 ms': resampler(44100, 16000, { latencyBudget: 0.037 }),
  '44.1 to 48 kHz at the best quality, with no budget': resampler(44100, 48000, {
    quality: 'best',
    latencyBudget: Infinity,
  }),
  '48,000 to 47,999 Hz': resampler(48000, 47999),
  '44.1 to 16 kHz on fft.js': resampler(44100, 16000, { backend: 'fft.js' }),
  '16 taps': filter(16),
  '512 taps': filter(512),
  '4,096 taps': filter(4096),
  '48,000 taps': filter(48_000),
  '48,000 taps in 20 ms': filter(48_000, { latencyBudget: 0.02 }),
  '144,000 taps on two channels, on fft.js': filter(144_000, { channels: 2, backend: 'fft.js' }),
  '480,000 taps': filter(480_000),
  '1,296 taps at a ratio of 2/3': filter(1296, { up: 2, down: 3 }),
  '4 bands of 40 Hz': bank(4, { bandwidth: 40, decimation: 240 }),
  '64 bands with no budget': bank(64, { taps: lowpass, decimation: 32 }, { latencyBudget: Infinity }),
  'a radio band of 2.4 MS/s': bank(
    1,
    { bandwidth: 150_000, decimation: 10 },
    { sampleRate: 2_400_000, input: 'complex' },
  ),
};

function describeStage({ method, up, down, tapCount, blockSize, fftSize, partitions }) {
  return `${method}, ${up}/${down}, ${tapCount} taps, block ${blockSize}, FFT ${fftSize}, partitions ${partitions}`;
}

test('typical jobs keep their plans and their estimated costs', async () => {
  const lines = Object.entries(JOBS).flatMap(([name, makePlan]) => {
    const { cost, latency, precision, stages } = makePlan();
    return [
      `${name}: ${cost.toPrecision(4)} ns a frame, ${(1000 * latency).toFixed(2)} ms, ${precision} precision`,
      ...new Set(stages.map((stage) => `  ${describeStage(stage)}`)),
    ];
  });
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('./reference-plans.txt');
});
