import { inSteps, type Steps } from '../../shared/steps.js';
import {
  BRANCH_GROUP,
  type Fft,
  type Int16Kernels,
  type Kernels,
  laneCount,
  type Precision,
  STEP_BYTES,
} from '../kernels.js';
import { GeneralFft } from '../portable/general-fft.js';
import { chooseRadices } from '../radices.js';
import { Heap, type Lease } from './heap.js';
import { type Extent, type SharedAllocation, sizeOf } from './shared-allocation.js';
import { SimdFft } from './simd-fft.js';

let collected: FinalizationRegistry<Lease> | undefined;
/**
 * Kernels that are waiting to be registered with the `FinalizationRegistry`. Registering takes time, so it is put off
 * until the next microtask. A short job has released its kernels by then, and never pays for it. The wait is safe,
 * because no finalizer can run before that microtask.
 */
let unregistered: Set<SimdKernels> | undefined;

/** The kernels on WebAssembly SIMD. Most methods are the WebAssembly exports themselves, with no JavaScript wrapper. */
export class SimdKernels implements Kernels, Int16Kernels {
  readonly lanes: number;
  readonly isShared: boolean;
  readonly fold: Kernels['fold'];
  readonly dot: Kernels['dot'];
  readonly modulate: Kernels['modulate'];
  readonly addPowers: Kernels['addPowers'];
  readonly toDecibels: Kernels['toDecibels'];
  readonly copy: Kernels['copy'];
  readonly accumulate: Kernels['accumulate'];
  readonly gather: Kernels['gather'];
  readonly copySanitized: Kernels['copySanitized'];
  private readonly heap: Heap;
  private readonly sampleBytes: number;
  private readonly extents: Extent[] = [];
  /**
   * The memory that this engine shares with others. The first engine with a cache key keeps that memory in `unshared`
   * until `share` is called.
   */
  private allocation: SharedAllocation | undefined;
  private unshared: Extent[] = [];
  private sharedCount = 0;
  private isReleased = false;
  private token: ArrayBuffer | undefined;
  private readonly lists: { address: number; values: readonly number[] }[] = [];
  private readonly ffts: Fft[] = [];
  private readonly cursor: number;

  /**
   * `expectedSamples` estimates how many samples will be allocated. Engines with the same `cacheKey` share the memory
   * that `allocateShared` returns.
   */
  constructor(
    precision: Precision,
    expectedSamples: number,
    private readonly cacheKey?: string,
  ) {
    this.heap = Heap.for(precision, expectedSamples * (precision === 'single' ? 4 : 8));
    this.lanes = laneCount({ backend: 'simd', precision });
    this.sampleBytes = this.heap.samples.BYTES_PER_ELEMENT;
    const { exports } = this.heap;
    this.fold = exports.fold;
    this.dot = exports.dot;
    this.modulate = exports.modulate;
    this.addPowers = exports.addPowers;
    this.toDecibels = exports.toDecibels;
    this.copy = exports.copy;
    this.accumulate = exports.accumulate;
    this.gather = exports.gather;
    this.copySanitized = exports.copySanitized;
    this.allocation = cacheKey === undefined ? undefined : this.heap.allocations.join(cacheKey);
    this.isShared = this.allocation !== undefined;
    this.cursor = this.allocateShared(4);
  }

  get samples(): Float32Array | Float64Array {
    return this.heap.samples;
  }

  allocate(count: number): number {
    const extent = this.take(count);
    const last = this.extents.at(-1);
    if (last?.end === extent.start) last.end = extent.end;
    else this.extents.push(extent);
    return (extent.start / this.sampleBytes) | 0;
  }

  allocateShared(count: number): number {
    if (this.cacheKey === undefined) return this.allocate(count);
    if (!this.allocation) this.unshared.push(this.take(count));
    return ((this.allocation?.extents ?? this.unshared)[this.sharedCount++].start / this.sampleBytes) | 0;
  }

  allocateIntegers(values: readonly number[]): number {
    const address = this.allocateShared(values.length);
    if (!this.isShared) this.lists.push({ address, values });
    return address;
  }

