/** Double-precision FFTs of any length, built on fft.js. Complex arrays hold interleaved real and imaginary parts. */
import FFT from 'fft.js';
import { isPowerOfTwo, nextPowerOfTwo } from '../../shared/arithmetic.js';

/** FFTs up to this size are cached. Larger ones are rare, and their tables take megabytes. */
const LARGEST_KEPT = 2 ** 16;
const kept = new Map<number, FFT>();

export function powerOfTwoFft(size: number): FFT {
  const fft = kept.get(size) ?? new FFT(size);
  if (size <= LARGEST_KEPT) kept.set(size, fft);
  return fft;
}

/** Returns the complex values `exp(2πi · turns(index))` for the indices from 0 to `count - 1`. */
function phasors(count: number, turns: (index: number) => number): Float64Array {
  const values = new Float64Array(2 * count);
  for (let index = 0; index < count; index++) {
    const angle = 2 * Math.PI * turns(index);
    values[2 * index] = Math.cos(angle);
    values[2 * index + 1] = Math.sin(angle);
  }
  return values;
}

/** Stores the complex products of `source` and `factors` in `target`. If `sign` is -1, the products are conjugated. */
function multiply(target: Float64Array, source: Float64Array, factors: Float64Array, sign: number): void {
  for (let index = 0; index < factors.length; index += 2) {
    const real = source[index];
    const imaginary = source[index + 1];
    target[index] = real * factors[index] - imaginary * factors[index + 1];
    target[index + 1] = sign * (real * factors[index + 1] + imaginary * factors[index]);
  }
}

/**
 * Computes `output[k] = Σ input[n] · exp(-2πi · (n + firstTime) · (k + firstBin) / period)`.
 * fft.js supports only powers of two, so other sizes use Bluestein's chirp convolution. `run` allocates no memory.
 */
export class DoubleFft {
  readonly input: Float64Array;
  readonly output: Float64Array;
  private readonly fft: FFT;
  private readonly before: Float64Array | undefined;
  private readonly after: Float64Array | undefined;
  private readonly chirp: Float64Array | undefined;

  constructor(period: number, firstBin = 0, firstTime = 0, inputs = period, outputs = period) {
    const direct = period > 1 && outputs === period && isPowerOfTwo(period) && inputs <= period;
    const size = direct ? period : nextPowerOfTwo(inputs + outputs);
    // The angle is reduced to one turn before it is scaled, because the sine of a large angle loses precision.
    const turns = (product: number): number => (product - period * Math.round(product / period)) / period;
    const square = (index: number): number => (direct ? 0 : (index * index) / 2);
    this.fft = powerOfTwoFft(size);
    this.input = new Float64Array(2 * size);
    this.output = new Float64Array(2 * size);
    if (!direct || firstBin !== 0) this.before = phasors(inputs, (time) => -turns(time * firstBin + square(time)));
    if (!direct || firstTime !== 0)
      this.after = phasors(outputs, (bin) => -turns(firstTime * (bin + firstBin) + square(bin)));
    if (direct) return;
    this.chirp = new Float64Array(2 * size);
    this.fft.transform(
      this.chirp,
      phasors(size, (index) => turns(square(index < outputs ? index : size - index))),
    );
    for (let index = 0; index < 2 * size; index++) this.chirp[index] /= size;
  }

  /** Transforms `input` into `output`, and leaves `input` zeroed. */
  run(): void {
    const { input, output, fft, before, chirp, after } = this;
    if (before) multiply(input, input, before, 1);
    fft.transform(output, input);
    if (chirp) {
      // The inverse FFT is computed as the conjugate of the forward FFT of the conjugate.
      multiply(input, output, chirp, -1);
      fft.transform(output, input);
      for (let index = 1; index < output.length; index += 2) output[index] = -output[index];
    }
    if (after) multiply(output, output, after, 1);
    input.fill(0);
  }
}
