import type { Backend } from '../kernels.js';
import { portableRealFft, type RealFft } from '../portable/real-fft.js';
import { preciseFft } from './precise-fft.js';

/** Uses the SIMD kernels where they can run, and fft.js elsewhere. */
export const fastRealFft: RealFft = (samples, size) =>
  preciseFft(size / 2)?.forwardReal(samples) ?? portableRealFft(samples, size);

/** Returns the fastest real FFT that `backend` allows. */
export function realFftFor(backend: Backend | 'auto' | undefined): RealFft {
  return backend === 'fft.js' ? portableRealFft : fastRealFft;
}
