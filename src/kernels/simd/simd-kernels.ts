import {
  BRANCH_GROUP,
  CLAIMED_BYTES,
  type Fft,
  type Kernels,
  laneCount,
  PAGE_BYTES,
  type Precision,
} from '../kernels.js';
import { GeneralFft } from '../portable/general-fft.js';
import { chooseRadices } from '../radices.js';
import { type Extent, Heap } from './heap.js';
import type { KernelExports } from './module.js';

class SimdFft implements Fft {
  constructor(
    private readonly exports: Pick<KernelExports, 'forward' | 'inverse'>,
    private readonly descriptor: number,
    readonly steps: number,
  ) {}

  forward(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void {
    this.exports.forward(this.descriptor, real, imaginary, spectrum, firstStep, endStep);
  }

  inverse(real: number, imaginary: number, spectrum: number, firstStep: number, endStep: number): void {
    this.exports.inverse(this.descriptor, real, imaginary, spectrum, firstStep, endStep);
  }
}

/** The kernels on WebAssembly SIMD. Most are the module's own functions, called with nothing between. */
export class SimdKernels implements Kernels {
  readonly lanes: number;
  readonly fold: Kernels['fold'];
  readonly dot: Kernels['dot'];
  readonly copy: Kernels['copy'];
  readonly accumulate: Kernels['accumulate'];
  readonly gather: Kernels['gather'];
  readonly copySanitized: Kernels['copySanitized'];
  private readonly heap: Heap;
  private readonly sampleBytes: number;
  private readonly extents: Extent[] = [];
  private readonly unclaimed: Extent[] = [];
  private readonly cursor: number;

  constructor(precision: Precision) {
    this.heap = Heap.shared(precision);
    this.lanes = laneCount({ backend: 'simd', precision });
    this.sampleBytes = this.heap.samples.BYTES_PER_ELEMENT;
    const { exports } = this.heap;
    this.fold = exports.fold;
    this.dot = exports.dot;
    this.copy = exports.copy;
    this.accumulate = exports.accumulate;
    this.gather = exports.gather;
    this.copySanitized = exports.copySanitized;
    this.cursor = this.allocate(4);
  }

  get samples(): Float32Array | Float64Array {
    return this.heap.samples;
  }

  allocate(count: number): number {
    const extent = this.heap.allocate((count + BRANCH_GROUP) * this.sampleBytes);
    this.extents.push(extent);
    this.unclaimed.push({ ...extent });
    return (extent.start / this.sampleBytes) | 0;
  }

  allocateIntegers(values: readonly number[]): number {
    const address = this.allocate(values.length);
    this.heap.integers.set(values, (address * this.sampleBytes) / 4);
    return address;
  }

  seal(): void {}

  release(): void {
    for (const extent of this.extents.splice(0)) this.heap.free(extent);
  }

  claimPages(): boolean {
    const { unclaimed } = this;
    for (let bytes = 0; bytes < CLAIMED_BYTES && unclaimed.length > 0; bytes += PAGE_BYTES) {
      const extent = unclaimed[unclaimed.length - 1];
      this.copy(extent.start / this.sampleBytes, extent.start / this.sampleBytes, 1);
      extent.start += PAGE_BYTES;
      if (extent.start >= extent.end) unclaimed.pop();
    }
    return unclaimed.length > 0;
  }

  createFft(points: number): Fft {
    const radices = chooseRadices(points, this.lanes);
    if (!radices) return new GeneralFft(this, points);
    const { fillTables, forward, inverse } = this.heap.exports;
    const butterflies = points / this.lanes ** 2;
    // The last pass of a large FFT misses the caches, and takes as long as three others.
    const parts = points % 2 ** 12 === 0 ? 4 : 1;
    const steps = radices.length - 1 + parts;
    const [scratch, places] = [this.allocate(2 * points), this.allocate(2 * butterflies)];
    const words = [points, radices.length, scratch, places, steps, butterflies / parts];
    let length = 1;
    for (const radix of radices) {
      words.push(radix, (2 * points * this.sampleBytes) / (length * radix), this.allocate(2 * length * (radix - 1)));
      length *= radix;
    }
    const descriptor = this.allocateIntegers(words);
    fillTables(descriptor);
    return new SimdFft({ forward, inverse }, descriptor, steps);
  }

  /** The cursor goes through memory, because a fraction passed as an argument may be boxed. */
  readonly interpolate: Kernels['interpolate'] = (target, count, source, table, width, phases, cursor) => {
    const at = (this.cursor * this.sampleBytes) / 8;
    this.heap.doubles[at] = cursor[0];
    this.heap.doubles[at + 1] = cursor[1];
    this.heap.exports.interpolate(target, count, source, table, width, phases, this.cursor);
  };
}
