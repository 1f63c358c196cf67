/**
 * Counts the kernel operations that a plan needs for each input frame. `cost.ts` converts the counts to time. A fold is
 * the kernel that multiplies slices of the input's spectrum by the filter's spectrum, and sums the products.
 */

import { laneCount, type Platform } from '../kernels/kernels.js';
import { chooseRadices } from '../kernels/radices.js';
import { pathCount, type Routing } from '../model/routing.js';
import { bandBins, bandSize, branchLength, foldedDecimation, rowSize, sliceBins } from '../model/sizes.js';
import type { Stage, TimeStage } from '../model/stage.js';
import { isPowerOfTwo, nextPowerOfTwo } from '../shared/arithmetic.js';

/**
 * Both tables are indexed by the radix of an FFT pass. `PASS_WEIGHTS` is the pass's time, relative to a radix-4 pass.
 * `PASS_MULTIPLIES` is its number of real multiplications for each point.
 */
const PASS_WEIGHTS = [0, 0, 0.65, 1, 1, 1.4, 0, 1.95];
const PASS_MULTIPLIES = [0, 0, 2, 4, 3, 6.4, 0, 8.6];

/** The assumed size of the CPU's level-2 cache. Data that does not fit in it is slower to read. */
const SECOND_CACHE_BYTES = 2 ** 20;

type FftCounts = Pick<OperationCounts, 'passes' | 'points' | 'generalPoints' | 'multiplies'>;

/** Caches the counts of each FFT length, because a plan's many candidates use only a few dozen lengths. */
const fftsSeen = new Map<number, FftCounts>();

function countFft(points: number, lanes: number): FftCounts {
  const radices = lanes > 1 && chooseRadices(points, lanes);
  if (radices) {
    const total = (byRadix: readonly number[]): number =>
      points * radices.reduce((sum, radix) => sum + byRadix[radix], 0);
    return {
      passes: radices.length,
      points: total(PASS_WEIGHTS),
      generalPoints: 0,
      multiplies: total(PASS_MULTIPLIES),
    };
  }
  // A length that is not a power of two uses Bluestein's algorithm, which needs two FFTs of at least twice the length.
  const size = isPowerOfTwo(points) ? points : 2 * nextPowerOfTwo(2 * points);
  return {
    passes: 0,
    points: 0,
    generalPoints: size * (Math.log2(size) + 4),
    multiplies: size * (1.5 * Math.log2(size) + 4),
  };
}

function fftCounts(points: number, lanes: number): FftCounts {
  const key = 8 * points + lanes;
  const counts = fftsSeen.get(key) ?? countFft(points, lanes);
  if (fftsSeen.size < 4096) fftsSeen.set(key, counts);
  return counts;
}

export class OperationCounts {
  /** Calls to a kernel. */
  calls = 0;
  /** Passes of a SIMD FFT. */
  passes = 0;
  /** Points processed by the passes of a SIMD FFT, weighted so that a radix-4 pass counts as 1. */
  points = 0;
  /** Points processed by fft.js, multiplied by the number of radix-2 passes that their FFT is equivalent to. */
  generalPoints = 0;
  /** Complex products in folds. */
  bins = 0;
  /** The products counted in `bins` whose data is not in the level-2 cache. */
  farBins = 0;
  /** Bins that folds write to memory. */
  sums = 0;
  /** Samples copied contiguously. */
  copied = 0;
  /** Samples copied with a stride. */
  gathered = 0;
  /** Multiplications in dot products. */
  taps = 0;
  /** Dot products. */
  dots = 0;
  /** Taps evaluated by a Farrow filter, which interpolates its taps for each output frame. */
  interpolatedTaps = 0;
  /** Frames that a filter bank shifts in frequency. */
  mixed = 0;
  /** Real multiplications of all kinds. The plan reports this count, but it is not part of the time estimate. */
  multiplies = 0;
  private readonly sampleBytes: number;

  constructor(readonly platform: Platform) {
    this.sampleBytes = platform.precision === 'single' ? 4 : 8;
  }

  /**
   * Adds the operations of a plan's stages. A stage is one filter. A resampler's stages run in series, and a long
   * filter's stages run in parallel. `rowSamples` is the number of coefficients for one impulse response, from which
   * cache misses are estimated. Even if `stages` is only a part of a long filter, pass the number for the whole filter.
   */
  addStages(
    stages: readonly Stage[],
    routing: Routing,
    quantum: number,
    rowSamples = stages.reduce((sum, stage) => sum + rowSize(stage), 0),
  ): this {
    const footprint = (routing.rows + routing.inputs) * rowSamples;
    const [first] = stages;
    const laterQuantum = (Math.max(quantum, first.blockSize) * first.up) / first.down;
    for (const stage of stages) {
      if (stage === first || stage.kind === 'tail') this.addStage(stage, routing, 1, quantum, footprint);
      else this.addStage(stage, routing, first.up / first.down, laterQuantum, footprint);
    }
    return this;
  }

