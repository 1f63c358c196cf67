/**
 * A real FFT with the usual bins, on the SIMD kernels. The even samples become the real parts of a complex FFT of half
 * the size, and the odd samples its imaginary parts. They are rotated first, which cancels the kernels' quarter-bin
 * offset. A last pass separates the spectra of the even and the odd samples, and combines them.
 */

import type { Backend } from '../kernels/kernels.js';
import { portableRealFft, type RealFft } from '../kernels/portable/real-fft.js';
import { simdAvailable } from '../kernels/simd/module.js';
import { phasorRamp } from '../shared/phasors.js';
import { type PooledFft, withPreciseFft } from './fft-pool.js';

/** The SIMD FFT does not support smaller sizes. */
const LEAST_SIZE = 32;

/** For each FFT, the rotation of its input and the twiddle factors of the last pass. */
const tables = /* @__PURE__ */ new WeakMap<PooledFft, readonly [Float64Array, Float64Array]>();

function pack(frames: Float64Array, samples: ArrayLike<number>, rotation: Float64Array): void {
  const points = frames.length >> 1;
  const { length } = samples;
  const filled = (length + 1) >> 1;
  for (let index = 0; index < length; index += 2) {
    const even = samples[index];
    const odd = index + 1 < length ? samples[index + 1] : 0;
    frames[index >> 1] = even * rotation[index] - odd * rotation[index + 1];
    frames[points + (index >> 1)] = even * rotation[index + 1] + odd * rotation[index];
  }
  frames.fill(0, filled, points).fill(0, points + filled);
}

function untangle(target: Float64Array, bins: Float64Array, lanes: number, twiddles: Float64Array): void {
  const points = bins.length >> 1;
  for (let bin = 0; 2 * bin <= points; bin++) {
    const mirror = (points - bin) & (points - 1);
    const at = 2 * bin - (bin & (lanes - 1));
    const mirrorAt = 2 * mirror - (mirror & (lanes - 1));
    const evenReal = (bins[at] + bins[mirrorAt]) / 2;
    const evenImaginary = (bins[at + lanes] - bins[mirrorAt + lanes]) / 2;
    const oddReal = (bins[at + lanes] + bins[mirrorAt + lanes]) / 2;
    const oddImaginary = (bins[mirrorAt] - bins[at]) / 2;
    const turnedReal = oddReal * twiddles[2 * bin] - oddImaginary * twiddles[2 * bin + 1];
    const turnedImaginary = oddReal * twiddles[2 * bin + 1] + oddImaginary * twiddles[2 * bin];
    target[2 * bin] = evenReal + turnedReal;
    target[2 * bin + 1] = evenImaginary + turnedImaginary;
    target[2 * (points - bin)] = evenReal - turnedReal;
    target[2 * (points - bin) + 1] = turnedImaginary - evenImaginary;
  }
}

/** Uses the SIMD kernels where they can run, and fft.js elsewhere. */
export const fastRealFft: RealFft = (samples, size) => {
  if (size < LEAST_SIZE || !simdAvailable()) return portableRealFft(samples, size);
  const points = size / 2;
  return withPreciseFft(points, 'simd', (fft) => {
    const [rotation, twiddles] = tables.get(fft) ?? [
      phasorRamp(points, -1 / (4 * points)),
      phasorRamp(points / 2 + 1, -1 / size),
    ];
    tables.set(fft, [rotation, twiddles]);
    pack(fft.view(fft.frames) as Float64Array, samples, rotation);
    // The result has one bin more than a spectrum. It fits, because every allocation has a few spare samples.
    const result = fft.kernels.samples.subarray(fft.frames, fft.frames + size + 2) as Float64Array;
    untangle(result, fft.forward() as Float64Array, fft.kernels.lanes, twiddles);
    return result;
  });
};

/** Returns the fastest real FFT that `backend` allows. */
export function realFftFor(backend: Backend | 'auto' | undefined): RealFft {
  return backend === 'fft.js' ? portableRealFft : fastRealFft;
}
