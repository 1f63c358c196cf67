import { powerOfTwoFft } from './double-fft.js';

/**
 * A double-precision FFT of real samples, which are padded with zeros to `size`, a power of two. It returns the
 * interleaved real and imaginary parts of the bins from 0 to `size / 2`. The result is valid only until the next FFT.
 *
 * There are two implementations: `portableRealFft` on fft.js, and `fastRealFft` on WebAssembly. Passing one as an
 * argument lets a program that only designs filters leave out the WebAssembly.
 */
export type RealFft = (samples: ArrayLike<number>, size: number) => Float64Array;

export const portableRealFft: RealFft = (samples, size) => {
  const padded = new Float64Array(size);
  const spectrum = new Float64Array(2 * size);
  padded.set(samples);
  powerOfTwoFft(size).realTransform(spectrum, padded);
  return spectrum;
};
