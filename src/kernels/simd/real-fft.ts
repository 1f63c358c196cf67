/**
 * A real FFT on the SIMD kernels, with bin `k` at the usual frequency of `k / size` cycles per frame. The even samples
 * become the real parts of a complex FFT of half the size, and the odd samples its imaginary parts. The kernels' FFT
 * has its bins a quarter of a bin lower than usual. To cancel that offset, its input is first multiplied by a slowly
 * turning phasor (the rotation). A last pass separates the spectra of the even and the odd samples, and combines them.
 */

import { memoize } from '../../shared/memoize.js';
import { phasorRamp } from '../../shared/phasors.js';
import type { Backend } from '../kernels.js';
import { portableRealFft, type RealFft } from '../portable/real-fft.js';
import { preciseFft } from './precise-fft.js';

/** Tables for up to this many points are cached. Larger ones are rare, and take megabytes. */
const LARGEST_KEPT = 2 ** 16;

/** Returns the rotation of the input, and the twiddle factors of the last pass. */
function createTables(points: number): readonly [Float64Array, Float64Array] {
  return [phasorRamp(points, -1 / (4 * points)), phasorRamp(points / 2 + 1, -1 / (2 * points))];
}

const cachedTables = /* @__PURE__ */ memoize(createTables);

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

/**
 * Converts the complex FFT's output, `bins`, to the spectrum of the real signal. `bins` has the layout of the
 * double-precision kernels: two real parts, then two imaginary parts.
 */
function untangle(target: Float64Array, bins: Float64Array, twiddles: Float64Array): void {
  const points = bins.length >> 1;
  for (let bin = 0; 2 * bin <= points; bin++) {
    const mirror = (points - bin) & (points - 1);
    const at = 2 * bin - (bin & 1);
    const mirrorAt = 2 * mirror - (mirror & 1);
    const evenReal = (bins[at] + bins[mirrorAt]) / 2;
    const evenImaginary = (bins[at + 2] - bins[mirrorAt + 2]) / 2;
    const oddReal = (bins[at + 2] + bins[mirrorAt + 2]) / 2;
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
  const fft = preciseFft(size / 2);
  if (!fft) return portableRealFft(samples, size);
  const { frames } = fft;
  const [rotation, twiddles] = (size / 2 <= LARGEST_KEPT ? cachedTables : createTables)(size / 2);
  pack(frames, samples, rotation);
  // The result overwrites `frames`. It is two samples longer than `frames`, and uses the spare samples that follow.
  const result = new Float64Array(frames.buffer, frames.byteOffset, size + 2);
  untangle(result, fft.forward(), twiddles);
  return result;
};

/** Returns the fastest real FFT that `backend` allows. */
export function realFftFor(backend: Backend | 'auto' | undefined): RealFft {
  return backend === 'fft.js' ? portableRealFft : fastRealFft;
}
