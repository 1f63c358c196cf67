import type { Steps } from '../../shared/steps.js';
import { binOffset, type Fft, type Kernels } from '../kernels.js';
import { DoubleFft } from './double-fft.js';

/**
 * An FFT of any length, which runs in one step. The portable back end always uses it. The SIMD back end uses it for the
 * sizes that the SIMD FFT does not support.
 */
export class GeneralFft implements Fft {
  readonly steps = 1;
  private toBins!: DoubleFft;
  private toFrames!: DoubleFft;

  constructor(
    private readonly kernels: Kernels,
    private readonly points: number,
  ) {}

  *prepare(): Steps<void> {
    this.toBins = new DoubleFft(this.points, -1 / 4, 0);
    yield;
    this.toFrames = new DoubleFft(this.points, 0, -1 / 4);
    yield;
  }

  forward(real: number, imaginary: number, spectrum: number): void {
    const { samples, lanes } = this.kernels;
    const { input, output } = this.toBins;
    for (let frame = 0; frame < this.points; frame++) {
      input[2 * frame] = samples[real + frame];
      input[2 * frame + 1] = samples[imaginary + frame];
    }
    this.toBins.run();
    for (let bin = 0; bin < this.points; bin++) {
      const at = spectrum + binOffset(bin, lanes);
      samples[at] = output[2 * bin];
      samples[at + lanes] = output[2 * bin + 1];
    }
  }

  /** Computes the inverse FFT with a forward FFT, by conjugating the input and the output. */
  inverse(real: number, imaginary: number, spectrum: number): void {
    const { samples, lanes } = this.kernels;
    const { input, output } = this.toFrames;
    for (let bin = 0; bin < this.points; bin++) {
      const at = spectrum + binOffset(bin, lanes);
      input[2 * bin] = samples[at];
      input[2 * bin + 1] = -samples[at + lanes];
    }
    this.toFrames.run();
    for (let frame = 0; frame < this.points; frame++) {
      samples[real + frame] = output[2 * frame];
      samples[imaginary + frame] = -output[2 * frame + 1];
    }
  }
}
