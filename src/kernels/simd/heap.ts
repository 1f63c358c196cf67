/**
 * Engines share WebAssembly memories, because a browser allows only about a hundred of them. A memory never
 * shrinks, so nothing but its engines holds one: it is collected after the last of them.
 */
import { roundUp } from '../../shared/arithmetic.js';
import type { Precision } from '../kernels.js';
import { instantiate, type KernelExports, refuseMemory } from './module.js';
import { type Extent, type SharedAllocation, SharedAllocations } from './shared-allocation.js';

const PAGE_BYTES = 2 ** 16;
const CACHE_LINE_BYTES = 64;
/** The optimizer assumes that no address lies in the first kilobyte. */
const RESERVED_BYTES = 1024;
/** A larger engine has a heap to itself, so that no small one keeps its memory alive. A larger empty heap is not used again. */
const LARGE_BYTES = 2 ** 24;
/** A heap of this size takes no more engines, so that those it has can still grow. */
const FULL_BYTES = 2 ** 30;

/** A weak reference holds its target until the task ends. It leads to a box, which can be emptied sooner. */
interface Box {
  heap: Heap | undefined;
}

/** What one engine has of a heap. */
export interface Lease {
  readonly heap: Heap;
  readonly extents: readonly Extent[];
  readonly allocation: SharedAllocation | undefined;
}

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
  /** In order of address; the last reaches past the end of memory. */
  private readonly vacant: Extent[] = [{ start: RESERVED_BYTES, end: Infinity }];

  private constructor(private readonly precision: Precision) {
    this.exports = instantiate(precision);
    this.view();
  }

  /** The heap for an engine of about so many bytes, which must `leave` it. */
  static for(precision: Precision, bytes: number): Heap {
    let heap = bytes > LARGE_BYTES ? new Heap(precision) : open[precision]?.deref()?.heap;
    if (!heap) {
      heap = new Heap(precision);
      const { box } = heap;
      open[precision] = typeof WeakRef === 'function' ? new WeakRef(box) : { deref: () => box };
    }
    // Each growth takes as long as a step of building.
    heap.reach(heap.findGap(bytes).start + bytes);
    heap.engines++;
    return heap;
  }

  /** The memory holds whatever its last owner left. */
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

  private reach(end: number): void {
    const missing = end - this.samples.byteLength;
    if (missing <= 0) return;
    if (end > FULL_BYTES) this.box.heap = undefined;
    try {
      // Growing by a quarter at least keeps growth rare; pages cost nothing until they are written.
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
