import type { Kernels, Platform } from '../kernels/kernels.js';
import { PortableKernels } from '../kernels/portable/portable-kernels.js';
import { SimdKernels } from '../kernels/simd/simd-kernels.js';

export function createKernels(platform: Platform): Kernels {
  return platform.backend === 'simd' ? new SimdKernels(platform.precision) : new PortableKernels();
}
