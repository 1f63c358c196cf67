/**
 * Turns the complex FFT into a real FFT, with bin `k` at the usual frequency of `k / size` cycles per frame. The even
 * samples become the real parts of a complex FFT of half the size, and the odd samples its imaginary parts. binfold's
 * complex FFT has its bins a quarter of a bin lower than usual. To cancel that offset, `packReal` multiplies the input
 * by a complex exponential. After the FFT, `unpackReal` separates the spectra of the even and the odd samples, and
 * combines them.
 *
 * Only double precision needs these functions. In single precision they return at once, so the optimizer removes their
 * bodies.
 *
 * `packReal` and `unpackReal` share one table of phasors. Its entry `n` is `exp(-2πi · n / (4 · points))`, for `n` from
 * 0 to `points`. The table and the real signal's spectrum hold interleaved real and imaginary parts.
 */
import { cosine, sine } from './descriptor';
import { bytes, LANES, SAMPLE, VECTOR } from './vector';

/** Stores the product of two complex numbers. `gap` is the distance from its real to its imaginary part, in bytes. */
function storeProduct(target: usize, gap: usize, source: usize, real: f64, imaginary: f64): void {
  const sourceReal = load<f64>(source);
  const sourceImaginary = load<f64>(source, SAMPLE);
  store<f64>(target, sourceReal * real - sourceImaginary * imaginary);
  store<f64>(target + gap, sourceReal * imaginary + sourceImaginary * real);
}

/**
 * Fills the table of phasors. Each round doubles the number of entries, by rotating those that are already there. An
 * entry is therefore the product of only a few phasors, and rounding errors stay small.
 */
export function fillPhasors(table: i32, points: i32): void {
  if (LANES !== 2) return;
  store<f64>(bytes(table), 1);
  store<f64>(bytes(table), 0, SAMPLE);
  for (let filled = 1; filled <= points; filled *= 2) {
    const angle = (-Math.PI * filled) / (2 * points);
    const real = cosine(angle);
    const imaginary = sine(angle);
    for (let index = 0; index < filled && filled + index <= points; index++)
      storeProduct(bytes(table + 2 * (filled + index)), SAMPLE, bytes(table + 2 * index), real, imaginary);
  }
}

/** Treats `count` pairs of samples at `source` as complex numbers, rotates them, and stores them as the FFT's input. */
export function packReal(frames: i32, source: i32, count: i32, table: i32, points: i32): void {
  if (LANES !== 2) return;
  for (let index = 0; index < count; index++) {
    const phasor = bytes(table + 2 * index);
    storeProduct(
      bytes(frames + index),
      bytes(points),
      bytes(source + 2 * index),
      load<f64>(phasor),
      load<f64>(phasor, SAMPLE),
    );
  }
}

/** Converts the complex FFT's output, `spectrum`, to the bins from 0 to `points` of the real signal. */
export function unpackReal(target: i32, spectrum: i32, table: i32, points: i32): void {
  if (LANES !== 2) return;
  for (let bin = 0; 2 * bin <= points; bin++) {
    const mirror = (points - bin) & (points - 1);
    const at = bytes(spectrum + 2 * bin - (bin & 1));
    const mirrorAt = bytes(spectrum + 2 * mirror - (mirror & 1));
    const evenReal = (load<f64>(at) + load<f64>(mirrorAt)) / 2;
    const evenImaginary = (load<f64>(at, VECTOR) - load<f64>(mirrorAt, VECTOR)) / 2;
    const oddReal = (load<f64>(at, VECTOR) + load<f64>(mirrorAt, VECTOR)) / 2;
    const oddImaginary = (load<f64>(mirrorAt) - load<f64>(at)) / 2;
    const phasor = bytes(table + 4 * bin);
    const turnedReal = oddReal * load<f64>(phasor) - oddImaginary * load<f64>(phasor, SAMPLE);
    const turnedImaginary = oddReal * load<f64>(phasor, SAMPLE) + oddImaginary * load<f64>(phasor);
    store<f64>(bytes(target + 2 * bin), evenReal + turnedReal);
    store<f64>(bytes(target + 2 * bin), evenImaginary + turnedImaginary, SAMPLE);
    store<f64>(bytes(target + 2 * (points - bin)), evenReal - turnedReal);
    store<f64>(bytes(target + 2 * (points - bin)), turnedImaginary - evenImaginary, SAMPLE);
  }
}
