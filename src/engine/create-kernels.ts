import type { Kernels, Machine } from '../kernels/kernels.js';
import { PortableKernels } from '../kernels/portable/portable-kernels.js';
import { SimdKernels } from '../kernels/simd/simd-kernels.js';

export function createKernels(machine: Machine): Kernels {
  return machine.backend === 'simd' ? new SimdKernels(machine.precision) : new PortableKernels();
}
