import { inSteps, type Steps } from '../../shared/steps.js';
import type { Fft, Kernels } from '../kernels.js';
import type { KernelExports } from './module.js';

/** The number of table entries that one step of `prepare` fills. */
const STEP_ENTRIES = 512;

/** An FFT that runs in WebAssembly. The constructor builds the descriptor, which `assembly/descriptor.ts` defines. */
export class SimdFft implements Fft {
  readonly steps: number;
  private readonly descriptor: number;
  private readonly butterflies: number;
  private readonly forwardPasses: KernelExports['forward'];
  private readonly inversePasses: KernelExports['inverse'];

  constructor(
    kernels: Pick<Kernels, 'lanes' | 'samples' | 'allocateShared' | 'allocateIntegers'>,
    private readonly exports: KernelExports,
    points: number,
    private readonly radices: readonly number[],
  ) {
    // The last pass of a large FFT misses the CPU caches and takes as long as three other passes, so it is split into
    // four steps.
    const parts = points % 2 ** 12 === 0 ? 4 : 1;
    this.butterflies = points / kernels.lanes ** 2;
    this.steps = radices.length - 1 + parts;
    const [scratch, places] = [kernels.allocateShared(2 * points), kernels.allocateShared(2 * this.butterflies)];
    const words = [points, radices.length, scratch, places, this.steps, this.butterflies / parts];
    let length = 1;
    for (const radix of radices) {
      const legBytes = (2 * points * kernels.samples.BYTES_PER_ELEMENT) / (length * radix);
      words.push(radix, legBytes, kernels.allocateShared(2 * length * (radix - 1)));
      length *= radix;
    }
    this.descriptor = kernels.allocateIntegers(words);
    this.forwardPasses = exports.forward;
    this.inversePasses = exports.inverse;
  }

  *prepare(): Steps<void> {
    const { descriptor, exports, radices } = this;
    for (let pass = 0, length = 1; pass < radices.length; length *= radices[pass++])
      yield* inSteps(length, STEP_ENTRIES, (first, end) => exports.fillTwiddles(descriptor, pass, length, first, end));
    yield* inSteps(this.butterflies, STEP_ENTRIES, (first, end) => exports.fillPlaces(descriptor, first, end));
  }

  forward(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void {
    this.forwardPasses(this.descriptor, real, imaginary, spectrum, firstStep, endStep);
  }

  inverse(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void {
    this.inversePasses(this.descriptor, real, imaginary, spectrum, firstStep, endStep);
  }
}
