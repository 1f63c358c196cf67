/** SIMD arithmetic for both precisions. The build inlines all these functions. The sizes below are in bytes. */
import { Sample } from './precision';

export const SAMPLE: usize = sizeof<Sample>();
export const VECTOR: usize = 16;
/** The size of a vector of real parts plus the vector of imaginary parts that follows it. */
export const PAIR: usize = 2 * VECTOR;
export const LANES: i32 = <i32>(VECTOR / SAMPLE);

/**
 * Converts a count or an address from samples to bytes. JavaScript passes addresses in samples, so that the WebAssembly
 * and the JavaScript kernels take the same arguments.
 */
export function bytes(samples: i32): usize {
  return <usize>samples * SAMPLE;
}

export function splat(value: f64): v128 {
  return v128.splat<Sample>(<Sample>value);
}

export function add(a: v128, b: v128): v128 {
  return v128.add<Sample>(a, b);
}

export function subtract(a: v128, b: v128): v128 {
  return v128.sub<Sample>(a, b);
}

export function multiply(a: v128, b: v128): v128 {
  return v128.mul<Sample>(a, b);
}

export function productReal(aReal: v128, aImaginary: v128, bReal: v128, bImaginary: v128): v128 {
  return subtract(multiply(aReal, bReal), multiply(aImaginary, bImaginary));
}

export function productImaginary(aReal: v128, aImaginary: v128, bReal: v128, bImaginary: v128): v128 {
  return add(multiply(aReal, bImaginary), multiply(aImaginary, bReal));
}

export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

export function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

export function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

/**
 * Forces V8 to compute the four arguments before the code that follows. Without the fence, V8 schedules all of a loop's
 * loads first and all its products later, and runs out of registers. The branch is never taken, because the word at
 * address 0 is always zero.
 */
export function schedulingFence(a: v128, b: v128, c: v128, d: v128): void {
  if (load<i32>(0)) v128.store(0, v128.or(v128.or(a, b), v128.or(c, d)));
}

/**
 * Loads a constant from memory into every lane. V8 would rebuild a literal vector in each iteration of a loop, with
 * three instructions.
 */
export function constant(address: usize): v128 {
  return v128.load_splat<Sample>(address);
}
