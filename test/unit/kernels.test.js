import { describe, expect, test } from 'vitest';
import { createKernels } from '../../src/engine/create-kernels.js';
import { binOffset } from '../../src/kernels/kernels.js';
import { runSteps } from '../../src/shared/steps.js';
import { errorDb, noise } from '../support/signals.js';

describe.each([
  ['simd', 'single', -125],
  ['simd', 'double', -250],
  ['fft.js', 'double', -250],
])('%s in %s precision', (backend, precision, limit) => {
  test.each([16, 32, 48, 64, 80, 112, 128, 256, 512, 1024, 1680, 2048, 2352, 5, 97, 176])(
    'a transform of %i points equals the defining sum, and inverts',
    (points) => {
      const kernels = createKernels({ backend, precision });
      const transform = kernels.createFft(points);
      const [signal, spectrum, back] = [0, 1, 2].map(() => kernels.allocate(2 * points + 8));
      runSteps(kernels.prepare());
      const values = noise(2 * points);
      kernels.samples.set(values, signal);
      for (let step = 0; step < transform.steps; step++)
        transform.forward(signal, signal + points, spectrum, step, step + 1);
      transform.inverse(back, back + points, spectrum, 0, transform.steps);
      const [actual, expected] = [[], []];
      for (let bin = 0; bin < points; bin += 1 + (points >> 7)) {
        let [real, imaginary] = [0, 0];
        for (let frame = 0; frame < points; frame++) {
          const angle = (-2 * Math.PI * ((frame * (bin - 0.25)) % points)) / points;
          real += values[frame] * Math.cos(angle) - values[points + frame] * Math.sin(angle);
          imaginary += values[frame] * Math.sin(angle) + values[points + frame] * Math.cos(angle);
        }
        expected.push(real, imaginary);
        actual.push(
          ...[0, kernels.lanes].map((part) => kernels.samples[spectrum + binOffset(bin, kernels.lanes) + part]),
        );
      }
      expect(errorDb(actual, expected)).toBeLessThan(limit);
      expect(
        errorDb(
          kernels.samples.slice(back, back + 2 * points).map((value) => value / points),
          values,
        ),
      ).toBeLessThan(limit);
    },
  );
});
