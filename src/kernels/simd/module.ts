import * as encoded from 'virtual:kernels';
import { BinfoldError } from '../../shared/errors.js';
import type { Fft, Kernels, Precision } from '../kernels.js';

type Pass = (descriptor: number, ...rest: Parameters<Fft['forward']>) => void;

/** What `assembly/index.ts` exports. */
export interface KernelExports
  extends Pick<Kernels, 'fold' | 'dot' | 'copy' | 'accumulate' | 'gather' | 'copySanitized'> {
  memory: WebAssembly.Memory;
  decodeInt16(target: number, count: number): void;
  encodeInt16(source: number, count: number): void;
  forward: Pass;
  inverse: Pass;
  fillTwiddles(descriptor: number, pass: number, length: number, firstBin: number, endBin: number): void;
  fillPlaces(descriptor: number, firstVector: number, endVector: number): void;
  /** As the kernel, but the cursor is an address too. */
  interpolate(...addressesAndSizes: number[]): void;
}

const modules: Partial<Record<Precision, WebAssembly.Module>> = {};
let compiles: boolean | undefined;

/** Milliseconds for which memory is not asked for again. The browser collects all garbage before each failure. */
const SHORTAGE = 1000;
let shortageEnd = 0;

/** For runtimes that compile no WebAssembly from bytes, but import it. */
export function provideModules(imported: Record<Precision, WebAssembly.Module>): void {
  Object.assign(modules, imported);
}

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

function canCompile(): boolean {
  try {
    compiles ??= Boolean(compile('single'));
  } catch {
    compiles = false;
  }
  return compiles;
}

export function refuseMemory(cause?: unknown): never {
  throw new BinfoldError(
    'backend-unavailable',
    "backend is 'simd', but WebAssembly cannot get the memory. Use backend: 'auto', or dispose of nodes and streams that are done.",
    { cause },
  );
}

export function instantiate(precision: Precision): KernelExports {
  checkSimd();
  try {
    const imports = { descriptor: { cosine: Math.cos, sine: Math.sin } };
    return new WebAssembly.Instance(compile(precision), imports).exports as unknown as KernelExports;
  } catch (cause) {
    shortageEnd = Date.now() + SHORTAGE;
    return refuseMemory(cause);
  }
}

/** False where WebAssembly is missing, lacks SIMD, is barred by the page's policy, or has just been denied memory. */
export function simdAvailable(): boolean {
  return canCompile() && (shortageEnd === 0 || Date.now() >= shortageEnd);
}

export function checkSimd(): void {
  if (simdAvailable()) return;
  if (compiles) refuseMemory();
  throw new BinfoldError(
    'backend-unavailable',
    "backend is 'simd', but WebAssembly SIMD cannot run here. Use backend: 'auto', or allow 'wasm-unsafe-eval' in the Content Security Policy.",
  );
}
