/**
 * A heap is a WebAssembly memory with an allocator. Engines share heaps, because a browser allows only about a hundred
 * WebAssembly memories. A WebAssembly memory never shrinks, and is freed only by garbage collection. Only engines
 * therefore hold strong references to a heap, so that the heap can be collected once its last engine is gone.
 */
import { roundUp } from '../../shared/arithmetic.js';
import type { Precision } from '../kernels.js';
import { instantiate, type KernelExports, refuseMemory } from './module.js';
import { type Extent, type SharedAllocation, SharedAllocations } from './shared-allocation.js';

const PAGE_BYTES = 2 ** 16;
const CACHE_LINE_BYTES = 64;
/**
 * The first kilobyte is never allocated, because the build tells the WebAssembly optimizer that those addresses are
 * unused.
 */
const RESERVED_BYTES = 1024;
/**
 * An engine that needs more bytes than this gets a heap of its own. A heap is freed only as a whole, so a small engine
 * in the same heap would keep all that memory alive. For the same reason, an empty heap above this size is not reused.
 */
const LARGE_BYTES = 2 ** 24;
/** A heap above this size accepts no new engines, which leaves room for its current engines to allocate more. */
const FULL_BYTES = 2 ** 30;

/**
 * Holds a heap, and is itself held by a `WeakRef`. A `WeakRef` keeps its target alive until the current task ends. With
 * this box in between, setting `heap` to `undefined` lets the heap be garbage-collected sooner.
 */
interface Box {
  heap: Heap | undefined;
}

/** The parts of a heap that one engine must give back when it is released. */
export interface Lease {
  readonly heap: Heap;
  readonly extents: readonly Extent[];
  readonly allocation: SharedAllocation | undefined;
}

/** For each precision, the heap that new engines join. */
const open: Partial<Record<Precision, Pick<WeakRef<Box>, 'deref'>>> = {};

export class Heap {
  readonly exports: KernelExports;
  samples!: Float32Array | Float64Array;
  bytes!: Uint8Array;
  shorts!: Int16Array<ArrayBuffer>;
  integers!: Int32Array;
  doubles!: Float64Array;
  readonly allocations = new SharedAllocations((extent) => this.free(extent));
  private engines = 0;
  private readonly box: Box = { heap: this };
  /** The free ranges, in order of address. The last range extends beyond the end of the memory. */
  private readonly vacant: Extent[] = [{ start: RESERVED_BYTES, end: Infinity }];

  private constructor(private readonly precision: Precision) {
    this.exports = instantiate(precision);
    this.view();
  }

  /** Returns a heap for an engine that needs about `bytes` bytes. The engine must call `leave` when it is released. */
  static for(precision: Precision, bytes: number): Heap {
    let heap = bytes > LARGE_BYTES ? new Heap(precision) : open[precision]?.deref()?.heap;
    if (!heap) {
      heap = new Heap(precision);
      const { box } = heap;
      open[precision] = typeof WeakRef === 'function' ? new WeakRef(box) : { deref: () => box };
    }
    // Growing the memory is slow, so it is grown once for the whole engine instead of for each allocation.
    heap.reach(heap.findGap(bytes).start + bytes);
    heap.engines++;
    return heap;
  }

  /** Reserves a range of bytes. The range is not cleared, so it may hold old data. */
  allocate(bytes: number): Extent {
    const size = roundUp(bytes, CACHE_LINE_BYTES);
    const gap = this.findGap(size);
    const extent = { start: gap.start, end: gap.start + size };
    this.reach(extent.end);
    gap.start = extent.end;
    if (gap.start === gap.end) this.vacant.splice(this.vacant.indexOf(gap), 1);
    return extent;
  }

  free({ start, end }: Extent): void {
    const { vacant } = this;
    const next = vacant.findIndex((gap) => gap.start >= end);
    const joinsPrevious = next > 0 && vacant[next - 1].end === start;
    const joinsNext = vacant[next].start === end;
    const merged = { start: joinsPrevious ? vacant[next - 1].start : start, end: joinsNext ? vacant[next].end : end };
    vacant.splice(next - Number(joinsPrevious), Number(joinsPrevious) + Number(joinsNext), merged);
  }

  leave({ extents, allocation }: Lease): void {
    for (const extent of extents) this.free(extent);
    if (allocation) allocation.users--;
    if (--this.engines === 0 && this.samples.byteLength > LARGE_BYTES) this.box.heap = undefined;
  }

  private findGap(bytes: number): Extent {
    return this.vacant.find(({ start, end }) => end - start >= bytes) as Extent;
  }

  /** Grows the memory to at least `end` bytes. */
  private reach(end: number): void {
    const missing = end - this.samples.byteLength;
    if (missing <= 0) return;
    if (end > FULL_BYTES) this.box.heap = undefined;
    try {
      // The memory grows in large increments so that it rarely has to grow. Unwritten pages use no physical memory.
      this.exports.memory.grow(Math.ceil(Math.max(missing, Math.min(end / 4, LARGE_BYTES)) / PAGE_BYTES));
    } catch (cause) {
      refuseMemory(cause);
    }
    this.view();
  }

  private view(): void {
    const { buffer } = this.exports.memory;
    this.bytes = new Uint8Array(buffer);
    this.shorts = new Int16Array(buffer);
    this.integers = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.samples = this.precision === 'single' ? new Float32Array(buffer) : this.doubles;
  }
}
