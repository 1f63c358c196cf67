import { allocate } from '../../shared/allocate.js';
import { checkLimit } from '../../shared/checks.js';
import { inSteps, type Steps } from '../../shared/steps.js';
import { BRANCH_GROUP, type Fft, type Kernels, LEAST_POWER, STEP_BYTES } from '../kernels.js';
import { GeneralFft } from './general-fft.js';

/** The kernels in plain JavaScript and double precision, for environments where WebAssembly SIMD is unavailable. */
export class PortableKernels implements Kernels {
  readonly lanes = 1;
  readonly isShared = false;
  samples = new Float64Array(0);
  private size = 0;
  private readonly ffts: Fft[] = [];
  private readonly integers: (readonly number[])[] = [];

  allocate(count: number): number {
    const address = this.size;
    this.size += count + BRANCH_GROUP;
    checkLimit(this.size, 2 ** 30, `The plan needs over ${this.size} samples of memory`, 'Use fewer taps or channels');
    return address | 0;
  }

  allocateShared(count: number): number {
    return this.allocate(count);
  }

  share(): void {}

  allocateIntegers(values: readonly number[]): number {
    return this.integers.push(values) - 1;
  }

  *prepare(): Steps<void> {
    this.samples = allocate(Float64Array, this.size);
    yield* inSteps(this.size, STEP_BYTES / 8, (first, end) => this.samples.fill(0, first, end));
    for (const fft of this.ffts) yield* fft.prepare();
  }

  release(): void {
    this.samples = new Float64Array(0);
  }

  createFft(points: number): Fft {
    const fft = new GeneralFft(this, points);
    this.ffts.push(fft);
    return fft;
  }

  readonly fold: Kernels['fold'] = (
    target,
    bins,
    sliceBins,
    ring,
    ringSlices,
    firstSlice,
    filter,
    slices,
    accumulate,
  ) => {
    const { samples } = this;
    const size = 2 * sliceBins;
    if (!accumulate) samples.fill(0, target, target + 2 * bins);
    for (let slice = 0; slice < slices; slice++) {
      const input = ring + ((firstSlice + slice) % ringSlices) * size;
      const factors = filter + slice * size;
      for (let at = 0; at < 2 * bins; at += 2) {
        const real = samples[input + at];
        const imaginary = samples[input + at + 1];
        const factorReal = samples[factors + at];
        const factorImaginary = samples[factors + at + 1];
        samples[target + at] += real * factorReal - imaginary * factorImaginary;
        samples[target + at + 1] += real * factorImaginary + imaginary * factorReal;
      }
    }
  };

  readonly dot: Kernels['dot'] = (target, count, source, table, width, offsets, firstBranch, branches) => {
    const { samples } = this;
    const starts = this.integers[offsets];
    for (let index = 0; index < count; index++) {
      const branch = (firstBranch + index) % branches;
      const input = source + ((firstBranch + index - branch) / branches) * starts[branches] + starts[branch];
      const member = branch % BRANCH_GROUP;
      const taps = table + (branch - member) * width + member;
      let sum = 0;
      for (let tap = 0; tap < width; tap++) sum += samples[input + tap] * samples[taps + BRANCH_GROUP * tap];
      samples[target + index] = sum;
    }
  };

  readonly interpolate: Kernels['interpolate'] = (target, count, source, table, width, phases, cursor) => {
    const { samples } = this;
    for (let index = 0; index < count; index++) {
      const position = cursor[0] + index * cursor[1];
      const frame = Math.floor(position);
      const phase = Math.floor((position - frame) * phases);
      const remainder = (position - frame) * phases - phase;
      let sum = 0;
      for (let tap = 0, at = table + 3 * width * phase; tap < width; tap++, at += 3) {
        sum +=
          samples[source + frame + tap] * (samples[at] + remainder * (samples[at + 1] + remainder * samples[at + 2]));
      }
      samples[target + index] = sum;
    }
  };

  modulate(target: number, real: number, imaginary: number, factors: number, count: number): void {
    const { samples } = this;
    for (let index = 0; index < count; index++) {
      const factorReal = samples[factors + index];
      const factorImaginary = samples[factors + count + index];
      samples[target + index] = samples[real + index] * factorReal - samples[imaginary + index] * factorImaginary;
      samples[target + count + index] =
        samples[real + index] * factorImaginary + samples[imaginary + index] * factorReal;
    }
  }

  addPowers(target: number, spectrum: number, bins: number): void {
    const { samples } = this;
    for (let bin = 0; bin < bins; bin++)
      samples[target + bin] += samples[spectrum + 2 * bin] ** 2 + samples[spectrum + 2 * bin + 1] ** 2;
  }

  toDecibels(address: number, count: number): void {
    const { samples } = this;
    for (let at = address; at < address + count; at++)
      samples[at] = 10 * Math.log10(Math.max(samples[at], LEAST_POWER));
  }

  copy(target: number, source: number, count: number): void {
    this.samples.copyWithin(target, source, source + count);
  }

  accumulate(target: number, source: number, count: number): void {
    const { samples } = this;
    for (let index = 0; index < count; index++) samples[target + index] += samples[source + index];
  }

  gather(target: number, targetStep: number, source: number, sourceStep: number, count: number): void {
    const { samples } = this;
    for (let index = 0; index < count; index++)
      samples[target + index * targetStep] = samples[source + index * sourceStep];
  }

  copySanitized(target: number, source: number, count: number): void {
    const { samples } = this;
    for (let index = 0; index < count; index++) {
      const size = Math.abs(samples[source + index]);
      samples[target + index] = size > 1e-18 && size < Infinity ? samples[source + index] : 0;
    }
  }
}
