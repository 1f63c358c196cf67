import type { Kernels, Machine } from './kernels.js';
import { PortableKernels } from './portable/portable-kernels.js';
import { SimdKernels } from './simd/simd-kernels.js';

export function createKernels(machine: Machine): Kernels {
  return machine.backend === 'simd' ? new SimdKernels(machine.precision) : new PortableKernels();
}
