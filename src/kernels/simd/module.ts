import { double, single } from 'virtual:kernels';
import { BinfoldError } from '../../shared/errors.js';
import type { Fft, Kernels, Precision } from '../kernels.js';

type Pass = (descriptor: number, ...rest: Parameters<Fft['forward']>) => void;

/** The exports of the WebAssembly module, which is compiled from `assembly/index.ts`. */
export interface KernelExports
  extends Pick<Kernels, 'fold' | 'dot' | 'copy' | 'accumulate' | 'gather' | 'copySanitized'>,
    Pick<Kernels, 'modulate' | 'addPowers' | 'toDecibels'> {
  memory: WebAssembly.Memory;
  decodeInt16(target: number, count: number): void;
  encodeInt16(source: number, count: number): void;
  forward: Pass;
  inverse: Pass;
  fillTwiddles(descriptor: number, pass: number, length: number, firstBin: number, endBin: number): void;
  fillPlaces(descriptor: number, firstVector: number, endVector: number): void;
  fillPhasors(table: number, points: number): void;
  packReal(frames: number, source: number, count: number, table: number, points: number): void;
  unpackReal(target: number, spectrum: number, table: number, points: number): void;
  /** Like `Kernels.interpolate`, except that `cursor` is passed as an address. */
  interpolate(...addressesAndSizes: number[]): void;
}

const modules: Partial<Record<Precision, WebAssembly.Module>> = {};
let compiles: boolean | undefined;

/**
 * After WebAssembly has been denied memory, SIMD counts as unavailable for this many milliseconds. Each failed attempt
 * is slow, because the browser runs a full garbage collection first.
 */
const SHORTAGE_MILLISECONDS = 1000;
let shortageEnd = 0;

/**
 * Supplies compiled modules. Some runtimes, such as workerd, can import WebAssembly but cannot compile it from bytes.
 */
export function provideModules(imported: Record<Precision, WebAssembly.Module>): void {
  Object.assign(modules, imported);
}

/**
 * Decodes the embedded WebAssembly. Each byte is written as one or two characters. The last character is one of the 43
 * from `0` to `Z` in ASCII, and stands for 0 to 42. An optional lower-case letter before it adds a multiple of 43: `a`
 * adds 43, `b` adds 86, and so on. This text compresses better than hexadecimal or Base64, and an AudioWorklet has no
 * `atob` in any case.
 */
function decodeBytes(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let index = 0; index < text.length; ) {
    const code = text.charCodeAt(index++);
    bytes[length++] = code < 97 ? code - 48 : 43 * (code - 96) + text.charCodeAt(index++) - 48;
  }
  return bytes.subarray(0, length);
}

/**
 * Returns the module for `precision`, and compiles it on first use. `text` is the encoded module. The caller passes it,
 * so that a bundler can drop a precision that is never used.
 */
function compile(precision: Precision, text: string): WebAssembly.Module {
  modules[precision] ??= new WebAssembly.Module(decodeBytes(text));
  return modules[precision];
}

/**
 * Whether WebAssembly SIMD compiles here, and has not recently been denied memory. Only the first call tries to compile
 * the given module. Later calls reuse that result.
 */
function canRun(precision: Precision, text: string): boolean {
  try {
    compiles ??= Boolean(compile(precision, text));
  } catch {
    compiles = false;
  }
  return compiles && (shortageEnd === 0 || Date.now() >= shortageEnd);
}

function exportsOf(precision: Precision, text: string): KernelExports {
  return new WebAssembly.Instance(compile(precision, text)).exports as unknown as KernelExports;
}

/** Records that WebAssembly was denied memory. SIMD then counts as unavailable for `SHORTAGE_MILLISECONDS`. */
export function noteShortage(): void {
  shortageEnd = Date.now() + SHORTAGE_MILLISECONDS;
}

/** Returns new double-precision kernels, or `undefined` if SIMD is unavailable. Throws if there is no memory. */
export function instantiateDouble(): KernelExports | undefined {
  return canRun('double', double) ? exportsOf('double', double) : undefined;
}

export function refuseMemory(cause?: unknown): never {
  throw new BinfoldError(
    'backend-unavailable',
    "backend is 'simd', but WebAssembly cannot get the memory. Use backend: 'auto', or dispose of the nodes and streams that you have finished with.",
    { cause },
  );
}

export function instantiate(precision: Precision): KernelExports {
  checkSimd();
  try {
    return exportsOf(precision, precision === 'single' ? single : double);
  } catch (cause) {
    noteShortage();
    return refuseMemory(cause);
  }
}

/**
 * Returns false if WebAssembly is missing, lacks SIMD, is blocked by the page's Content Security Policy, or was
 * recently denied memory.
 */
export function simdAvailable(): boolean {
  return canRun('single', single);
}

export function checkSimd(): void {
  if (simdAvailable()) return;
  if (compiles) refuseMemory();
  throw new BinfoldError(
    'backend-unavailable',
    "backend is 'simd', but WebAssembly SIMD cannot run here. Use backend: 'auto', or allow 'wasm-unsafe-eval' in the Content Security Policy.",
  );
}
