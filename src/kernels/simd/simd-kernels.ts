import { inSteps, type Steps } from '../../steps.js';
import { BRANCH_GROUP, type Fft, type Kernels, laneCount, type Precision, STEP_BYTES } from '../kernels.js';
import { GeneralFft } from '../portable/general-fft.js';
import { chooseRadices } from '../radices.js';
import { type Extent, Heap } from './heap.js';
import { SimdFft } from './simd-fft.js';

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
  private readonly lists = new Map<number, readonly number[]>();
  private readonly ffts: Fft[] = [];
  private readonly cursor: number;

  /** `expectedSamples` is roughly how many will be allocated. */
  constructor(precision: Precision, expectedSamples: number) {
    this.heap = Heap.for(precision, expectedSamples * (precision === 'single' ? 4 : 8));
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
    try {
      const extent = this.heap.allocate((count + BRANCH_GROUP) * this.sampleBytes);
      const last = this.extents.at(-1);
      if (last?.end === extent.start) last.end = extent.end;
      else this.extents.push(extent);
      return (extent.start / this.sampleBytes) | 0;
    } catch (error) {
      // The engine that is being built will have no owner.
      this.release();
      throw error;
    }
  }

  allocateIntegers(values: readonly number[]): number {
    const address = this.allocate(values.length);
    this.lists.set(address, values);
    return address;
  }

  *prepare(): Steps<void> {
    const { heap } = this;
    for (const { start, end } of this.extents)
      yield* inSteps(end - start, STEP_BYTES, (from, to) =>
        heap.integers.fill(0, (start + from) / 4, (start + to) / 4),
      );
    for (const [address, values] of this.lists) heap.integers.set(values, (address * this.sampleBytes) / 4);
    this.lists.clear();
    for (const fft of this.ffts) yield* fft.prepare();
  }

  release(): void {
    for (const extent of this.extents.splice(0)) this.heap.free(extent);
  }

  createFft(points: number): Fft {
    const radices = chooseRadices(points, this.lanes);
    const fft = radices ? new SimdFft(this, this.heap.exports, points, radices) : new GeneralFft(this, points);
    this.ffts.push(fft);
    return fft;
  }

  /** The cursor goes through memory, because a fraction passed as an argument may be boxed. */
  readonly interpolate: Kernels['interpolate'] = (target, count, source, table, width, phases, cursor) => {
    const at = (this.cursor * this.sampleBytes) / 8;
    this.heap.doubles[at] = cursor[0];
    this.heap.doubles[at + 1] = cursor[1];
    this.heap.exports.interpolate(target, count, source, table, width, phases, this.cursor);
  };
}
