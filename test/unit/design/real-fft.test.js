import { expect, test } from 'vitest';
import { portableRealFft } from '../../../src/kernels/portable/real-fft.js';
import { fastRealFft } from '../../../src/kernels/simd/real-fft.js';
import { noise } from '../../support/signals.js';

function exactBin(samples, size, bin) {
  const sumOf = (wave) =>
    samples.reduce((sum, sample, time) => sum + sample * wave((-2 * Math.PI * ((bin * time) % size)) / size), 0);
  return [sumOf(Math.cos), sumOf(Math.sin)];
}

test.each([
  ['SIMD', fastRealFft],
  ['fft.js', portableRealFft],
])('the real FFT on %s equals the definition, whatever it transformed before', (_, fft) => {
  for (const size of [32, 4096, 64, 2 ** 17, 32, 4096]) {
    for (const length of [size, size / 2 + 1, 1, size - 1, 0]) {
      const samples = noise(length, size);
      const spectrum = fft(samples, size);
      for (const bin of [0, 1, 2, 7, size / 4, size / 4 + 1, size / 2 - 1, size / 2]) {
        const [real, imaginary] = exactBin(samples, size, bin);
        const error = Math.hypot(spectrum[2 * bin] - real, spectrum[2 * bin + 1] - imaginary);
        expect(error).toBeLessThanOrEqual(1e-13 * Math.sqrt(length));
      }
    }
  }
});
