/**
 * Engines share WebAssembly memories, because a browser allows only about a hundred of them. A memory
 * never shrinks, so a heap that has grown large takes no more engines, and is collected with its last.
 */
import { roundUp } from '../../arithmetic.js';
import type { Precision } from '../kernels.js';
import { instantiate, type KernelExports } from './module.js';

const PAGE_BYTES = 2 ** 16;
const CACHE_LINE_BYTES = 64;
/** The optimizer assumes that no address lies in the first kilobyte. */
const RESERVED_BYTES = 1024;
const SHARED_BYTES = 2 ** 26;

/** Bytes from `start` up to `end`. */
export interface Extent {
  start: number;
  end: number;
}

const open: Partial<Record<Precision, Heap>> = {};

export class Heap {
  readonly exports: KernelExports;
  samples!: Float32Array | Float64Array;
  integers!: Int32Array;
  doubles!: Float64Array;
  /** In order of address; the last reaches past the end of memory. */
  private readonly vacant: Extent[] = [{ start: RESERVED_BYTES, end: Infinity }];
  /** Memory above this has never been handed out, so it is zero and need not be touched. */
  private untouched = RESERVED_BYTES;

  private constructor(private readonly precision: Precision) {
    this.exports = instantiate(precision);
    this.view();
  }

  static shared(precision: Precision): Heap {
    open[precision] ??= new Heap(precision);
    return open[precision];
  }

  allocate(bytes: number): Extent {
    const size = roundUp(bytes, CACHE_LINE_BYTES);
    const gap = this.vacant.find(({ start, end }) => end - start >= size) as Extent;
    const extent = { start: gap.start, end: gap.start + size };
    this.reach(extent.end);
    gap.start = extent.end;
    if (gap.start === gap.end) this.vacant.splice(this.vacant.indexOf(gap), 1);
    this.integers.fill(0, extent.start / 4, Math.min(extent.end, this.untouched) / 4);
    this.untouched = Math.max(this.untouched, extent.end);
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

  private reach(end: number): void {
    const missing = end - this.samples.byteLength;
    if (missing <= 0) return;
    if (end > SHARED_BYTES && open[this.precision] === this) open[this.precision] = undefined;
    // Growing by a quarter at least keeps growth rare; pages cost nothing until they are written.
    this.exports.memory.grow(Math.ceil(Math.max(missing, Math.min(end, SHARED_BYTES) / 4) / PAGE_BYTES));
    this.view();
  }

  private view(): void {
    const { buffer } = this.exports.memory;
    this.integers = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
    this.samples = this.precision === 'single' ? new Float32Array(buffer) : this.doubles;
  }
}
