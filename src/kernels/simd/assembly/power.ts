/** The kernels before and after the FFT of a power spectrum. `Kernels` in `kernels.ts` documents them. */
import { Sample } from './precision';
import { add, bytes, LANES, multiply, PAIR, productImaginary, productReal, splat, subtract, VECTOR } from './vector';

export function modulate(target: i32, real: i32, imaginary: i32, factors: i32, count: i32): void {
  const size = bytes(count);
  for (let offset: usize = 0; offset < size; offset += VECTOR) {
    const signalReal = v128.load(bytes(real) + offset);
    const signalImaginary = v128.load(bytes(imaginary) + offset);
    const factorReal = v128.load(bytes(factors) + offset);
    const factorImaginary = v128.load(bytes(factors + count) + offset);
    v128.store(bytes(target) + offset, productReal(signalReal, signalImaginary, factorReal, factorImaginary));
    v128.store(
      bytes(target + count) + offset,
      productImaginary(signalReal, signalImaginary, factorReal, factorImaginary),
    );
  }
}

export function addPowers(target: i32, spectrum: i32, bins: i32): void {
  const end = bytes(target + bins);
  for (let to = bytes(target), from = bytes(spectrum); to < end; to += VECTOR, from += PAIR) {
    const real = v128.load(from);
    const imaginary = v128.load(from, VECTOR);
    v128.store(to, add(v128.load(to), add(multiply(real, real), multiply(imaginary, imaginary))));
  }
}

/** The same value as `LEAST_POWER` in `kernels.ts`. */
const LEAST_POWER: f64 = 1e-30;
/**
 * 2²³ in single precision and 2⁵² in double precision. Floats from this value up are exactly 1 apart, so ORing a small
 * integer `n` into its bits gives the float `INTEGER_BASE + n`. That is a quick way to convert `n` to a float. The
 * value is written as a shift, because the operator `**` would add 7 kB of tables to the module.
 */
const INTEGER_BASE: f64 = <f64>((<i64>1) << (LANES === 4 ? 23 : 52));
const EXPONENT_BIAS: f64 = LANES === 4 ? 127 : 1023;
const DECIBELS_PER_OCTAVE: f64 = 10 * Math.LN2 * Math.LOG10E;
const SERIES_SCALE: f64 = 20 * Math.LOG10E;

/**
 * Each power is split into `2 ** exponent * mantissa`, with the mantissa between 1 and 2. The logarithm of
 * `mantissa / √2` is `2 * atanh(ratio)`, where `ratio` is at most 0.172 in magnitude. Three terms of the series for
 * `atanh` leave an error below 0.00001 dB.
 */
export function toDecibels(address: i32, count: i32): void {
  const end = bytes(address + count);
  for (let at = bytes(address); at < end; at += VECTOR) {
    const power = v128.pmax<Sample>(v128.load(at), splat(LEAST_POWER));
    const exponentBits = LANES === 4 ? i32x4.shr_u(power, 23) : i64x2.shr_u(power, 52);
    const exponent = subtract(v128.or(exponentBits, splat(INTEGER_BASE)), splat(INTEGER_BASE + EXPONENT_BIAS));
    // The bits of infinity are a mask for the exponent.
    const mantissa = v128.or(v128.andnot(power, splat(Infinity)), splat(1));
    const ratio = v128.div<Sample>(subtract(mantissa, splat(Math.SQRT2)), add(mantissa, splat(Math.SQRT2)));
    const square = multiply(ratio, ratio);
    const higherTerms = multiply(square, add(splat(SERIES_SCALE / 3), multiply(square, splat(SERIES_SCALE / 5))));
    const mantissaDb = multiply(ratio, add(splat(SERIES_SCALE), higherTerms));
    v128.store(at, add(multiply(add(exponent, splat(0.5)), splat(DECIBELS_PER_OCTAVE)), mantissaDb));
  }
}