  *prepare(): Steps<void> {
    const { heap } = this;
    for (const { start, end } of [...this.extents, ...this.unshared])
      yield* inSteps(end - start, STEP_BYTES, (from, to) =>
        heap.integers.fill(0, (start + from) / 4, (start + to) / 4),
      );
    for (const { address, values } of this.lists.splice(0)) heap.integers.set(values, (address * this.sampleBytes) / 4);
    for (const fft of this.ffts.splice(0)) yield* fft.prepare();
  }

  share(): void {
    if (this.cacheKey === undefined || this.allocation) return;
    this.allocation = this.heap.allocations.add(this.cacheKey, this.unshared);
    if (this.allocation) this.unshared = [];
  }

  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    unregistered?.delete(this);
    if (this.token) collected?.unregister(this.token);
    this.heap.leave(this.lease());
  }

  releaseWhenCollected(): void {
    if (!unregistered) {
      const all = new Set<SimdKernels>();
      unregistered = all;
      void Promise.resolve().then(() => {
        unregistered = undefined;
        for (const kernels of all) kernels.register();
      });
    }
    unregistered.add(this);
  }

  get int16(): Int16Kernels {
    return this;
  }

  decode(target: number, bytes: Uint8Array): void {
    const count = (bytes.length / 2 + 3) & ~3;
    this.heap.bytes.set(bytes, (target + count) * this.sampleBytes - 2 * count);
    this.heap.exports.decodeInt16(target, count);
  }

  encode(source: number, count: number): Int16Array<ArrayBuffer> {
    const first = (source * this.sampleBytes) / 2;
    this.heap.exports.encodeInt16(source, count);
    return this.heap.shorts.slice(first, first + count);
  }

  encodeByTable(source: number, count: number, table: Uint8Array): Uint8Array<ArrayBuffer> {
    const { shorts } = this.heap;
    const first = source * (this.sampleBytes / 2);
    const bytes = new Uint8Array(count);
    this.heap.exports.encodeInt16(source, count);
    for (let index = 0; index < count; index++) bytes[index] = table[shorts[first + index] & 0xffff];
    return bytes;
  }

  createFft(points: number): Fft {
    const radices = chooseRadices(points, this.lanes);
    const fft = radices ? new SimdFft(this, this.heap.exports, points, radices) : new GeneralFft(this, points);
    if (!(radices && this.isShared)) this.ffts.push(fft);
    return fft;
  }

  /** The cursor is passed through memory, because V8 may allocate a heap number for a non-integer argument. */
  readonly interpolate: Kernels['interpolate'] = (target, count, source, table, width, phases, cursor) => {
    const at = (this.cursor * this.sampleBytes) / 8;
    this.heap.doubles[at] = cursor[0];
    this.heap.doubles[at + 1] = cursor[1];
    this.heap.exports.interpolate(target, count, source, table, width, phases, this.cursor);
  };

  /**
   * Arranges for this engine's part of the heap to be released when the engine is garbage-collected. The collector
   * cannot see how large that part is, and so might not run for a long time. To tell it, `token` is set to an
   * `ArrayBuffer` of the same size. The buffer is never written, so it uses no physical memory.
   */
  private register(): void {
    if (typeof FinalizationRegistry !== 'function') return;
    const lease = this.lease();
    try {
      this.token = new ArrayBuffer(sizeOf(lease.extents));
    } catch {
      // The allocation failed, so memory pressure is already high and an empty token is enough.
      this.token = new ArrayBuffer(0);
    }
    collected ??= new FinalizationRegistry((lost) => lost.heap.leave(lost));
    collected.register(this.token, lease, this.token);
  }

  private lease(): Lease {
    return { heap: this.heap, extents: [...this.extents, ...this.unshared], allocation: this.allocation };
  }

  private take(count: number): Extent {
    try {
      return this.heap.allocate((count + BRANCH_GROUP) * this.sampleBytes);
    } catch (error) {
      // The engine's constructor is about to throw, so nobody else could release these kernels.
      this.release();
      throw error;
    }
  }
}
