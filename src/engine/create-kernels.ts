import type { Kernels, Platform } from '../kernels/kernels.js';
import { PortableKernels } from '../kernels/portable/portable-kernels.js';
import { SimdKernels } from '../kernels/simd/simd-kernels.js';

/**
 * Creates the kernels (memory and arithmetic) for one engine. `coefficients` is the number of coefficient values that
 * the engine will hold. Twice that number is reserved, because the delay lines are about as large as the coefficients.
 */
export function createKernels(platform: Platform, coefficients = 0, cacheKey?: string): Kernels {
  return platform.backend === 'simd'
    ? new SimdKernels(platform.precision, 2 * coefficients, cacheKey)
    : new PortableKernels();
}