  /**
   * Adds the operations of one stage. The counts are multiplied by `rate`, which is the stage's input rate divided by
   * the plan's input rate. `footprint` is the total size of the plan's spectra, in samples. In `addFold` and `addFft`,
   * `rate` is how often that operation runs for each input frame of the plan.
   */
  private addStage(stage: Stage, routing: Routing, rate: number, quantum: number, footprint: number): void {
    const { inputs, outputs } = routing;
    const paths = pathCount(routing);
    this.copied += rate * inputs;
    if (stage.method === 'direct') {
      this.addDirect(stage, inputs, paths, rate, quantum);
      return;
    }
    const { method, up, down, blockSize, fftSize, partitions } = stage;
    const pruned = stage.kind === 'pruned';
    const products = rowSize(stage) / 2;
    const blocks = rate / blockSize;
    const bins = sliceBins(stage);
    const inverses = stage.inverseFfts === 'each' ? partitions : 1;
    this.sums += blocks * paths * up * bins * Math.max(inverses, pruned ? 1 : Math.ceil((down * partitions) / 4));
    this.addFold(products, pruned ? 4 : up * inverses, blocks * paths, footprint);
    this.calls += blocks * (inputs + outputs);
    if (method === 'polyphase-fft') {
      this.addFft(bins, blocks * (inputs * down + outputs * up * inverses));
      this.calls += blocks * (inputs * down + outputs * up * (2 * inverses - 1));
      this.gathered += blocks * inputs * down * fftSize + (rate * outputs * up) / down;
      return;
    }
    this.addFft(down * bins, blocks * inputs);
    this.addFft(up * bins, blocks * outputs);
    this.copied += (rate * outputs * up) / down + (pruned ? blocks * paths * 2 * products : 0);
    if (method === 'overlap-add') {
      this.calls += blocks * (inputs + 4 * outputs);
      this.copied += rate * inputs + blocks * outputs * 5 * up * bins;
    }
    // A stage for the later taps of a long filter has some overhead in every call, even when no block is complete.
    if (stage.kind === 'tail') this.calls += (rate * 2 * outputs) / Math.min(quantum, blockSize);
  }

  addBank(stages: readonly Stage[], inputs: number, quantum: number): this {
    const [first] = stages;
    const { blockSize } = first;
    const footprint = stages.reduce((sum, stage) => sum + bandSize(stage, inputs), 0);
    if (first.method !== 'direct') {
      this.addFft(first.fftSize, 1 / blockSize);
      this.copied += inputs + (2 * first.fftSize) / blockSize;
    }
    for (const stage of stages) {
      this.mixed += 1 / stage.down;
      this.multiplies += 8 / stage.down;
      // A band's oscillator computes a sine and a cosine for each run of frames. They take about as long as four kernel
      // calls.
      this.calls += 4 / Math.max(blockSize, stage.method === 'direct' ? quantum : 1);
      if (stage.method === 'direct') {
        this.copied += inputs;
        this.addDirect(stage, inputs, 2 * inputs, 1, quantum);
      } else {
        const { partitions, fftSize } = stage;
        this.addFold(partitions * bandBins(stage), partitions, 1 / blockSize, footprint);
        this.sums += (partitions * fftSize) / foldedDecimation(stage) / blockSize;
        this.addFft(fftSize / foldedDecimation(stage), 1 / blockSize);
      }
    }
    return this;
  }

  private addDirect(stage: TimeStage, inputs: number, paths: number, rate: number, quantum: number): void {
    const dots = (rate * paths * stage.up) / stage.down;
    const taps = dots * branchLength(stage);
    this.calls += (inputs + paths) / quantum;
    this.dots += dots;
    if (stage.kind === 'farrow') this.interpolatedTaps += taps;
    else this.taps += taps;
    this.multiplies += stage.kind === 'farrow' ? 3 * taps : taps;
  }

  private addFold(bins: number, calls: number, rate: number, footprint: number): void {
    this.calls += rate * calls;
    this.bins += rate * bins;
    this.farBins += rate * bins * Math.max(0, 1 - SECOND_CACHE_BYTES / (2 * footprint * this.sampleBytes));
    this.multiplies += 4 * rate * bins;
  }

  private addFft(points: number, rate: number): void {
    const pass = fftCounts(points, laneCount(this.platform));
    this.calls += rate;
    this.passes += rate * pass.passes;
    this.points += rate * pass.points;
    this.generalPoints += rate * pass.generalPoints;
    this.multiplies += rate * pass.multiplies;
  }
}
