import type { Kernels } from '../../kernels/kernels.js';

/**
 * A delay line of input spectra, one for each partition of a filter. Where partitions are `spacing`
 * blocks long, blocks are dealt out to that many rings, so that a sum always reads neighbouring slots.
 */
export class FrequencyDelayLine {
  /** How many blocks ago the sums are taken. A line must have been made that much longer. */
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

  /** Frees a slot for the next block's spectra. */
  advance(): void {
    if (++this.turn < this.spacing) return;
    this.turn = 0;
    this.newest = (this.newest === 0 ? this.partitions : this.newest) - 1;
  }

  /** The spectrum that meets `partition`; the first meets the newest. */
  slot(input: number, partition: number): number {
    return this.ring(input) + this.place(partition) * this.slotSize;
  }

  /** Sums the products of all partitions with the `filter`'s. */
  fold(target: number, input: number, filter: number, accumulate: boolean): void {
    this.foldShare(target, input, filter, 0, this.partitions, 0, this.bins, accumulate);
  }

  /** The share of that sum which lies in `count` partitions from `first` on, and in `bins` from `firstBin` on. */
  foldShare(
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
