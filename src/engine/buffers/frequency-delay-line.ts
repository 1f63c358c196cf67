import type { Kernels } from '../../kernels/kernels.js';

/**
 * A delay line of input spectra, for partitioned convolution. Partition `p` of the filter is multiplied by the spectrum
 * from `p * spacing` blocks ago.
 *
 * Each input has `spacing` ring buffers, and successive blocks go to the rings in turn. The spectra that one sum needs
 * are therefore always in adjacent slots of one ring. A slot holds one spectrum, as `slices` slices of `bins` bins.
 */
export class FrequencyDelayLine {
  /** An extra delay, in slots, that is added whenever a spectrum is read. The rings must have that many extra slots. */
  lag = 0;
  private readonly start: number;
  private readonly slotSize: number;
  private readonly size: number;
  private turn = 0;
  private newest = 0;

  constructor(
    private readonly kernels: Kernels,
    inputs: number,
    private readonly bins: number,
    private readonly slices: number,
    private readonly partitions: number,
    private readonly spacing: number,
  ) {
    this.slotSize = 2 * bins * slices;
    this.size = inputs * spacing * partitions * this.slotSize;
    this.start = kernels.allocate(this.size);
  }

  /** Moves on by one block. The oldest slot becomes the slot for the new block's spectrum. */
  advance(): void {
    if (++this.turn < this.spacing) return;
    this.turn = 0;
    this.newest = (this.newest === 0 ? this.partitions : this.newest) - 1;
  }

  /** The address of the spectrum that `partition` is multiplied by. Partition 0 uses the newest spectrum. */
  slot(input: number, partition: number): number {
    return this.ring(input) + this.place(partition) * this.slotSize;
  }

  /**
   * Multiplies each partition of the coefficients at `filter` by its input spectrum, and sums the products over all
   * partitions and slices. The sum is added to `target` if `accumulate` is true, and otherwise overwrites it.
   */
  fold(target: number, input: number, filter: number, accumulate: boolean): void {
    this.foldPart(target, input, filter, 0, this.partitions, 0, this.bins, accumulate);
  }

  /** Computes a part of `fold`: `count` partitions starting at `first`, and `bins` bins starting at `firstBin`. */
  foldPart(
    target: number,
    input: number,
    filter: number,
    first: number,
    count: number,
    firstBin: number,
    bins: number,
    accumulate: boolean,
  ): void {
    const { slices } = this;
    const offset = 2 * firstBin;
    const ring = this.ring(input) + offset;
    const factors = filter + first * this.slotSize + offset;
    const all = this.partitions * slices;
    const start = this.place(first) * slices;
    this.kernels.fold(target + offset, bins, this.bins, ring, all, start, factors, count * slices, accumulate);
  }

  reset(): void {
    this.kernels.samples.fill(0, this.start, this.start + this.size);
    this.turn = 0;
    this.newest = 0;
  }

  private place(partition: number): number {
    const place = this.newest + partition + this.lag;
    return place < this.partitions ? place : place - this.partitions;
  }

  private ring(input: number): number {
    return this.start + (input * this.spacing + this.turn) * this.partitions * this.slotSize;
  }
}
