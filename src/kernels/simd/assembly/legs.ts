/**
 * Loads and stores the legs of a butterfly. A butterfly of radix `r` works in place on `r` positions in memory, which
 * are called its legs.
 *
 * The forward FFT multiplies a leg by its twiddle factor when it loads the leg. The inverse FFT is the same network run
 * backwards with real and imaginary parts exchanged, so it multiplies when it stores the leg. `inverse` and `leg` are
 * constants at every call, so the compiler removes the branches.
 */
import { Sample } from './precision';
import { productImaginary, productReal, SAMPLE } from './vector';

/**
 * Loads the real part of a leg's twiddle factor. The offsets of legs 2 and 3 are written as constants, because a
 * constant offset needs no register in the radix-4 loop.
 */
function cosine(twiddles: usize, leg: usize): v128 {
  if (leg === 2) return v128.load_splat<Sample>(twiddles, 2 * SAMPLE);
  if (leg === 3) return v128.load_splat<Sample>(twiddles, 4 * SAMPLE);
  return v128.load_splat<Sample>(twiddles + (2 * leg - 2) * SAMPLE);
}

function sine(twiddles: usize, leg: usize): v128 {
  if (leg === 2) return v128.load_splat<Sample>(twiddles, 3 * SAMPLE);
  if (leg === 3) return v128.load_splat<Sample>(twiddles, 5 * SAMPLE);
  return v128.load_splat<Sample>(twiddles + (2 * leg - 2) * SAMPLE, SAMPLE);
}

export function loadReal(inverse: bool, at: usize, gap: usize, twiddles: usize, leg: usize): v128 {
  if (inverse) return v128.load(at + gap);
  if (leg === 0) return v128.load(at);
  return productReal(v128.load(at), v128.load(at + gap), cosine(twiddles, leg), sine(twiddles, leg));
}

export function loadImaginary(inverse: bool, at: usize, gap: usize, twiddles: usize, leg: usize): v128 {
  if (inverse) return v128.load(at);
  if (leg === 0) return v128.load(at + gap);
  return productImaginary(v128.load(at), v128.load(at + gap), cosine(twiddles, leg), sine(twiddles, leg));
}

export function write(
  inverse: bool,
  at: usize,
  gap: usize,
  twiddles: usize,
  leg: usize,
  real: v128,
  imaginary: v128,
): void {
  if (inverse && leg !== 0) {
    const legCosine = cosine(twiddles, leg);
    const legSine = sine(twiddles, leg);
    v128.store(at + gap, productReal(real, imaginary, legCosine, legSine));
    v128.store(at, productImaginary(real, imaginary, legCosine, legSine));
  } else {
    v128.store(at, inverse ? imaginary : real);
    v128.store(at + gap, inverse ? real : imaginary);
  }
}
