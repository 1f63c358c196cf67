import * as encoded from 'virtual:kernels';
import type { Fft, Kernels, Precision } from '../kernels.js';

type Pass = (descriptor: number, ...rest: Parameters<Fft['forward']>) => void;

/** What `assembly/index.ts` exports. */
export interface KernelExports
  extends Pick<Kernels, 'fold' | 'dot' | 'copy' | 'accumulate' | 'gather' | 'copySanitized'> {
  memory: WebAssembly.Memory;
  forward: Pass;
  inverse: Pass;
  fillTables(descriptor: number): void;
  /** As the kernel, but the cursor is an address too. */
  interpolate(...addressesAndSizes: number[]): void;
}

const modules: Partial<Record<Precision, WebAssembly.Module>> = {};
let available: boolean | undefined;

/** It compresses better than Base64, for which a worklet's scope has no `atob` either. */
function decodeHexadecimal(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length / 2);
  for (let index = 0; index < bytes.length; index++) {
    const high = text.charCodeAt(2 * index);
    const low = text.charCodeAt(2 * index + 1);
    bytes[index] = (((high & 15) + 9 * (high >> 6)) << 4) | ((low & 15) + 9 * (low >> 6));
  }
  return bytes;
}

function compile(precision: Precision): WebAssembly.Module {
  modules[precision] ??= new WebAssembly.Module(
    decodeHexadecimal(precision === 'single' ? encoded.single : encoded.double),
  );
  return modules[precision];
}

export function instantiate(precision: Precision): KernelExports {
  const imports = { descriptor: { cosine: Math.cos, sine: Math.sin } };
  return new WebAssembly.Instance(compile(precision), imports).exports as unknown as KernelExports;
}

/** False where WebAssembly is missing, lacks SIMD, or is barred by the page's policy. */
export function simdAvailable(): boolean {
  try {
    available ??= Boolean(compile('single'));
  } catch {
    available = false;
  }
  return available;
}
