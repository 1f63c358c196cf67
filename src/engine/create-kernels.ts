import type { Kernels, Platform } from '../kernels/kernels.js';
import { PortableKernels } from '../kernels/portable/portable-kernels.js';
import { SimdKernels } from '../kernels/simd/simd-kernels.js';

/** `coefficients` is how many the engine holds. Its delay lines take about as much again. */
export function createKernels(platform: Platform, coefficients = 0, cacheKey?: string): Kernels {
  return platform.backend === 'simd'
    ? new SimdKernels(platform.precision, 2 * coefficients, cacheKey)
    : new PortableKernels();
}
